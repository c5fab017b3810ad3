"""A table from another tool, and what was found out while reading it."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .. import InputError
from ..errors import unknown
from ..labels import split_unit
from .scales import Scale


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


@dataclass(frozen=True)
class SkippedRow:
    """A row that is not an option."""

    line: int
    #: Its first words, and what it was taken for, such as "a total".
    text: str
    reason: str

    def sentence(self, line_word: str) -> str:
        return f"{line_word.capitalize()} {self.line} was set aside as {self.reason}: '{self.text}'."


@dataclass
class Table:
    """Numeric columns are floats, with NaN where a cell is empty or is not a number."""

    frame: pd.DataFrame
    #: Each row's line in the file.
    lines: list[int]
    notes: list[str]
    #: For a numeric column, the text of the cells that are not numbers, by row.
    strays: dict[str, dict[int, str]] = field(default_factory=dict)
    described: dict[str, tuple[str, str]] = field(default_factory=dict)
    unnamed: set[str] = field(default_factory=set)
    #: What the numbers in `lines` count: "line", a sheet's "row", or in a turned table "column".
    line_word: str = "line"
    set_aside: list[SkippedRow] = field(default_factory=list)
    #: A workbook's sheets that hold something, and the one that was read.
    sheets: list[str] = field(default_factory=list)
    sheet: str = ""
    turned: bool = False
    #: By column: its unit, unless its name says so already.
    units: dict[str, str] = field(default_factory=dict)
    scales: dict[str, Scale] = field(default_factory=dict)
    #: For a column that stays text because its cells cannot be compared: why, with a cell quoted.
    troubles: dict[str, str] = field(default_factory=dict)
    #: The cells of each numeric column that does not hold plain numbers, such as 450 km, 1:30 or yes.
    written: dict[str, np.ndarray] = field(default_factory=dict)
    #: The columns of whole numbers with leading zeros, such as postcodes. They are in `written` too.
    codes: set[str] = field(default_factory=set)
    #: By column: "minimize" or "maximize" from a row of directions, and the upper header that it stands under.
    directions: dict[str, str] = field(default_factory=dict)
    groups: dict[str, str] = field(default_factory=dict)
    #: For a column whose name was put together: what its own header cell says.
    short_names: dict[str, str] = field(default_factory=dict)

    @property
    def numeric(self) -> list[str]:
        return [str(name) for name, kind in self.frame.dtypes.items() if kind.kind == "f"]

    def unit(self, name: str) -> str:
        """A column's unit, wherever the file states it."""
        return self.units.get(name) or split_unit(name)[1]

    def column(self, wanted: str) -> str:
        """The column meant by a name in any letter case, with or without its unit, or by its position from 1."""
        names = [str(name) for name in self.frame.columns]
        if wanted in names:
            return wanted
        if alike := [name for name in names if _loosely(name) == _loosely(wanted)]:
            return alike[0]
        position = re.fullmatch(r"(?:column)?(\d{1,9})", wanted.strip())
        if position and 1 <= int(position[1]) <= len(names):
            return names[int(position[1]) - 1]
        meant = [
            name
            for name in names
            if _loosely(wanted) in (_loosely(self.short_names.get(name, name)), _loosely(split_unit(name)[0]))
        ]
        if len(meant) > 1:
            raise InputError(f"'{wanted}' could mean the column '{meant[0]}' or '{meant[1]}'")
        if not meant:
            raise InputError(unknown("column", wanted, names))
        return meant[0]

    def as_written(self) -> pd.DataFrame:
        """The frame with the file's own text wherever a cell is more than a plain number."""
        frame = self.frame.copy()
        for name, cells in self.strays.items():
            frame[name] = [cells.get(k, value) for k, value in enumerate(frame[name])]
        for name, texts in self.written.items():
            frame[name] = texts
        return frame


def _loosely(name: str) -> list[str]:
    return name.removeprefix("# ").casefold().split()
