"""A table file as rows of text cells, whatever its format."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal
from itertools import chain, islice
from numbers import Real
from typing import Any

import numpy as np

from .. import limits
from .scales import Scale

#: The name of the sheet, and the key in JSON, under which our own exports describe their columns.
COLUMNS = "columns"
_QUOTED_LENGTH = 60

#: A row's line number and its cells.
Row = tuple[int, list[str]]


@dataclass
class Cells:
    #: Each row that is not empty.
    rows: Iterator[Row]
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    #: The role and the unit of each column, if the file states them.
    described: dict[str, tuple[str, str]] = field(default_factory=dict)
    #: By the header's own cell: a fuller name that the file gives elsewhere.
    full_names: dict[str, str] = field(default_factory=dict)
    line_word: str = "line"
    sheets: list[str] = field(default_factory=list)
    sheet: str = ""
    #: By line: the columns that each merged cell spans.
    merged: dict[int, list[range]] = field(default_factory=dict)


def filled(row: list[str]) -> list[str]:
    return [text for cell in row if (text := cell.strip())]


def numbered(rows: Iterable[Iterable[Any]]) -> Iterator[Row]:
    """Rows of a workbook's or JSON's values as text."""
    for number, row in enumerate(rows, 1):
        cells = list(map(as_text, row))
        if "".join(cells).strip():
            yield number, cells


def as_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        text = repr(float(value)).removesuffix(".0")
        # A fourth decimal keeps a true 1.234 from being taken for thousands beside another column's 0,5.
        return f"{text}0" if text[-4:-3] == "." and text[-3:].isdigit() else text
    if isinstance(value, timedelta):
        return Scale("duration").text(value.total_seconds())
    return "" if value is None else str(value)


def as_texts(cells: np.ndarray) -> np.ndarray:
    """Python's values as texts. True is 1, and whatever is missing or not finite is nan."""

    def text(cell: Any) -> str:
        if isinstance(cell, Real | Decimal | np.bool_):
            return as_text(float(cell)) if math.isfinite(cell) else "nan"
        return "nan" if cell is None or repr(cell) == "<NA>" else as_text(cell)

    return np.array([cell if isinstance(cell, str) else text(cell) for cell in cells.tolist()], dtype=object)


def unescaped(cell: str) -> str:
    """Undo the apostrophe that keeps a spreadsheet from running an exported text."""
    return cell[1:] if re.match(r"'+\s*[=+\-@\t]", cell) else cell


def first_words(row: list[str], between: str = "") -> str:
    text = " ".join((between or ", ").join(filled(row)).split())
    return text if len(text) <= _QUOTED_LENGTH else f"{text[:_QUOTED_LENGTH]}…"


@dataclass
class Grid:
    cells: np.ndarray
    lines: np.ndarray
    #: By position: the rows that have filled cells beyond the last column.
    too_long: dict[int, list[str]]
    short_lines: list[int] = field(default_factory=list)

    def row(self, position: int) -> list[str]:
        return self.too_long.get(position) or self.cells[position].tolist()


def collect(rows: Iterator[Row], width: int) -> Grid:
    limits.check(width, limits.TABLE_COLUMNS, "columns")
    most_rows = min(limits.TABLE_ROWS, limits.TABLE_CELLS // width)
    lines: list[int] = []
    too_long: dict[int, list[str]] = {}
    short_lines: list[int] = []

    def fitted() -> Iterator[list[str]]:
        for line, row in islice(rows, most_rows + 1):
            if len(row) != width:
                if "".join(row[width:]).strip():
                    too_long[len(lines)] = row
                elif len(row) < width:
                    short_lines.append(line)
                row = row[:width] + [""] * (width - len(row))
            lines.append(line)
            yield row

    cells = np.fromiter(chain.from_iterable(fitted()), dtype=object)
    limits.check(len(lines), limits.TABLE_ROWS, "rows")
    limits.check(len(cells), limits.TABLE_CELLS, "cells")
    return Grid(cells.reshape(-1, width), np.array(lines, dtype=int), too_long, short_lines)
