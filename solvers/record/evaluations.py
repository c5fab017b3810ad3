"""Everything that a run has evaluated, in the user's units and in the order of arrival."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...analysis import non_dominated
from ...problems import Point
from ...problems.layout import Layout

if TYPE_CHECKING:
    import pandas as pd

#: The kind of an evaluation that was brought from elsewhere, and is not charged to the budget.
EARLIER = "earlier"


def with_room(array: np.ndarray, rows: int) -> np.ndarray:
    """`array`, or a copy half as long again if it has fewer than `rows` rows."""
    if rows <= len(array):
        return array
    longer = np.empty((rows + rows // 2 + 64, *array.shape[1:]), dtype=array.dtype)
    longer[: len(array)] = array
    return longer


class Evaluations:
    """An append-only table. A point's row number is its identity everywhere; a failed row holds NaN."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.kinds: list[str] = []
        self.failures: dict[int, str] = {}
        self.earlier = 0
        self._x = np.empty((0, len(layout.variables)))
        self._y = np.empty((0, len(layout.outputs)))
        self._violation, self._judged = np.empty(0), 0
        self._front, self._front_of = np.empty(0, dtype=int), 0

    def __len__(self) -> int:
        return len(self.kinds)

    @property
    def paid(self) -> int:
        """How many evaluations count against the budget."""
        return len(self.kinds) - self.earlier

    def adopt(self, layout: Layout) -> None:
        """Take the completed layout. Any rows so far are failures, which have no values."""
        if len(layout.outputs) != self._y.shape[1]:
            self._y = np.full((len(self._x), len(layout.outputs)), np.nan)
        self.layout = layout

    def append(self, x: np.ndarray, y: np.ndarray | float, kinds: Sequence[str]) -> None:
        first = len(self.kinds)
        end = first + len(kinds)
        if end > len(self._x):
            self._x, self._y = with_room(self._x, end), with_room(self._y, end)
        self._x[first:end], self._y[first:end] = x, y
        self.earlier += kinds.count(EARLIER)
        self.kinds += kinds

    @property
    def x(self) -> np.ndarray:
        return self._x[: len(self)]

    @property
    def y(self) -> np.ndarray:
        """The objectives in the user's direction, then the constraints, then the equalities."""
        return self._y[: len(self)]

    def minimized(self, rows: Any) -> np.ndarray:
        """The objectives of these rows, with the maximized ones negated."""
        return self.y[rows, : len(self.layout.objectives)] * self.layout.signs

    def excess(self, rows: Any) -> np.ndarray:
        return self.layout.excess(self.y[rows, len(self.layout.objectives) :])

    @property
    def violation(self) -> np.ndarray:
        """The sum of each row's broken constraints: 0 if it is feasible, NaN if it failed."""
        count = len(self)
        if self._judged < count:
            new = slice(self._judged, count)
            self._violation = with_room(self._violation, count)
            failed = np.isnan(self.y[new]).all(axis=1)
            self._violation[new] = np.where(failed, np.nan, self.excess(new).sum(axis=1))
            self._judged = count
        return self._violation[:count]

    def non_dominated_among(self, rows: np.ndarray) -> np.ndarray:
        """The feasible, non-dominated ones of `rows`, by their first objective.

        Of points with equal objectives the least x stays, so the order of arrival has no effect.
        """
        rows = rows[self.violation[rows] == 0]
        if not len(rows):
            return rows
        rows = rows[non_dominated(self.minimized(rows))]
        f = self.minimized(rows)
        order = np.lexsort(f.T[::-1])
        repeated = (f[order[1:]] == f[order[:-1]]).all(axis=1)
        if repeated.any():
            order = np.lexsort([*self.x[rows].T[::-1], *f.T[::-1]])
        return rows[order[np.append(True, ~repeated)]]

    def front(self, count: int | None = None) -> np.ndarray:
        """The rows of the front of the first `count` evaluations, or of all."""
        if count is not None and count < len(self):
            return self.non_dominated_among(np.arange(count))
        if self._front_of < len(self):
            self._front = self.non_dominated_among(np.append(self._front, np.arange(self._front_of, len(self))))
            self._front_of = len(self)
        return self._front

    def least_infeasible(self) -> int | None:
        """The row with the least violation; None if every row failed."""
        return None if np.isnan(self.violation).all() else int(np.nanargmin(self.violation))

    def broken(self, row: int) -> str:
        """The constraints that a row breaks, and by how much, in words."""
        pairs = zip(self.layout.conditions, self.excess(row), strict=True)
        parts = [f"{output.name} by {amount:.3g} {output.unit}".strip() for output, amount in pairs if amount]
        return ", ".join(parts[:6]) + (f" and {len(parts) - 6} more" if len(parts) > 6 else "")

    def point(self, row: int) -> Point:
        m, p, _ = self.layout.sizes
        f, g, h = np.split(self.y[row].copy(), [m, m + p])
        return Point(self.x[row].copy(), f, g, h, bool(self.violation[row] == 0))

    def frame(self, rows: Any) -> "pd.DataFrame":
        """These rows under the bare names of their columns, indexed by evaluation number from 1."""
        import pandas as pd

        columns: dict[str, Any] = {}
        for variable, values in zip(self.layout.variables, self.x[rows].T, strict=True):
            if variable.choices:
                values = np.array(variable.choices, dtype=object)[values.astype(int)]
            columns[variable.name] = values.astype(int) if variable.integer and not variable.choices else values
        columns |= {output.name: values for output, values in zip(self.layout.outputs, self.y[rows].T, strict=True)}
        return pd.DataFrame(columns, index=pd.Index(np.asarray(rows) + 1, name="evaluation"))
