"""The rows below the header, as one array of text."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from .. import limits
from .cells import Row

#: Rows are taken few at a time, since many live lists keep Python's garbage collector busy.
_BATCH = 256


@dataclass
class Grid:
    cells: np.ndarray
    lines: np.ndarray
    #: By position: the rows that have filled cells beyond the last column.
    too_long: dict[int, list[str]]

    def row(self, position: int) -> list[str]:
        return self.too_long.get(position) or self.cells[position].tolist()


def collect(rows: Iterator[Row], width: int) -> Grid:
    limits.check(width, limits.TABLE_COLUMNS, "columns")
    blocks, lines, too_long = [np.empty((0, width), dtype=object)], [], {}
    while batch := list(islice(rows, _BATCH)):
        numbers, block = zip(*batch, strict=True)
        if set(map(len, block)) != {width}:
            too_long |= {len(lines) + k: row for k, row in enumerate(block) if "".join(row[width:]).strip()}
            block = [row[:width] + [""] * (width - len(row)) for row in block]
        blocks.append(np.array(block, dtype=object))
        lines += numbers
        limits.check(len(lines), limits.TABLE_ROWS, "rows")
        limits.check(len(lines) * width, limits.TABLE_CELLS, "cells")
    return Grid(np.concatenate(blocks), np.array(lines, dtype=int), too_long)
