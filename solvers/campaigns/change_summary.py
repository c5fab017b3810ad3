"""What became of the rows that were handed in, in words."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from ...problems.errors import counted, listed

#: The ways in which a design can change, as they are counted.
_CHANGES = {
    "measured": "new result",
    "failed": "failure",
    "partial": "partial result",
    "planned": "planned design",
    "changed": "changed design",
    "corrected": "correction",
    "dropped": "dropped design",
    "noted": "remark",
    "listed": "candidate",
}
#: The history names so many cases under one heading.
_MOST_RECORDED = 20


class Ambiguity(NamedTuple):
    """A row that may correct a design, or may be meant in a way that overwrites nothing."""

    #: What the person calls the row.
    place: str
    #: What a correction would change.
    change: str
    #: The other reading, such as "a repeat".
    otherwise: str


@dataclass
class Receipt:
    changes: Counter[str] = field(default_factory=Counter)
    #: What is good to know, and what may not be as the person meant it: the cases under each heading.
    remarks: dict[str, list[str]] = field(default_factory=dict)
    doubts: dict[str, list[str]] = field(default_factory=dict)
    #: Whole sentences on how the sheet was read.
    notes: list[str] = field(default_factory=list)
    #: What to say first, in place of the counts.
    lead: str = ""
    ambiguities: list[Ambiguity] = field(default_factory=list)

    def remark(self, heading: str, case: str) -> None:
        self.remarks.setdefault(heading, []).append(case)

    def doubt(self, heading: str, case: str) -> None:
        self.doubts.setdefault(heading, []).append(case)

    @property
    def news(self) -> list[str]:
        lead = self.lead or (f"Saved: {self.counts}." if self.counts else "Nothing is new.")
        return [lead, *_sentences(self.remarks)]

    @property
    def counts(self) -> str:
        return ", ".join(counted(self.changes[key], noun) for key, noun in _CHANGES.items() if self.changes[key])

    @property
    def details(self) -> str:
        """All that became of single designs, for the history."""
        return " ".join(_sentences(self.remarks, _MOST_RECORDED) + _sentences(self.doubts, _MOST_RECORDED))

    @property
    def warnings(self) -> list[str]:
        return self.notes + _sentences(self.doubts)


def _sentences(cases: dict[str, list[str]], most: int = 6) -> list[str]:
    return [f"{heading}: {listed(each, most)}." for heading, each in cases.items()]


def designs_in_words(numbers: Iterable[int]) -> str:
    """Such as "design 3", or "designs 1 to 5, 8"."""
    numbers = sorted(set(numbers))
    runs = [[number for _, number in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    parts = [part for run in runs for part in ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else run)]
    return f"design{'s' * (len(numbers) > 1)} {listed(parts, _MOST_RECORDED)}"
