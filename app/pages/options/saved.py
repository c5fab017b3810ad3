"""A decision as the run file keeps it. Options are given by their rows."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

#: Beside its columns, the parts of an interactive file that can be withheld.
PICTURES, FINDINGS = "pictures", "findings"


def column_key(name: str) -> str:
    """A column among what is withheld."""
    return f"column {name}"


@dataclass(frozen=True)
class PairwiseAnswer:
    """An answer to "which would you rather have?". If the person was `torn`, neither was preferred."""

    preferred: int
    other: int
    torn: bool = False


@dataclass(frozen=True)
class ClippedTest:
    """A tolerance test of run file 2: each continuous variable was off by up to `percent`, but kept to its bounds."""

    row: int
    percent: float
    samples: int
    feasible: int
    failed: int
    #: For each objective, the values that 5, 50 and 95 % of the samples lie below.
    quantiles: list[tuple[float, float, float]]
    #: How many samples break each constraint that any breaks.
    broken: dict[str, int]


@dataclass(frozen=True)
class NearbyDesign:
    """A rounded design of run file 2, which is no row of its own: near the option in this `row`, with its outputs."""

    row: int
    x: list[float]
    y: list[float]
    extras: list[float]


@dataclass(frozen=True)
class ReaderReply:
    """What the reader of an interactive file has sent back. Its parts are those of a `SavedDecision`."""

    name: str
    #: In milliseconds, by the reader's clock.
    time: int
    #: None if that option has gone since.
    choice: int | None
    why: str
    pins: list[int]
    limits: dict[str, tuple[float | None, float | None]]
    ticked: dict[str, list[str]]
    weights: dict[str, int]

    def moved(self, to: Mapping[int, int]) -> "ReaderReply":
        choice = None if self.choice is None else to.get(self.choice)
        return replace(self, choice=choice, pins=[to[row] for row in self.pins if row in to])


@dataclass(frozen=True)
class SavedDecision:
    #: Ranges of the values that the record holds, with None for an open end.
    limits: dict[str, tuple[float | None, float | None]] = field(default_factory=dict)
    ticked: dict[str, list[str]] = field(default_factory=dict)
    choice: int | None = None
    pins: list[int] = field(default_factory=list)
    #: The reason for the choice, and by row those that were written for earlier choices.
    note: str = ""
    reasons: dict[str, str] = field(default_factory=dict)
    #: By objective: a goal as it was typed, and a weight. If `balanced`, the largest weighted shortfall ranks.
    goals: dict[str, str] = field(default_factory=dict)
    weights: dict[str, int] = field(default_factory=dict)
    balanced: bool = False
    answers: list[PairwiseAnswer] = field(default_factory=list)
    #: The number of the question at which the person has ended or prolonged the round, or 0.
    last_question: int = 0
    #: The fields of the Test form, as they were typed.
    scatter: dict[str, str] = field(default_factory=dict)
    #: For the interactive file: its "title" and "words", what stays out of it, and by reader what has come back.
    invitation: dict[str, str] = field(default_factory=dict)
    withheld: dict[str, bool] = field(default_factory=dict)
    replies: dict[str, ReaderReply] = field(default_factory=dict)
    #: These two are only read. New ones are among the run's checks.
    tests: list[ClippedTest] = field(default_factory=list)
    rounded: list[NearbyDesign] = field(default_factory=list)

    @property
    def rows(self) -> set[int]:
        compared = (row for answer in self.answers for row in (answer.preferred, answer.other))
        examined = (each.row for each in (*self.tests, *self.rounded))
        explained = (int(row) for row in self.reasons if row.isdecimal() and len(row) < 10)
        marked = (
            row for each in (self, *self.replies.values()) for row in (*each.pins, each.choice) if row is not None
        )
        return {*marked, *explained, *compared, *examined}

    def moved(self, to: Mapping[int, int]) -> "SavedDecision":
        """With the rows that these have become. What speaks of any other row is dropped."""
        return replace(
            self,
            choice=None if self.choice is None else to.get(self.choice),
            reasons={str(new): self.reasons[str(old)] for old, new in to.items() if str(old) in self.reasons},
            pins=[to[row] for row in self.pins if row in to],
            answers=[
                PairwiseAnswer(to[each.preferred], to[each.other], each.torn)
                for each in self.answers
                if each.preferred in to and each.other in to
            ],
            replies={key: reply.moved(to) for key, reply in self.replies.items()},
            tests=[replace(each, row=to[each.row]) for each in self.tests if each.row in to],
            rounded=[replace(each, row=to[each.row]) for each in self.rounded if each.row in to],
        )
