"""The list of non-dominated points with their step sizes, which most of the methods keep."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable

import numpy as np


class _Staircase:
    """Points of a plane in the order of their first value, where dominance is a binary search."""

    def __init__(self) -> None:
        self.first: list[float] = []
        self.second: list[float] = []
        self._ids: list[int] = []

    def covers(self, first: float, second: float) -> bool:
        k = bisect_right(self.first, first)
        return k > 0 and self.second[k - 1] <= second

    def insert(self, point: int, first: float, second: float) -> list[int]:
        """Add a point that is not covered, and return the points that it replaces."""
        start = end = bisect_left(self.first, first)
        while end < len(self._ids) and self.second[end] >= second:
            end += 1
        beaten = self._ids[start:end]
        self.first[start:end], self.second[start:end], self._ids[start:end] = [first], [second], [point]
        return beaten

    def remove(self, first: float) -> None:
        k = bisect_left(self.first, first)
        del self.first[k], self.second[k], self._ids[k]


class Archive:
    """Mutually non-dominated ids. The values `z` that they are compared by are the method's choice.

    Only the first `varying` of the `width` values may differ between points; by default all.
    """

    def __init__(self, width: int, varying: int | None = None) -> None:
        # A row for each value, then the ids and the steps: comparisons run along the long axis.
        self._table, self._width = np.empty((width + 2, 64)), width
        self._positions: dict[int, int] = {}
        self._stairs = _Staircase() if (varying or width) == 2 else None

    def __len__(self) -> int:
        return len(self._positions)

    def __contains__(self, point: int) -> bool:
        return point in self._positions

    @property
    def z(self) -> np.ndarray:
        """One row per value, one column per point."""
        return self._table[: self._width, : len(self._positions)]

    @property
    def ids(self) -> np.ndarray:
        return self._table[-2, : len(self)].astype(int)

    @property
    def steps(self) -> np.ndarray:
        return self._table[-1, : len(self)]

    def holds(self, points: np.ndarray) -> np.ndarray:
        return np.array([point in self._positions for point in points.tolist()], dtype=bool)

    def positions(self, points: Iterable[int]) -> list[int]:
        """Their columns in `z`, for those that are in the list."""
        return [self._positions[point] for point in points if point in self._positions]

    def step(self, point: int) -> float:
        """A point's step; 0 if it has left the list."""
        return float(self._table[-1, self._positions[point]]) if point in self._positions else 0.0

    def set_step(self, point: int, step: float) -> None:
        """Change a point's step, if it is still in the list."""
        if point in self._positions:
            self._table[-1, self._positions[point]] = step

    def rivals(self, subset: list[int]) -> np.ndarray:
        """The columns that matter when only these values are compared."""
        if len(subset) > 1:
            return self.z if len(subset) == self._width else self.z[subset]
        stairs = self._stairs
        return np.array([[(stairs.first[0], stairs.second[-1])[subset[0]] if stairs else self.z[subset[0]].min()]])

    def covering(self, subset: list[int]) -> Callable[[np.ndarray], bool]:
        """`rejects`, for when only these values are compared."""
        if len(subset) == self._width:
            return self.rejects
        return lambda z: covers(self.rivals(subset), z[subset])

    def rejects(self, z: np.ndarray, margin: float = 0.0) -> bool:
        """Whether some point of the list, less `margin`, is at least as good as `z` in every value."""
        first, second, *_ = z.tolist()
        if not first < np.inf:
            return True
        return self._stairs.covers(first + margin, second + margin) if self._stairs else covers(self.z, z + margin)

    def add(self, point: int, z: np.ndarray, step: float, margin: float = 0.0) -> bool:
        """Add a point unless it is rejected, and drop those that it dominates."""
        if point in self._positions or self.rejects(z, margin):
            return False
        values = z.tolist()
        if self._stairs:
            beaten = self._stairs.insert(point, *values[:2])
        else:
            beaten = self._table[-2, _all_rows(np.greater_equal, self.z, z).nonzero()[0]].astype(int).tolist()
        for other in beaten:
            self._drop(other)
        size = len(self._positions)
        if size == self._table.shape[1]:
            self._table = np.hstack([self._table, np.empty_like(self._table)])
        self._table[:, size], self._positions[point] = (*values, point, step), size
        return True

    def _drop(self, point: int) -> None:
        """The last column takes the place of the one that goes."""
        position = self._positions.pop(point)
        if position < (last := len(self._positions)):
            self._table[:, position] = self._table[:, last]
            self._positions[int(self._table[-2, position])] = position

    def remove(self, ids: Iterable[int]) -> None:
        for point in ids:
            if self._stairs:
                self._stairs.remove(self._table[0, self._positions[point]])
            self._drop(point)

    def merge(self, ids: Iterable[int], z: np.ndarray, step: float, margin: float = 0.0) -> list[int]:
        """Add several points, and return those of them that are now in the list."""
        added = [point for point, values in zip(ids, z, strict=True) if self.add(point, values, step, margin)]
        return [point for point in added if point in self._positions]


def _all_rows(compare: np.ufunc, rows: np.ndarray, z: np.ndarray) -> np.ndarray:
    holds = compare(rows[0], z[0])
    for k in range(1, len(z)):
        holds &= compare(rows[k], z[k])
    return holds


def covers(rows: np.ndarray, z: np.ndarray) -> bool:
    """Whether some column of `rows` is nowhere above `z`."""
    return bool(np.count_nonzero(_all_rows(np.less_equal, rows, z)))
