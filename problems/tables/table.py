"""A table from another tool: find its header and read its columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np
import pandas as pd

from .. import InputError, limits
from ..errors import unknown
from .cells import Cells, read_cells
from .numbers import MISSING, bare, decimal_marks, plain_numbers, to_numbers
from .scales import Scale


@dataclass(frozen=True)
class Reading:
    """A person's answers about a file. What is None is worked out."""

    decimal: str | None = None
    #: A workbook's sheet, by name or by position from 1.
    sheet: str | None = None
    #: Whether the options are in columns.
    turned: bool | None = None
    #: The lines that are options although they would be set aside.
    put_back: tuple[int, ...] = ()


@dataclass(frozen=True)
class Aside:
    """A row that is not an option."""

    line: int
    #: Its first words, and what it was taken for, such as "a total".
    text: str
    reason: str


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
    set_aside: list[Aside] = field(default_factory=list)
    #: A workbook's sheets that hold something, and the one that was read.
    sheets: list[str] = field(default_factory=list)
    sheet: str = ""
    turned: bool = False
    #: By column: its unit, unless its name says so already.
    units: dict[str, str] = field(default_factory=dict)
    scales: dict[str, Scale] = field(default_factory=dict)
    #: For a column that stays text because its cells cannot be compared: why, with a cell quoted.
    troubles: dict[str, str] = field(default_factory=dict)

    @property
    def numeric(self) -> list[str]:
        return [str(name) for name, kind in self.frame.dtypes.items() if kind.kind == "f"]

    def column(self, wanted: str) -> str:
        """The column meant by a name in any letter case, or by its position from 1."""
        names = [str(name) for name in self.frame.columns]
        alike = [name for name in names if name.casefold().split() == wanted.casefold().split()]
        if wanted in names or alike:
            return wanted if wanted in names else alike[0]
        if wanted.strip().isdecimal() and 1 <= int(wanted) <= len(names):
            return names[int(wanted) - 1]
        raise InputError(unknown("column", wanted, names))

    def as_written(self) -> pd.DataFrame:
        """The frame with stray text back in its numeric columns."""
        frame = self.frame.copy()
        for name, cells in self.strays.items():
            frame[name] = [cells.get(k, value) for k, value in enumerate(frame[name])]
        return frame


def _header(rows: list[list[str]]) -> tuple[int | None, int]:
    """The position of the header if there is one, and of the first row of data."""
    kinds = [["" if cell.strip().casefold() in MISSING else "n" if bare(cell) else "t" for cell in row] for row in rows]
    body = list(zip_longest(*kinds[len(kinds) // 2 :], fillvalue=""))
    numeric = [k for k, column in enumerate(body) if column.count("n") > column.count("t")]
    if not numeric:
        raise InputError("no column of numbers was found")
    counts = [[row[k] if k < len(row) else "" for k in numeric] for row in kinds]
    first = next(k for k, row in enumerate(counts) if row.count("n") > len(numeric) / 2 or k >= len(kinds) // 2)
    # A title fills fewer cells than the header, and a row of units comes after it.
    texts = [row.count("t") if len(rows[k]) <= len(body) + 1 else 0 for k, row in enumerate(counts[:first])]
    if not texts or max(texts) < len(numeric) / 2 or (max(texts) == 1 and len(rows[texts.index(1)]) == 1):
        return None, next((k for k, row in enumerate(counts) if "n" in row), first)
    best = max(range(first), key=lambda k: (texts[k], len(rows[k]) == len(body), -k))
    return best, best + 1


def _unescaped(cell: str) -> str:
    """Undo the apostrophe that keeps a spreadsheet from running an exported text."""
    return cell[1:] if re.match(r"'+[=+\-@\t]", cell) else cell


def read_table(data: bytes, decimal: str | None = None) -> Table:
    """A CSV, TSV, Excel or whitespace-separated file. `decimal` settles an ambiguous 1,234."""
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be . or , and not '{decimal}'")
    cells, lines, rows, size = read_cells(data), [], [], 0
    for line, row in cells.rows:
        lines.append(line)
        rows.append(row)
        size += len(row)
        if len(rows) > limits.TABLE_ROWS or len(row) > limits.TABLE_COLUMNS or size > limits.TABLE_CELLS:
            limits.check(len(rows), limits.TABLE_ROWS, "rows")
            limits.check(len(row), limits.TABLE_COLUMNS, "columns")
            limits.check(size, limits.TABLE_CELLS, "cells")
    if not rows:
        raise InputError("the table is empty")
    header, first = _header(rows[:120])
    names = [] if header is None else [_unescaped(" ".join(name.split())) for name in rows[header]]
    if skipped := first - (header is not None):
        cells.notes.append(
            f"{skipped} line{'s' * (skipped > 1)} above the table {'were' if skipped > 1 else 'was'} skipped."
        )
    rows, lines = rows[first:], lines[first:]
    width = len(names) or len(rows[len(rows) // 2])
    for line, row in zip(lines, rows, strict=True):
        if len(row) > width and "".join(row[width:]).strip():
            hint = " Does a number have a decimal comma or a thousands separator without quotes?" * (
                cells.delimiter == ","
            )
            raise InputError(f"line {line} has {len(row)} cells, but the table has {width} columns.{hint}")
    return _typed(cells, names or [""] * width, list(zip_longest(*rows, fillvalue="")), lines, decimal)


def _typed(
    cells: Cells, names: list[str], columns: list[Sequence[str]], lines: list[int], decimal: str | None
) -> Table:
    table = Table(pd.DataFrame(), lines, cells.notes, described=cells.described)
    values: dict[str, np.ndarray | list[str]] = {}
    spelled: dict[str, list[str]] = {}
    marks: set[str] = set()
    plain: dict[str, Sequence[str]] = {}
    for k, given in enumerate(names):
        column = columns[k] if k < len(columns) else [""] * len(lines)
        if not given and not any(column):
            continue
        name = given or f"column{k + 1}"
        while name in values:
            name += f" ({k + 1})"
        if not given and any(names):
            table.unnamed.add(name)
        is_label = cells.described.get(name, ("",))[0] == "label"
        if not is_label and (numbers := plain_numbers(column)) is not None:
            values[name], plain[name] = numbers, column
            marks |= decimal_marks(cell.strip() for cell in column[:1000])
            continue
        texts = [bare(cell) for cell in column]
        strays = {
            j: cell.strip() for j, cell in enumerate(column) if not texts[j] and cell.strip().casefold() not in MISSING
        }
        values[name] = [_unescaped(cell.strip()) for cell in column]
        if not is_label and sum(map(bool, texts)) > len(strays):
            spelled[name] = texts
            marks |= decimal_marks(texts)
            table.strays |= {name: strays} if strays else {}
    if decimal == "," or (not decimal and "." not in marks and ("," in marks or cells.delimiter == ";")):
        # Where commas may be decimal marks, a column of 1.234 may be thousands.
        spelled |= {
            name: [bare(cell) for cell in column]
            for name, column in plain.items()
            if any("." in cell for cell in column)
        }
    for name, texts in spelled.items():
        own = decimal_marks(texts) or marks
        values[name] = to_numbers(
            texts, decimal or (min(own) if len(own) == 1 else "." if decimal_marks(texts) else None), name, lines
        )
    table.frame = pd.DataFrame(values)
    return table
