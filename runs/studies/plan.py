"""A study: problems × solvers × seeds at one budget, kept as a folder of run files."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ...problems import InputError, get_problem, limits, list_problems
from ...problems.library.sets import SETS
from ...problems.origin import Origin
from ...problems.stored_json import checked, plain
from ...solvers.record.atomic_files import save_new
from ...solvers.record.file_systems import require_locks
from ...solvers.record.options import Options
from ...solvers.registry import get_solver
from ...solvers.resume_checks import problem_named, signed, solver_origin

_FILE = "study.json"
FORMAT_VERSION = 1


class StudyRun(NamedTuple):
    """One run of a study."""

    number: int
    problem: str
    solver: str
    seed: int


@dataclass(frozen=True)
class Method:
    """A solver with its settings, and the file that defines it if it is the user's."""

    solver: str
    settings: dict[str, Any]
    origin: Origin | None


@dataclass
class Study:
    name: str
    #: By label.
    problems: dict[str, Origin]
    solvers: dict[str, Method]
    seeds: int
    max_evaluations: int
    max_seconds: float | None = None
    #: Measure each solver's own last list, as the papers do, instead of all that it evaluated.
    final_lists: bool = False
    owner: str = ""
    format: int = FORMAT_VERSION

    def __post_init__(self) -> None:
        if not self.problems or not self.solvers or self.seeds < 1:
            raise InputError("a study needs at least one problem, one solver and one seed")
        limits.check(len(self.problems) * len(self.solvers) * self.seeds, limits.STUDY_RUNS, "runs in a study")
        Options(self.max_evaluations, self.max_seconds)

    @property
    def cells(self) -> list[StudyRun]:
        grid = product(self.problems, self.solvers, range(1, self.seeds + 1))
        return [StudyRun(number, *cell) for number, cell in enumerate(grid)]

    def save(self, folder: Path) -> Path:
        """Put the study in `folder`, where the same study may have been begun before."""
        text = _as_json(self)
        require_locks(folder)
        if not (folder / _FILE).exists():
            save_new(folder / _FILE, text.encode())
        elif not _same(load_study(folder), checked(json.loads(text), Study)):
            raise InputError(
                f"{folder} holds another study, or one whose model has changed since: choose another folder"
            )
        return folder


def _as_json(study: Study) -> str:
    return json.dumps(plain(study), indent=1, default=str)


def rename_study(folder: Path, name: str) -> None:
    save_new(folder / _FILE, _as_json(replace(load_study(folder), name=name)).encode())


def _same(old: Study, new: Study) -> bool:
    """Files that a model only mentions may be its own output, and the first release recorded no other files.

    A solver with the same label that has gained settings since goes on as it was recorded.
    """
    problems = {}
    for label, origin in new.problems.items():
        before = old.problems.get(label, origin)
        problems[label] = replace(origin, mentions=before.mentions, needs=before.needs and origin.needs)
    solvers = dict(new.solvers)
    for label in solvers.keys() & old.solvers.keys():
        if old.solvers[label].settings.keys() < solvers[label].settings.keys():
            solvers[label] = replace(solvers[label], settings=old.solvers[label].settings)
    return old == replace(new, name=old.name, problems=problems, solvers=solvers)


def load_study(folder: Path) -> Study:
    try:
        content = json.loads((folder / _FILE).read_bytes())
        if content["format"] <= FORMAT_VERSION:
            return checked(content, Study)
    except OSError:
        raise InputError(f"the study in {folder.name} is missing") from None
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise InputError(f"the study in {folder.name} is damaged: {error}") from None
    raise InputError(f"the study in {folder.name} comes from a newer version of Paretoscope")


def assignments(pairs: Sequence[str]) -> dict[str, str]:
    """Texts of the form NAME=VALUE."""
    for pair in [pair for pair in pairs if "=" not in pair]:
        raise InputError(f"expected NAME=VALUE, not '{pair}'")
    return {name.strip(): value.strip() for name, _, value in (pair.partition("=") for pair in pairs)}


def _problem(entry: str, known: dict[str, Origin], read_files: bool) -> Origin:
    if entry in known:
        return known[entry]
    name, *pairs = [entry] if read_files and Path(entry).is_file() else entry.split(":")
    sizes: dict[str, Any] = {}
    for key, value in assignments(pairs).items():
        try:
            sizes[key] = {"n": int, "m": int, "noise": float}[key](value)
        except (KeyError, ValueError):
            raise InputError(
                f"'{key}={value}' in '{entry}' is not understood: write, for example, {name}:n=10"
            ) from None
    problem = (problem_named if read_files else get_problem)(name, **sizes)
    problem.model.require_runnable()
    origin = signed(problem.origin)
    assert origin
    return origin


def plan_study(
    problems: Sequence[str],
    solvers: Sequence[str],
    seeds: int,
    max_evaluations: int,
    *,
    name: str = "Study",
    known: dict[str, Origin] | None = None,
    read_files: bool = False,
    **options: Any,
) -> Study:
    """A study from words: "ZDT1:n=10" or a named set for a problem, "dms:directions=dense" for a solver.

    A problem may also be one of the `known` origins or, with `read_files`, a file.
    """
    entries = [each for entry in problems for each in (list_problems(entry) if entry.casefold() in SETS else [entry])]
    methods = {}
    for entry in solvers:
        key, *pairs = entry.split(":")
        method = get_solver(key)
        settings = method.configured(assignments(pairs)).settings()
        methods[entry] = Method(method.key, settings, solver_origin(method.key))
    origins = {entry: _problem(entry, known or {}, read_files) for entry in entries}
    return Study(name, origins, methods, seeds, max_evaluations, **options)
