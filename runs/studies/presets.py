"""The papers' experiments as studies, in a size that takes a few minutes and in the paper's own."""

from itertools import product
from typing import Any, NamedTuple

from ...problems import InputError, list_problems
from ...problems.errors import unknown
from .plan import Study, plan_study


def published(solver: str, **settings: Any) -> str:
    """The words for a solver with its paper's values, and these settings."""
    return ":".join([solver, "as_published=true", *(f"{name}={value}" for name, value in settings.items())])


def _sized(names: list[str], sizes: list[int]) -> list[str]:
    return [f"{name}:n={n}" for name, n in product(names, sizes)]


class Preset(NamedTuple):
    title: str
    problems: list[str]
    #: Each solver's label and its words.
    solvers: dict[str, str]
    max_evaluations: int
    #: The short size takes every so-manieth problem, with this budget.
    short: tuple[int, int]
    #: How the full size differs from the paper's experiment.
    differs: str
    #: Where a paper compares at equal time: the seconds per run in the short and the full size.
    seconds: tuple[float, float] | None = None
    #: In the full size.
    seeds: int = 1

    def size(self, full: bool) -> str:
        """In words, and how it differs from the paper's."""
        stride, budget = (1, self.max_evaluations) if full else self.short
        each = f"{self.seconds[full]:g} s" if self.seconds else f"{budget:,} evaluations"
        scope = f"{len(self.problems[::stride])} problems, {each} a run."
        return f"Full size: {scope} Unlike in the paper: {self.differs}" if full else f"Short size: {scope}"


_INSTANCES = "Problems made from random numbers are other instances."
_NO_MADS = f"DMultiMADS-PB is left out, and only feasible points count, not all with h < 1e-5. {_INSTANCES}"
_MILLION = "A run also ends after a million evaluations."
_MEDIAN = f"The median of five seeds is measured, not the best. {_MILLION}"

_93, _100, _214 = (list_problems(name) for name in ("constrained-93", "bound-100", "constrained-214"))
_SIZES = [5, 10, 20, 30, 40, 50, 100, 200]
_136 = [
    *_sized(list_problems("cec09"), _SIZES),
    *_sized(["ZDT1", "ZDT2", "ZDT3", "ZDT4", "MOP2", "MAN"], [2, *_SIZES]),
    *("MOP1", "MOP3"),
]
_GROWING = [
    *_sized(["ZDT1-narrow", "ZDT2-narrow"], [5, 10, 15, 20, 25, 30]),
    *_sized(["JOS1", "FON"], [20, 30, 35, 40, 45, 50]),
]

_BARRIER = published("dms", start="given")
_FILTER = {"dms-filter-ir": published("dms-filter-ir"), "dfmo": published("dfmo"), "dms": _BARRIER}
_AS_PROGRAMMED = published("dms-filter-ir", center_rule="largest-step", start="center+line")
_KINDS = ("dense", "coordinate")
_DFMO = {
    kind: {
        "dfmo": published("dfmo", directions=kind),
        "dms": published("dms", directions=kind, min_step=1e-9, constraints="penalty"),
    }
    for kind in _KINDS
}
_FOUR = {f"{name}, {kind}": words for kind in _KINDS for name, words in _DFMO[kind].items()}
_FROM_THE_CENTER = published("dms", start="center")
_MEMETIC = {name: published(name, start="line") for name in ("nsma", "nsga2", "dms", "fpga")}
_LAGRANGIAN = {"augmented-lagrangian": published("augmented-lagrangian"), "nsga2": "nsga2"}
_BOUNDS = "Bounds are kept by projection, where the paper makes them constraints. NSGA-II is our addition."


def _filter(title: str, solvers: dict[str, str], budget: int = 5000, stride: int = 2, differs: str = "") -> Preset:
    return Preset(title, _93, solvers, budget, (stride, min(budget, 2000)), differs or _INSTANCES)


def _long(title: str, solvers: dict[str, str], problems: list[str] = _100, stride: int = 2) -> Preset:
    return Preset(title, problems, solvers, 20_000, (stride, 5000), _INSTANCES)


