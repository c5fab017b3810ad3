"""The rows below the header, as one array of text."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np

from .. import limits
from .cells import Row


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
