"""The list of non-dominated points with their step sizes, which most of the methods keep."""

from collections.abc import Iterable

import numpy as np

from ...analysis.dominance import isolation


class Archive:
    """Mutually non-dominated ids. The values `z` that they are compared by are the method's choice."""

    def __init__(self, width: int) -> None:
        # A row for each value, then the ids and the steps: comparisons run along the long axis.
        self._table, self._size, self._width = np.empty((width + 2, 64)), 0, width
        self._members: set[int] = set()

    def __len__(self) -> int:
        return self._size

    def __contains__(self, point: int) -> bool:
        return point in self._members

    @property
    def z(self) -> np.ndarray:
        """One row per value, one column per point."""
        return self._table[: self._width, : self._size]

    @property
    def ids(self) -> np.ndarray:
        return self._table[-2, : self._size].astype(int)

    @property
    def steps(self) -> np.ndarray:
        return self._table[-1, : self._size]

    def _position(self, point: int) -> int:
        return int((self._table[-2, : self._size] == point).argmax())

    def step(self, point: int) -> float:
        return float(self._table[-1, self._position(point)])

    def set_step(self, point: int, step: float) -> None:
        """Change a point's step, if it is still in the list."""
        if point in self._members:
            self._table[-1, self._position(point)] = step

    def rejects(self, z: np.ndarray, margin: float = 0.0) -> bool:
        """Whether some point of the list, less `margin`, is at least as good as `z` in every value."""
        return not z[0] < np.inf or covers(self.z, z + margin)

    def add(self, point: int, z: np.ndarray, step: float, margin: float = 0.0) -> bool:
        """Add a point unless it is rejected, and drop those that it dominates."""
        if point in self._members or self.rejects(z, margin):
            return False
        beaten = _all_rows(np.greater_equal, self.z, z)
        if np.count_nonzero(beaten):
            self.remove(beaten)
        elif self._size == self._table.shape[1]:
            self._table = np.hstack([self._table, np.empty_like(self._table)])
        self._table[:, self._size] = *z.tolist(), point, step
        self._members.add(point)
        self._size += 1
        return True

    def remove(self, mask: np.ndarray) -> None:
        table = self._table[:, : self._size]
        self._members.difference_update(table[-2, mask].astype(int).tolist())
        self._size = len(self._members)
        self._table[:, : self._size] = table.compress(~mask, axis=1)

    def merge(self, ids: Iterable[int], z: np.ndarray, step: float, margin: float = 0.0) -> list[int]:
        """Add several points, and return those of them that are now in the list."""
        added = [point for point, values in zip(ids, z, strict=True) if self.add(point, values, step, margin)]
        return [point for point in added if point in self._members]

    def most_isolated(
        self, count: int, min_step: float, normalize: bool, among: np.ndarray | None = None, width: int | None = None
    ) -> list[int]:
        """Up to `count` points whose step has not run out, by the gaps in their first `width` values."""
        table = self._table[:, : self._size]
        if among is not None:
            table = table.compress(among, axis=1)
        gaps = np.where(table[-1] >= min_step, isolation(table[: width or self._width].T, normalize=normalize), -1.0)
        best = [gaps.argmax()] if count == 1 and len(gaps) else (-gaps).argsort(kind="stable")[:count]
        return [int(table[-2, k]) for k in best if gaps[k] >= 0]


def _all_rows(compare: np.ufunc, rows: np.ndarray, z: np.ndarray) -> np.ndarray:
    holds = compare(rows[0], z[0])
    for k in range(1, len(z)):
        holds &= compare(rows[k], z[k])
    return holds


def covers(rows: np.ndarray, z: np.ndarray) -> bool:
    """Whether some column of `rows` is nowhere above `z`."""
    return bool(np.count_nonzero(_all_rows(np.less_equal, rows, z)))
