"""The front that `auto` works on: its scale, what a new point adds to it, and where to work next."""

from typing import NamedTuple

import moocore
import numpy as np

from ...analysis.dominance import non_dominated, normalized
from ..parts.archive import Archive
from ..search import Search

_REFERENCE = 1.1
#: A point that gains less than this in one objective per unit lost in another does not set the scale.
_TRADE_OFF = 2e-3
#: What counts as gained, in place of hypervolume, by removing all violation and by the first feasible point.
_WORTH_OF_FEASIBILITY, _WORTH_OF_THE_FIRST = 0.2, 0.3
#: The scale is renewed after a gain of this size, or when one point in so many is new.
_LARGE_GAIN, _RESCALE_EVERY = 1e-3, 40
#: A span shrinks to no less than this share at once, or one odd front would collapse it. So many rounds settle it.
_LEAST_SHRINK, _SETTLING_ROUNDS = 0.3, 8
#: No step starts from a point beyond this on the unit scale, where it is poor in one objective for a trifle in another.
_OUTSKIRTS = 1.3
#: An aim is widened by this share, so that its edges can be reached. Of points outside it, so many are worked from.
_AIM_MARGIN, _FEWEST_NEAR_AIM = 0.02, 3
#: A target's small weight on every objective, which rules out ties.
_TIE_BREAK = 0.01
#: The usual chance of working at an end. Otherwise it is the most isolated of so many random points.
_AT_AN_END, _TOURNAMENT = 0.15, 4
#: Thinning forgets this share. Each point's room is scaled by chance, or both of a close pair would go.
_FORGOTTEN, _ROOM_FACTORS = 0.2, (0.3, 1)
#: Beyond so many objectives the hypervolume is too slow, and a squared distance stands in.
_MOST_EXACT = 3
_LARGEST = 3000


class Target(NamedTuple):
    """A way to rank points near one part of the front: the largest weighted excess over `reference`."""

    weights: np.ndarray
    reference: np.ndarray
    #: A small weight on every objective, which rules out weakly optimal points.
    tie_break: np.ndarray

    def __call__(self, f: np.ndarray) -> np.ndarray:
        excess = np.where(self.weights > 0, self.weights * (f - self.reference), -np.inf)
        return excess.max(axis=-1) + f @ self.tie_break


