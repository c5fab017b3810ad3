"""What became of the rows that were handed in, in words."""

from collections import Counter
from dataclasses import dataclass, field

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
}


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

    def remark(self, heading: str, case: str) -> None:
        self.remarks.setdefault(heading, []).append(case)

    def doubt(self, heading: str, case: str) -> None:
        self.doubts.setdefault(heading, []).append(case)

    @property
    def news(self) -> list[str]:
        counts = [counted(self.changes[key], noun) for key, noun in _CHANGES.items() if self.changes[key]]
        lead = self.lead or (f"Saved: {', '.join(counts)}." if counts else "Nothing is new.")
        return [lead, *_sentences(self.remarks)]

    @property
    def warnings(self) -> list[str]:
        return self.notes + _sentences(self.doubts)


def _sentences(cases: dict[str, list[str]]) -> list[str]:
    return [f"{heading}: {listed(each)}." for heading, each in cases.items()]
