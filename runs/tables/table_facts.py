"""What a run file knows about the table that it was made from, beside the values."""

from dataclasses import dataclass, field

from ...problems.tables.scales import Scale


@dataclass(frozen=True)
class TableFacts:
    #: The columns whose cells, joined, name an option.
    names: list[str] = field(default_factory=list)
    #: What the run's row numbers count: a "line", "row" or "column".
    line_word: str = "line"
    scales: dict[str, Scale] = field(default_factory=dict)
    #: How the file was read, and each row that was set aside, in words.
    notes: list[str] = field(default_factory=list)
    set_aside: list[str] = field(default_factory=list)
    #: The columns that the person left out.
    left_out: list[str] = field(default_factory=list)
    #: The decimal mark that the file had, if that is known.
    decimal: str | None = None