class Frontier:
    """The feasible non-dominated points or, while there is none, the least infeasible one.

    With an `aim` (lower and upper corner in scaled objectives), only what lies in that box counts.
    """

    def __init__(self, search: Search, aim: np.ndarray | None) -> None:
        self._search, self._aim = search, aim
        self.m = search.f.shape[1]
        self._archive = Archive(self.m)
        self._closest = int(search.violation.argmin())
        self.ideal, self.span = np.zeros(self.m), np.ones(self.m)
        self._unscaled = 0
        #: The points to work from, their values scaled to the unit box, and all points so scaled.
        self.ids, self.y, self._all = np.array([self._closest]), np.zeros((1, self.m)), np.zeros((self.m, 0))
        self._visits: dict[int, int] = {}

    @property
    def feasible(self) -> bool:
        return len(self._archive) > 0

    def scaled(self, f: np.ndarray) -> np.ndarray:
        return (f - self.ideal) / self.span

    def add(self, point: int) -> float:
        """Offer a point, and return its gain: a share of the hypervolume, or of the violation."""
        search, violation = self._search, self._search.violation[point]
        if violation > 0:
            if self.feasible or violation >= search.violation[self._closest]:
                return 0.0
            gain = _WORTH_OF_FEASIBILITY * (1 - violation / search.violation[self._closest])
            self._closest, self.ids = point, np.array([point])
            return gain
        f = search.f[point]
        if self._archive.rejects(f):
            return 0.0
        y = self.scaled(f)
        gain = self.gain(y) if self.feasible else _WORTH_OF_THE_FIRST
        self._archive.add(point, f, 0.0)
        self._unscaled += 1
        self._refresh(rescale=self._unscaled > len(self._archive) // _RESCALE_EVERY or gain > _LARGE_GAIN)
        return gain

    def add_all(self, ids: list[int]) -> None:
        search = self._search
        feasible = np.array([point for point in ids if search.violation[point] == 0], dtype=int)
        best = feasible[non_dominated(search.f[feasible])]
        self._archive.merge(best.tolist(), search.f[best], 0.0)
        for _ in range(_SETTLING_ROUNDS * self.feasible):
            self._refresh(rescale=True)

    def _refresh(self, rescale: bool) -> None:
        if len(self._archive) > _LARGEST:
            self._thin()
        f, ids = self._archive.z, self._archive.ids
        if rescale:
            self._unscaled = 0
            # Judged on the present scale alone, a scale that has become too narrow would stay so.
            first, second = (
                non_dominated(y + _TRADE_OFF * y.sum(axis=1, keepdims=True))
                for y in (self.scaled(f.T), normalized(f.T))
            )
            proper = f.compress(first | second, axis=1)
            low, high = proper.min(axis=1), proper.max(axis=1)
            if self._aim is not None:
                low, high = (
                    np.where(np.isfinite(side), side, end) for side, end in zip(self._aim, (low, high), strict=True)
                )
            self.ideal = low
            self.span = np.where(high > low, np.maximum(high - low, _LEAST_SHRINK * self.span), self.span)
        self._all = (f - self.ideal[:, None]) / self.span[:, None]
        if self._aim is None:
            inside = self._all.max(axis=0) <= max(_OUTSKIRTS, self._all.max(axis=0).min())
        else:
            outside = np.maximum(self._aim[0][:, None] - f, f - self._aim[1][:, None]) / self.span[:, None]
            outside = outside.max(axis=0)
            last = min(_FEWEST_NEAR_AIM, len(ids)) - 1
            inside = outside <= max(0.0, np.partition(outside, last)[last])
        self.ids, self.y = ids[inside], self._all.compress(inside, axis=1).T

    def _thin(self) -> None:
        """Forget the most crowded, so that the cost of a step does not grow with the run."""
        from scipy.spatial import KDTree

        y = self.scaled(self._archive.z.T)
        room = np.asarray(KDTree(y).query(y, k=2)[0])[:, 1] * self._search.rng.uniform(*_ROOM_FACTORS, len(y))
        room[y.argmin(axis=0)] = np.inf
        self._archive.remove(self._archive.ids[room <= np.quantile(room, _FORGOTTEN)].tolist())

    def lead(self, y: np.ndarray, rivals: np.ndarray) -> np.ndarray:
        """How far each row of `y` lies beyond the scaled points `rivals`; negative if it is dominated."""
        worst = rivals[:, :1] - y[:, 0]
        for j in range(1, self.m):
            np.maximum(worst, rivals[:, j : j + 1] - y[:, j], out=worst)
        lead = worst.min(axis=0)
        if self._aim is not None:
            return np.minimum(lead, np.minimum(y + _AIM_MARGIN, 1 + _AIM_MARGIN - y).min(axis=1))
        return lead

    def gain(self, y: np.ndarray, extra: np.ndarray | None = None) -> float:
        """The hypervolume that the scaled point `y` would add, as a share of the box that holds it all."""
        front = self._all if extra is None else np.hstack([self._all, extra.T])
        if self._aim is not None and (y.min() < -_AIM_MARGIN or y.max() > 1 + _AIM_MARGIN):
            return 0.0
        above = front > y[:, None]
        count = above.sum(axis=0)
        if not count.all():
            return 0.0
        if self.m > _MOST_EXACT:
            return min(float((front - y[:, None]).max(axis=0).min()), 1.0) ** 2
        box = np.maximum(_REFERENCE, y + (_REFERENCE - 1))
        # A point that is worse in one objective alone cuts off the new volume there.
        corner = np.minimum(box, np.where(above & (count == 1), front, np.inf).min(axis=1))
        volume = (corner - y).prod()
        if self.m == 3:
            inside = front.compress((front < corner[:, None]).all(axis=0), axis=1).T
            volume -= moocore.hypervolume(np.maximum(inside, y), ref=corner) if len(inside) else 0.0
        return max(float(volume / (box - np.minimum(y, 0)).prod()), 0.0)

    def distances(self, k: int) -> np.ndarray:
        """The squared distances of all working points from the k-th."""
        offsets = self.y - self.y[k]
        return np.einsum("ij,ij->i", offsets, offsets)

    def neighbours(self, k: int, count: int) -> np.ndarray:
        """The positions of the working points nearest the k-th, the nearest first, without itself."""
        distance = self.distances(k)
        near = distance.argpartition(count + 1)[: count + 1] if len(distance) > count + 1 else np.arange(len(distance))
        return near[distance[near].argsort(kind="stable")][1:]

    def target(self, reference: np.ndarray, objective: int | None = None) -> Target:
        """Improve on the scaled point `reference` in all objectives alike, or in one alone."""
        weights = np.ones(self.m) if objective is None else np.eye(self.m)[objective]
        return Target(weights / self.span, self.ideal + reference * self.span, _TIE_BREAK / self.span)

    def pick(self, extreme_chance: float = _AT_AN_END) -> tuple[int, Target]:
        """The position of a point to work from, preferably an isolated one or an end, and its target."""
        rng, size = self._search.rng, len(self.ids)
        if self._aim is None and rng.random() < max(extreme_chance, 1 / (size + 1)):
            target = self.target(np.zeros(self.m), int(rng.integers(self.m)))
            return int(target(self._search.f[self.ids]).argmin()), target
        best, most = 0, -1.0
        for k in rng.integers(size, size=_TOURNAMENT).tolist():
            distance = self.distances(k)
            rank = min(self.m, size - 1)
            room = np.partition(distance, rank)[rank] / (1 + self._visits.get(int(self.ids[k]), 0)) ** 0.5
            if room > most:
                best, most = k, room
        self._visits[int(self.ids[best])] = self._visits.get(int(self.ids[best]), 0) + 1
        return best, self.target(self.y[best] if self._aim is None else self.y[best].clip(0, 1))

    def merit(self, point: int, target: Target) -> tuple[float, float]:
        """Orders points: the smaller violation first, then the better value of the target."""
        violation = float(self._search.violation[point])
        return violation, float(target(self._search.f[point])) if violation < np.inf else 0.0
