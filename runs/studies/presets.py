"""The papers' experiments as studies, in a size that takes about two minutes and in full."""

from typing import Any, NamedTuple

from ...problems import InputError, list_problems
from ...problems.errors import unknown
from .plan import Study, plan_study

_RAW = ":scale=false"
_LINE = f"{_RAW}:start=line:use_start_point=false"
_LONG_DMS = f"dms{_LINE}:min_step=1e-9"
_MEMETIC = {name: f"{name}{_LINE}" for name in ("nsma", "nsga2", "dms")} | {"fpga": f"fpga{_LINE}:fill_gaps=false"}


class Preset(NamedTuple):
    title: str
    problems: list[str]
    #: Each solver's label and its words.
    solvers: dict[str, str]
    max_evaluations: int
    #: The short size takes every so-manieth problem, with this budget.
    short: tuple[int, int]
    #: Where a paper compares at equal time: the seconds per run in the short and the full size.
    seconds: tuple[float, float] | None = None


PRESETS = {
    "filter": Preset(
        "DMS-FILTER-IR against DFMO and DMS with a barrier",
        list_problems("constrained-93"),
        {
            "dms-filter-ir": f"dms-filter-ir{_LINE}",
            "dfmo": f"dfmo{_RAW}:use_start_point=false",
            "dms": f"dms{_RAW}:start=given",
        },
        5000,
        (1, 2000),
    ),
    "filter-directions": Preset(
        "DMS-FILTER-IR with coordinate against dense directions",
        list_problems("constrained-93"),
        {kind: f"dms-filter-ir{_LINE}:directions={kind}" for kind in ("coordinate", "dense")},
        5000,
        (2, 2000),
    ),
    "dfmo-dense": Preset(
        "DFMO against DMS, with dense directions",
        list_problems("bound-100"),
        {"dfmo": f"dfmo{_RAW}", "dms": f"{_LONG_DMS}:directions=dense"},
        20_000,
        (2, 5000),
    ),
    "dfmo-coordinate": Preset(
        "DFMO against DMS, with coordinate directions",
        list_problems("bound-100"),
        {"dfmo": f"dfmo{_RAW}:directions=coordinate", "dms": _LONG_DMS},
        20_000,
        (2, 5000),
    ),
    "moif": Preset(
        "MOIF's front method against DMS",
        list_problems("bound-100"),
        {"moif": f"moif{_RAW}", "dms": f"dms{_RAW}:start=center"},
        20_000,
        (2, 5000),
    ),
    "nsma": Preset(
        "NSMA against FPGA, NSGA-II and DMS, at equal time",
        [f"{name}:n={n}" for name in ("MAN", "CEC09_4") for n in (20, 50, 100)],
        _MEMETIC,
        1_000_000,
        (1, 1_000_000),
        (6, 120),
    ),
    "lagrangian": Preset(
        "The augmented Lagrangian on its Table 1, beside NSGA-II",
        list_problems("lagrangian-14"),
        {"augmented-lagrangian": f"augmented-lagrangian{_RAW}", "nsga2": "nsga2"},
        100_000,
        (1, 20_000),
    ),
}


def preset_study(name: str, full: bool = False, **options: Any) -> Study:
    """A paper's experiment, unscaled and measured on each solver's own last list as in the paper."""
    if name not in PRESETS:
        raise InputError(unknown("preset", name, PRESETS))
    preset = PRESETS[name]
    stride, budget = (1, preset.max_evaluations) if full else preset.short
    options = {"max_seconds": preset.seconds[full] if preset.seconds else None} | options
    title = f"{preset.title} ({'full' if full else 'short'})"
    study = plan_study(
        preset.problems[::stride], list(preset.solvers.values()), 1, budget, name=title, final_lists=True, **options
    )
    study.solvers = dict(zip(preset.solvers, study.solvers.values(), strict=True))
    return study
