"""A local model of all objectives and constraints, fitted to points that were paid for already."""

from typing import Any

import numpy as np

from ...analysis.linear_algebra import MOST_FOR_DENSE, one_thread, squared_distances
from ..search import Search

#: A coordinate's reach is at least this share of the longest. Its unit mixes that and the mean reach by these powers.
_LEAST_REACH, _OWN_UNIT, _COMMON_UNIT = 1e-4, 0.8, 0.2
#: The weight of the kernel's term for single coordinates, times the root of their number.
_ADDITIVE = 6
#: A quadratic needs this share of (n + 1)(n + 2) points, a fifth more than it has coefficients.
_FOR_A_QUADRATIC = 0.6
#: Values are cut off at this many times the range of their middle three fifths.
_OUTLIER = 6
#: What is added on the diagonal for the kernel, the plane and the squares, so that the system can always be solved.
_RIDGES = (1e-9, -1e-9, -1e-5)
#: A search step looks at so many of the latest points, draws so many candidates, and compares with so many rivals.
_RECENT, _CANDIDATES, _RIVALS = 3000, 200, 100
#: Its model has this many points for each variable and that many more, up to the third.
_PER_VARIABLE, _SPARE, _MOST_POINTS = 5, 30, 200


def nearest(search: Search, center: int, pool: np.ndarray, count: int, widths: Any = 1.0) -> np.ndarray:
    offsets = (search.x[pool] - search.x[center]) / widths
    distance = np.einsum("ij,ij->i", offsets, offsets)
    return pool if len(pool) <= count else pool[distance.argpartition(count)[:count]]


class Surrogate:
    """A radial basis function through the points `ids`, with a quadratic if they support one and else a plane.

    The kernel is cubic, plus a term for each coordinate alone. That term carries what a change of one
    variable did at one point over to all others, and follows kinks.
    """

    def __init__(self, search: Search, center: int, ids: np.ndarray) -> None:
        failed = np.isinf(search.violation[ids])
        good, self._origin = ids[~failed], search.x[center]
        offsets = search.x[good] - self._origin
        spread = np.sqrt((offsets**2).mean(axis=0))
        #: How far the data reaches along each coordinate.
        self.reach = np.maximum(spread, 1e-12 + _LEAST_REACH * spread.max())
        self._unit = np.sqrt(search.n) * self.reach**_OWN_UNIT * self.reach.mean() ** _COMMON_UNIT
        self._points = offsets / self._unit
        self._failed = (search.x[ids[failed]] - self._origin) / self._unit
        n, count = search.n, len(good)
        self._additive = _ADDITIVE / np.sqrt(n)
        self._pairs = np.triu_indices(n) if count > _FOR_A_QUADRATIC * (n + 1) * (n + 2) else (np.arange(0),) * 2
        values = np.hstack([search.f[good], search.c[good]])
        # One huge value would make the whole model ripple.
        low, high = np.sort(values, axis=0)[[count // 5, count * 4 // 5]]
        values = np.where(high > low, np.minimum(values, np.maximum(high, 0) + _OUTLIER * (high - low)), values)
        self._mean = values.mean(axis=0)
        # The plane lies in the span of the points, so where they are fewer than the variables it is sought there.
        basis = np.linalg.qr(self._points.T)[0] if n > max(count, MOST_FOR_DENSE) else None
        tail = self._tail(self._points if basis is None else self._points @ basis)
        size = count + tail.shape[1]
        system = np.zeros((size, size))
        system[:count, :count] = self._kernel(self._points, squared_distances(self._points, self._points))
        system[:count, count:], system[count:, :count] = tail, tail.T
        system.flat[:: size + 1] = np.repeat(_RIDGES, [count, size - count - len(self._pairs[0]), len(self._pairs[0])])
        solution = np.linalg.solve(system, np.vstack([values - self._mean, np.zeros((size - count, values.shape[1]))]))
        self._weights, self._coefficients = solution[:count], solution[count:]
        if basis is not None:
            self._coefficients = np.vstack([solution[count], basis @ solution[count + 1 :]])

    def _kernel(self, points: np.ndarray, squared: np.ndarray) -> np.ndarray:
        from scipy.spatial.distance import cdist

        return squared * np.sqrt(squared) - self._additive * cdist(points, self._points, "cityblock")

    def _tail(self, points: np.ndarray) -> np.ndarray:
        return np.hstack([np.ones((len(points), 1)), points, points[:, self._pairs[0]] * points[:, self._pairs[1]]])

    def __call__(self, x: np.ndarray) -> np.ndarray:
        """The objectives and then the constraints; infinite where the nearest known point failed."""
        points = (x - self._origin) / self._unit
        squared = squared_distances(points, self._points)
        values = self._kernel(points, squared) @ self._weights + self._tail(points) @ self._coefficients + self._mean
        if len(self._failed):
            values[squared_distances(points, self._failed).min(axis=1) < squared.min(axis=1)] = np.inf
        return values

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        point, n = (x - self._origin) / self._unit, len(x)
        offsets = point - self._points
        slopes = 3 * np.linalg.norm(offsets, axis=1)[:, None] * offsets - self._additive * np.sign(offsets)
        rows = slopes.T @ self._weights + self._coefficients[1 : n + 1]
        for own, other in (self._pairs, self._pairs[::-1]) if len(self._pairs[0]) else ():
            rows += np.eye(n)[:, own] @ (point[other, None] * self._coefficients[n + 1 :])
        return rows.T / self._unit


def promising_points(search: Search, center: int, rivals: np.ndarray, step: float) -> np.ndarray:
    """A search step: the two points within `step` that a model expects to lie farthest beyond `rivals`."""
    m, pool = search.f.shape[1], np.arange(max(0, len(search.x) - _RECENT), len(search.x))
    rivals = rivals[search.violation[rivals] == 0]
    if len(pool) < search.n + 2 or not len(rivals):
        return np.empty((0, search.n))
    moved = search.rng.random((_CANDIDATES, search.n)) < search.rng.random((_CANDIDATES, 1))
    x = search.space.snap(search.x[center] + step * moved * search.rng.uniform(-1, 1, moved.shape))
    near = nearest(search, center, pool, min(_PER_VARIABLE * search.n + _SPARE, _MOST_POINTS))
    with one_thread():
        values = Surrogate(search, center, np.union1d(near, [center]))(x)
    lead = (search.f[nearest(search, center, rivals, _RIVALS), None] - values[:, :m]).max(axis=2).min(axis=0)
    lead[(values[:, m : values.shape[1] - search.equalities] > 0).any(axis=1) | ~moved.any(axis=1)] = 0
    best = lead.argsort()[-2:]
    return x[best[lead[best] > 0]]
