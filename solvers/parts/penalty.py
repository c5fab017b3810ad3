"""The exact penalty of Liuzzi, Lucidi and Rinaldi, by which methods for bounds take constraints."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import param

from ...analysis import non_dominated
from ..requests import Steps
from ..search import Search
from .archive import Archive
from .descent import mixed

DESCRIPTION = "Constraints are added to every objective as an exact penalty, which grows while points stay infeasible."
#: The weights 1 / ε of section 4.2, for a constraint that the first point breaks by less than 1, and by more.
_HEAVY, _LIGHT = 1e3, 1e1
#: How far the weights may grow. Beyond it the objectives would be lost in the rounding of the sum.
_MOST_GROWTH = 1e12


def growth_setting() -> Any:
    return param.Number(
        default=10.0,
        bounds=(1, 1e6),
        doc="The factor on the penalty's weights each time that the search stays at an infeasible point. "
        "1 keeps them fixed.",
    )


class Penalty:
    """Z(x) = f(x) + Σ max(0, g_i(x)) / ε_i, which is (2.1) with the ε_i of section 4.2.

    It is exact only for weights that are large enough (Proposition 3.13), and nobody knows those in advance.
    """

    def __init__(self, search: Search, first: int, growth: float, since: int = 0) -> None:
        """The weights are set at the id `first`. Ids below `since` belong to an earlier search."""
        self._since = since
        self._search, self._growth, self._grown = search, growth, 1.0
        self._weights = np.where(search.excess(search.c[first]) < 1, _HEAVY, _LIGHT) if search.c.size else np.empty(0)

    def __call__(self, ids: int | Sequence[int] | np.ndarray) -> np.ndarray:
        """Z of one id or of several; infinite for a failed point."""
        search = self._search
        if not len(self._weights):
            return search.f[ids]
        penalty = np.fmin((search.excess(search.c[ids]) * self._weights).sum(axis=-1), np.inf)
        return search.f[ids] + penalty[..., None]

    def grow(self, ids: Sequence[int] | np.ndarray) -> bool:
        """Raise the weights if one of these points is infeasible, and say whether they rose."""
        if not len(self._weights) or self._growth == 1 or self._grown >= _MOST_GROWTH:
            return False
        if not (self._search.violation[ids] > 0).any():
            return False
        self._weights = self._weights * self._growth
        self._grown *= self._growth
        return True

    def tighten(self, archive: Archive, centers: Sequence[int] | np.ndarray, step: float, widen: bool = True) -> str:
        """If an infeasible centre is still in the list, raise the weights. Returns a sentence on that, or none.

        With `widen`, feasible points that the lighter penalty had kept out then enter the list, with this `step`.
        """
        if not len(self._weights) or not self.grow([center for center in centers if center in archive]):
            return ""
        steps = dict(zip(archive.ids.tolist(), archive.steps.tolist(), strict=True))
        feasible = self._since + np.flatnonzero(widen & (self._search.violation[self._since :] == 0))
        points = [*steps, *feasible[non_dominated(self._search.f[feasible])].tolist()]
        archive.remove(steps)
        for point, z in zip(points, self(points), strict=True):
            archive.add(point, z, steps.get(point, step))
        return " An infeasible point has stayed in the list, so the penalty was raised."

    def jacobians(self, points: np.ndarray) -> Steps[np.ndarray]:
        """For each point the gradients of Z, then of the inequalities; along the equalities, if there are any."""
        search = self._search
        rows = yield from search.jacobians(points)
        if not len(self._weights):
            return rows
        m, c = search.f.shape[1], search.c[points]
        rows[:, :m] += mixed(self._weights * np.sign(c) * (search.excess(c) > 0), rows[:, m:])[:, None]
        if count := search.equalities:
            rows, normals = rows[:, :-count], rows[:, -count:]
            return rows - rows @ np.linalg.pinv(normals) @ normals
        return rows
