"""The kept runs and studies, each as a line of a list."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ..problems import InputError
from ..problems.library import find_entry
from ..problems.library.titles import titled
from ..problems.origin import Origin
from ..solvers.record import data_folder
from ..solvers.record.journal import Journal
from ..solvers.record.options import Options
from ..solvers.record.plan import main_plan
from ..solvers.record.run_file import opened
from ..solvers.record.status import ACTIVE
from ..solvers.registry import given_settings
from .studies.plan import load_study


class RunSummary(NamedTuple):
    """One line of the list of runs."""

    id: str
    problem: str
    #: What people call the problem.
    title: str
    created: float
    state: str
    note: str
    solver: str = ""
    owner: str = ""
    evaluations: int = 0
    front: int | None = None
    #: What the person has called the run.
    name: str = ""
    #: For a solver's run: its options, the settings that differ from the defaults, and how many of its
    #: evaluations came from an earlier one.
    options: Options | None = None
    settings: tuple[tuple[str, Any], ...] = ()
    earlier: int = 0
    #: The sizes and the noise of a library problem, where those are not its usual ones.
    variant: tuple[str, ...] = ()
    #: Differs between two runs if their problem's formulas or file do.
    version: str = ""


class StudyCard(NamedTuple):
    id: str
    name: str
    owner: str
    created: float
    problems: list[str]
    solvers: list[str]
    seeds: int
    budget: int
    done: int

    @property
    def total(self) -> int:
        return len(self.problems) * len(self.solvers) * self.seeds


_cards: dict[str, tuple[object, RunSummary]] = {}


def _variant(origin: Origin | None) -> tuple[str, ...]:
    with suppress(InputError):
        if origin and origin.library:
            entry, _ = find_entry(origin.library)
            sizes = (("variables", origin.n, entry.n), ("objectives", origin.m, entry.m))
            words = [f"{size} {noun}" for noun, size, usual in sizes if size not in (usual, None)]
            return (*words, f"noise {origin.noise:g}") if origin.noise else tuple(words)
    return ()


def _read_card(run_id: str, path: Path, journal: Journal) -> RunSummary:
    heading, origin, plans = journal.heading, journal.origin, journal.plans
    status = journal.status.current(path)
    card = RunSummary(
        run_id,
        heading.problem,
        titled(heading.problem) if origin and origin.library else heading.problem,
        heading.created,
        status.state,
        status.reason,
        solver=heading.solver,
        owner=heading.owner,
        evaluations=journal.count("evaluations"),
        front=status.front,
        name=journal.optional("name", str) or "",
        variant=_variant(origin),
        version=(json.dumps(origin.spec) if origin.spec else origin.fingerprint or "") if origin else "",
    )
    if not plans:
        return card
    plan = main_plan(plans)
    settings = tuple(given_settings(plan.solver, plan.settings).items())
    return card._replace(solver=plan.solver, options=plans[-1].options, settings=settings, earlier=plans[0].first)


def _card(run_id: str, path: Path) -> RunSummary:
    try:
        with opened(path) as journal, journal.transaction("DEFERRED"):
            return _read_card(run_id, path, journal)
    except InputError as error:
        return RunSummary(run_id, path.name, path.name, path.stat().st_mtime, "unreadable", str(error))


def _stamp(path: Path) -> object:
    """Changes when the run does. Its latest writes may still be in the log beside it."""
    facts = [path.stat()]
    with suppress(OSError):
        facts.append(Path(f"{path}-wal").stat())
    return [(each.st_mtime_ns, each.st_size) for each in facts]


def list_runs() -> list[RunSummary]:
    """Every kept run, the newest first. A file is read again only if it has changed."""
    cards = []
    for run_id, path in data_folder.run_paths().items():
        with suppress(FileNotFoundError):
            stamp = _stamp(path)
            seen, card = _cards.get(run_id, (None, None))
            if card is None or seen != stamp or card.state in (*ACTIVE, "interrupted"):
                card = _card(run_id, path)
                _cards[run_id] = stamp, card
            cards.append(card)
    return sorted(cards, key=lambda card: -card.created)


def list_studies() -> list[StudyCard]:
    """Every kept study that can be read, the newest first."""
    cards = []
    for folder in sorted(data_folder.folder("studies").iterdir(), reverse=True):
        with suppress(InputError, OSError):
            study = load_study(folder)
            done = sum(file.suffix in (".npz", ".failed") for file in folder.iterdir())
            created = data_folder.time_of(folder.name) or folder.stat().st_mtime
            sizes = list(study.problems), list(study.solvers), study.seeds, study.max_evaluations
            cards.append(StudyCard(folder.name, study.name, study.owner, created, *sizes, done))
    return cards
