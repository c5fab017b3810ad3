"""A table's rows and columns before its cells are read as values, and what a reader may ask for."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..layout import Output, Variable
from ..name_matching import split_unit


@dataclass(frozen=True)
class ReadOptions:
    """A person's answers about a file. What is None is worked out."""

    decimal: str | None = None
    #: A workbook's sheet, by name or by position from 1.
    sheet: str | None = None
    #: Whether the options are in columns.
    turned: bool | None = None
    #: The lines that are options although they would be set aside.
    put_back: tuple[int, ...] = ()
    #: Whether a workbook's 0.91 that is shown as 91% is read so. A program that reads it means the share.
    percentages: bool = False
    #: What words such as Free stand for: the column, the word, and its value as it was typed.
    values: tuple[tuple[str, str, str], ...] = ()


@dataclass(frozen=True)
class ExpectedColumn:
    """A column that a problem needs."""

    name: str
    unit: str = ""
    #: The variable whose settings it holds, if it holds some.
    variable: Variable | None = None
    #: A constraint whose column may stand for it, as the pages head that: "stress (at most 250 MPa)".
    constraint: Output | None = None

    @classmethod
    def of(cls, variable: Variable) -> "ExpectedColumn":
        return cls(variable.name, variable.unit, variable)


@dataclass(frozen=True)
class SkippedRow:
    """A row that holds no data."""

    line: Any
    #: Its first words, and what it was taken for, such as "a total".
    text: str
    reason: str

    def sentence(self, line_word: str) -> str:
        return f"{line_word.capitalize()} {self.line} was set aside as {self.reason}: '{self.text}'."


@dataclass(kw_only=True)
class Sheet:
    #: Each row's line in the file, or its label in a data frame.
    lines: list[Any]
    #: What those count: "line", a sheet's "row", or in a turned table "column".
    line_word: str = "line"
    #: By a name of its own: each column's cells, which are texts if the sheet is `written`, and else Python's values.
    cells: dict[str, np.ndarray] = field(default_factory=dict)
    written: bool = True
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    set_aside: list[SkippedRow] = field(default_factory=list)
    #: The lines that lack cells, where only spaces part the columns and so do not show which.
    short_lines: list[int] = field(default_factory=list)
    #: A workbook's sheets that hold something, and the one that was read.
    sheets: list[str] = field(default_factory=list)
    sheet: str = ""
    #: By column, if it has one: its header, which may stand twice; and where that was put together, its own cell.
    headers: dict[str, str] = field(default_factory=dict)
    short_names: dict[str, str] = field(default_factory=dict)
    #: The columns whose header cell is empty.
    unnamed: set[str] = field(default_factory=set)
    #: By column: its unit, unless its name says so already; and the role and unit that the file states.
    units: dict[str, str] = field(default_factory=dict)
    described: dict[str, tuple[str, str]] = field(default_factory=dict)
    #: By column: "minimize" or "maximize" from a row of directions, and the upper header that it stands under.
    directions: dict[str, str] = field(default_factory=dict)
    groups: dict[str, str] = field(default_factory=dict)

    @property
    def turned(self) -> bool:
        return self.line_word == "column"

    def place(self, row: int) -> str:
        """What the person calls a row, such as "line 3"."""
        return f"{self.line_word} {self.lines[row]}"

    def unit(self, name: str) -> str:
        """A column's unit, wherever the file states it."""
        return self.units.get(name) or split_unit(name)[1]

    def add_column(self, header: str, position: int, cells: np.ndarray) -> str:
        """Add a column, and return the name that it goes by."""
        name = header or f"column{position + 1}"
        while name in self.cells:
            name += f" ({position + 1})"
        self.cells[name] = cells
        if header:
            self.headers[name] = header
        return name
