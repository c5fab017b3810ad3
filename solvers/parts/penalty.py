"""The exact penalty of Liuzzi, Lucidi and Rinaldi, by which methods for bounds take constraints."""

from collections.abc import Sequence

import numpy as np

from ..requests import Steps
from ..search import Search

DESCRIPTION = "Constraints are added to every objective as an exact penalty."


class Penalty:
    """Z(x) = f(x) + Σ max(0, g_i(x)) / ε_i, with each ε_i set by the violation at a first point."""

    def __init__(self, search: Search, first: int) -> None:
        self._search = search
        self._weights = np.where(search.excess(search.c[first]) < 1, 1e3, 1e1) if search.c.size else np.empty(0)

    def __call__(self, ids: int | Sequence[int] | np.ndarray) -> np.ndarray:
        """Z of one id or of several; infinite for a failed point."""
        search = self._search
        if not len(self._weights):
            return search.f[ids]
        penalty = np.fmin((search.excess(search.c[ids]) * self._weights).sum(axis=-1), np.inf)
        return search.f[ids] + penalty[..., None]

    def jacobian(self, point: int) -> Steps[np.ndarray]:
        """The gradients of Z; along the equalities, if trial points are moved onto them."""
        search = self._search
        rows = yield from search.jacobian(point)
        if not len(self._weights):
            return rows
        m, c = search.f.shape[1], search.c[point]
        gradients = rows[:m] + (self._weights * np.sign(c) * (search.excess(c) > 0)) @ rows[m:]
        if search.equalities:
            normals = rows[-search.equalities :]
            gradients -= gradients @ np.linalg.pinv(normals) @ normals
        return gradients
