"""The list of Silva and Custódio, in which the constraint violation is one more objective."""

from collections import Counter

import numpy as np

from ..search import Search
from .archive import Archive

#: The measures, in a filter's first report, from which a replay works out the filter: h_max, and each weight in h.
H_MAX, WEIGHT = "_h_max", "_weight_{}"
#: The least h_max, from section 4.
_LEAST_H_MAX = 10


class Filter(Archive):
    """Problem (6): the points that none beats in the objectives and the violation h together, up to h_max."""

    def __init__(self, search: Search, starts: list[int], tolerance: float) -> None:
        m = search.f.shape[1]
        super().__init__(m + 1, None if search.c.shape[1] else m)
        self._search, self._tolerance = search, tolerance
        self.h_max = max(self.h(starts).max(), _LEAST_H_MAX, search.c.shape[1] / 2)
        self.restorations = 0
        #: How many repairs the iterations so far have earned, and not yet had.
        self.repairs_due = 0.0
        #: The centre and radius of the ball in which infeasible centres are being sought, if any.
        self.ball: tuple[int, float] | None = None
        #: How many iterations are under way at each centre.
        self.polls: Counter[int] = Counter()
        weights = {WEIGHT.format(k): weight for k, weight in enumerate(search.c_factor.tolist())}
        self._untold = weights | {H_MAX: float(self.h_max)} if weights else {}

    def h_of(self, c: np.ndarray) -> np.ndarray:
        """Equation (4), with the squared Euclidean norm."""
        return (self._search.excess(c) ** 2).sum(axis=1)

    def h(self, ids: list[int]) -> np.ndarray:
        return np.where(self._search.violation[ids] < np.inf, self.h_of(self._search.c[ids]), np.inf)

    def feasible(self, h: np.ndarray) -> np.ndarray:
        """The method's own looser test applies only once a point meets the problem's tolerance."""
        return h <= (self._tolerance if self.z[-1].min() == 0 else 0)

    def offer(self, ids: list[int], step: float, margin: float) -> list[int]:
        z = np.column_stack([self._search.f[ids], self.h(ids)])
        z[z[:, -1] > self.h_max] = np.inf
        return self.merge(ids, z, step, margin)

    def measures(self) -> dict[str, float]:
        """For the next report."""
        untold, self._untold = self._untold, {}
        return {"restorations": self.restorations} | untold
