"""The designs of experiments by hand, as a run file keeps them: each change adds a version of one design."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ...problems.layout import Layout
from .journal import Damage, Journal, damage_in
from .stored_evaluations import check_choices

DesignState = Literal["pending", "measured", "failed", "dropped"]
ChangeKind = Literal["suggestion", "hand-in", "edit", "new problem", "undo"]
#: Later than this, not every system can show a time.
_LAST_TIME = 3e10


@dataclass(frozen=True)
class Expectation:
    """What the model made of a design's objectives when it suggested it. Most results should be in range."""

    values: list[float]
    low: list[float]
    high: list[float]
    #: That it works and meets the constraints.
    chance: float


@dataclass(frozen=True)
class Design:
    number: int
    x: list[float]
    #: What has been measured so far, by name.
    values: dict[str, float]
    state: DesignState
    #: How it came to be, as the kind of its evaluation.
    kind: str
    #: When its first version was entered, and when this one was, in seconds since 1970.
    entered: float = 0.0
    changed: float = 0.0
    #: Whether this version was typed in for this one design, and did not come in a table.
    typed: bool = False
    #: Its row among the evaluations, from when it first had a result.
    row: int | None = None
    expected: Expectation | None = None
    #: Why it was suggested, in a few words.
    reason: str | None = None
    #: By header, its cells in the columns that the problem does not have, such as a date or a remark.
    notes: dict[str, str] | None = None
    #: Whether it lies outside today's bounds or has a retired choice, and so only teaches the models.
    outside: bool | None = None
    #: Whether the change that brought it has been undone. It is then dropped, and shown nowhere.
    removed: bool | None = None

    @property
    def has_result(self) -> bool:
        return self.state in ("measured", "failed")


@dataclass(frozen=True)
class HistoryEntry:
    """One change of a campaign. Entries are numbered from 1."""

    #: In seconds since 1970.
    time: float
    kind: ChangeKind
    text: str
    #: It added the versions from position `first` up to `end`.
    first: int
    end: int
    #: The number of the entry that it takes back.
    undoes: int | None = None
    #: How many rows the list of candidates has that it brought.
    candidates: int | None = None


@dataclass(frozen=True)
class CampaignSetup:
    """What a campaign needs beside its layout and origin."""

    seed: int
    #: What the person calls each value that is measured, by its name in formulas or in the layout.
    measured: dict[str, str]
    #: For a problem from `Problem.from_function`: its objectives and constraints.
    formulas: dict[str, Any] | None = None
    #: Whether the layout alone says too little, as when constraints are worked out from the variables.
    needs_problem: bool = False

    def __post_init__(self) -> None:
        if self.seed < 0:
            raise ValueError("the seed cannot be negative")


def latest(versions: list[Design]) -> dict[int, Design]:
    """Each design as it stands, in the order of their numbers."""
    return dict(sorted({version.number: version for version in versions}.items()))


def in_rows(versions: list[Design]) -> list[Design]:
    """The designs that have a row among the evaluations, in the order of those."""
    by_row = {design.row: design for design in latest(versions).values() if design.row is not None}
    return [by_row[row] for row in sorted(by_row)]


def read_versions(journal: Journal, layout: Layout) -> list[Design]:
    versions = journal.get("designs", list[Design])
    with damage_in("designs"):
        for version in versions:
            _check(version, layout)
        check_choices(layout, np.array([version.x for version in versions]).reshape(-1, len(layout.variables)))
    designs = latest(versions).values()
    rows = sorted(design.row for design in designs if design.row is not None)
    if rows != list(range(journal.count("evaluations"))) or any(d.has_result and d.row is None for d in designs):
        raise Damage("its designs are not those of its evaluations")
    return versions


def read_history(journal: Journal, versions: list[Design]) -> list[HistoryEntry]:
    history = journal.optional("history", list[HistoryEntry]) or []
    for number, entry in enumerate(history, 1):
        if not (0 <= entry.first <= entry.end <= len(versions) and 0 <= (entry.undoes or 0) < number):
            raise Damage("its history refers to a change that is not there")
        if not 0 <= entry.time < _LAST_TIME:
            raise Damage("its history has a time that is none")
    return history


def _check(design: Design, layout: Layout) -> None:
    expected = design.expected
    ranges = [expected.values, expected.low, expected.high] if expected else []
    if len(design.x) != len(layout.variables) or any(len(each) != len(layout.objectives) for each in ranges):
        raise ValueError(f"number {design.number} has more or fewer values than the problem has columns")
    if not all(map(math.isfinite, [*design.x, *design.values.values()])):
        raise ValueError(f"number {design.number} has a value that is not a finite number")