def _moif(title: str, dms: str = _FROM_THE_CENTER, **settings: Any) -> Preset:
    return _long(title, {"moif": published("moif", **settings), "dms": dms})


def _timed(title: str, problems: list[str], stride: int, seconds: tuple[float, float], seeds: int) -> Preset:
    differs = _MEDIAN if seeds > 1 else f"One seed, not the best of five, and n = 5 is left out. {_MILLION}"
    return Preset(title, problems, _MEMETIC, 1_000_000, (stride, 1_000_000), differs, seconds, seeds)


def _lagrangian(title: str, problems: list[str]) -> Preset:
    return Preset(title, problems, _LAGRANGIAN, 100_000, (1, 20_000), _BOUNDS)


PRESETS = {
    "filter": _filter("DMS-FILTER-IR against DFMO and DMS with a barrier", _FILTER, stride=1, differs=_NO_MADS),
    "filter-500": _filter("DMS-FILTER-IR against DFMO and DMS, at 500 evaluations", _FILTER, 500, 1, _NO_MADS),
    "filter-program": _filter(
        "DMS-FILTER-IR with its program's centre rule and start",
        _FILTER | {"dms-filter-ir": _AS_PROGRAMMED},
        differs=_NO_MADS,
    ),
    "filter-directions": _filter(
        "DMS-FILTER-IR with coordinate against dense directions",
        {kind: published("dms-filter-ir", directions=kind) for kind in reversed(_KINDS)},
    ),
    "dms-directions": _filter(
        "DMS with a barrier, with coordinate against dense directions",
        {kind: published("dms", start="given", directions=kind) for kind in reversed(_KINDS)},
    ),
    **{f"dfmo-{kind}": _long(f"DFMO against DMS, with {kind} directions", _DFMO[kind]) for kind in _KINDS},
    "dfmo-four": _long("DFMO and DMS, each with both kinds of directions", _FOUR, stride=4),
    **{
        f"dfmo-214-{kind}": _long(f"DFMO against DMS on 214 constrained problems, {kind}", _DFMO[kind], _214, 5)
        for kind in _KINDS
    },
    "dfmo-214-four": _long("DFMO and DMS on 214 constrained problems, all four", _FOUR, _214, 10),
    "moif": _moif("MOIF's front method against DMS"),
    **{
        f"moif-{share}": _moif(f"MOIF with purity coefficient {share} against DMS", purity_coefficient=share)
        for share in (0.5, 0.2)
    },
    "moif-line": _moif("MOIF against DMS, both from points on a line", published("dms"), start="line"),
    "moif-best": _moif("MOIF from the centre against DMS from a line", published("dms")),
    "nsma": _timed(
        "NSMA against FPGA, NSGA-II and DMS, at equal time", _sized(["MAN", "CEC09_4"], [20, 50, 100]), 1, (6, 120), 1
    ),
    "nsma-all": _timed("NSMA and its rivals on all 136 instances, for two minutes", _136, 5, (2, 120), 5),
    "nsma-30s": _timed("NSMA and its rivals on all 136 instances, for 30 seconds", _136, 2, (0.5, 30), 5),
    "lagrangian": _lagrangian(
        "The augmented Lagrangian on its Table 1, beside NSGA-II", list_problems("lagrangian-14")
    ),
    "lagrangian-sizes": _lagrangian("The augmented Lagrangian as the number of variables grows", _GROWING),
}


def preset_study(name: str, full: bool = False, **options: Any) -> Study:
    """A paper's experiment, with its values, and measured on each solver's own last list as in the paper."""
    if name not in PRESETS:
        raise InputError(unknown("preset", name, PRESETS))
    preset = PRESETS[name]
    stride, budget = (1, preset.max_evaluations) if full else preset.short
    options = {"max_seconds": preset.seconds[full] if preset.seconds else None} | options
    title = f"{preset.title} ({'full' if full else 'short'})"
    seeds = preset.seeds if full else 1
    study = plan_study(
        preset.problems[::stride], list(preset.solvers.values()), seeds, budget, name=title, final_lists=True, **options
    )
    study.solvers = dict(zip(preset.solvers, study.solvers.values(), strict=True))
    return study
