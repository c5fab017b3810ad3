"""How does each pair of objectives trade off? A scatter for every pair, all in one plot.

One plot for each pair would cost a frame each, and there are up to 45 pairs.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ...solvers.record.column_formats import Column
from ...solvers.record.evaluations import Evaluations
from .axes import Axis, Frame
from .layers import Element, broken_line, figure, line, points, tags
from .naming import Naming, key_to, section
from .run_snapshot import Layers, to_draw

#: The points in all cells together.
_MOST_POINTS = 3000


class Matrix:
    """Cell k of an axis lies from k to k + 1. The axes hold the rows in `lead`."""

    def __init__(
        self, record: Evaluations, objectives: Sequence[Column], lead: np.ndarray, logs: tuple[bool, bool]
    ) -> None:
        self._record = record
        #: For each of the two axes, the column of each cell.
        self.columns = (objectives[:-1], objectives[:0:-1])
        self.cells = [
            tuple(section(column, column.values(record, lead), log) for column in columns)
            for columns, log in zip(self.columns, logs, strict=True)
        ]
        self.pairs = [(across, len(objectives) - 1 - up) for across, up in combinations(range(len(objectives)), 2)]

    def places(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each place at which one of these rows is drawn, and its row."""
        across, up = (
            [cell.share_of(column.values(self._record, rows)) for column, cell in zip(columns, cells, strict=True)]
            for columns, cells in zip(self.columns, self.cells, strict=True)
        )
        shares = np.vstack([np.column_stack([across[i], up[j]]) for i, j in self.pairs])
        inside = ((shares >= 0) & (shares <= 1)).all(axis=1)
        return (shares + np.repeat(self.pairs, len(rows), axis=0))[inside], np.tile(rows, len(self.pairs))[inside]

    @property
    def most_rows(self) -> int:
        """How many rows are worth drawing."""
        return max(_MOST_POINTS // len(self.pairs), 150)

    def ranges_in(self, sides: Sequence[tuple[float, float]]) -> list[tuple[Column, tuple[float, float]]]:
        """For a box, given by its ends on each axis: the columns of the cell at its middle, and their ranges."""
        pair = tuple(math.floor(sum(ends) / 2) for ends in sides)
        if pair not in self.pairs:
            return []
        return [
            (columns[k], (cells[k].value_at(max(low - k, 0)), cells[k].value_at(min(high - k, 1))))
            for columns, cells, k, (low, high) in zip(self.columns, self.cells, pair, sides, strict=True)
        ]

    def figure(self, layers: Layers, naming: Naming, ranges: dict[str, tuple[float, float]]) -> Element:
        """`ranges` are drawn as a box in each cell that has one of their columns."""
        x, y = (Axis(cells=cells) for cells in self.cells)
        tools = ("pan", "wheel_zoom", "box_zoom", "box_select", "reset")
        frame = Frame("matrix", x, y, padding=0, tools=tools, hover=naming.hover(), link=naming.link, small=True)
        frame = replace(frame, key=key_to(layers))
        unit = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
        drawn = [line("axes", *broken_line(unit + pair for pair in self.pairs))]
        for look, rows in to_draw(layers).items():
            places, owners = self.places(rows)
            drawn.append(points(look, *places.T, **naming.tooltip_columns(self._record, owners, look)))
        places, owners = self.places(np.array(list(naming.tags), dtype=int))
        extent = np.array([[0.0, 0.0], [len(x.cells), len(y.cells)]])
        drawn.append(tags(places, [naming.tags[row] for row in owners], extent, frame))
        boxes = (self._box(pair, ranges) for pair in self.pairs)
        outlines = [box[0] + unit * (box[1] - box[0]) for box in boxes if box is not None]
        drawn.append(line("brush", *broken_line(outlines)))
        return figure(frame, extent, drawn)

    def _box(self, pair: tuple[int, int], ranges: dict[str, tuple[float, float]]) -> np.ndarray | None:
        names = [columns[k].name for columns, k in zip(self.columns, pair, strict=True)]
        if ranges.keys().isdisjoint(names):
            return None
        shares = [
            cells[k].share_of(np.array(ranges.get(name, (-np.inf, np.inf))))
            for cells, k, name in zip(self.cells, pair, names, strict=True)
        ]
        return np.nan_to_num(np.column_stack(shares)).clip(0, 1) + pair
