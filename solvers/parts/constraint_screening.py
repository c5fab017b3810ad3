"""Keep the objectives from points that cheap constraints rule out: by dropping those, or by mending them."""

from collections import deque

import numpy as np

from ..engine.restoration import Restorer
from ..requests import Steps
from ..search import Search

#: How many of the latest admitted points are kept as places to retreat to.
_REFUGES = 200
#: The shares of the way from a refuge to a point that cannot be mended, in the order in which they are tried.
_RETREATS = np.array([0.8, 0.5, 0.2])
#: The random points among which a way in is sought, when none is found from the starts.
_SAMPLE = 200
_MOST_POLLS = 1000
#: The proposals over which the share that passes is averaged.
_RECENT = 100


def _violations(search: Search, c: np.ndarray) -> np.ndarray:
    """Infinite where the constraints could not be computed."""
    if not c.shape[1]:
        return np.full(len(c), np.inf if not search.rows else 0.0)
    return np.fmin(search.excess(c).sum(axis=1), np.inf)


def _sample(search: Search) -> np.ndarray:
    return search.space.snap(np.random.default_rng(0).uniform(*search.space.box, (_SAMPLE, search.n)))


class _Counting:
    def __init__(self, search: Search) -> None:
        self._search = search
        self.passed = 1.0
        self._proposals = 0
        self._largest_violation: float | None = None

    def take_largest_violation(self) -> float | None:
        """The largest violation among the points proposed since the last call; None if there were none."""
        largest = self._largest_violation
        self._largest_violation = None
        return largest

    def _count(self, passed: np.ndarray, c: np.ndarray | None = None) -> None:
        """Note which proposals passed, and the largest violation of their scaled values `c` in the record's units."""
        for each in passed.tolist():
            self._proposals += 1
            self.passed += (each - self.passed) / min(self._proposals, _RECENT)
        if c is not None and c.size:
            amounts = (self._search.excess(c) / self._search.c_factor).sum(axis=1)
            if len(known := amounts[np.isfinite(amounts)]):
                self._largest_violation = max(self._largest_violation or 0.0, float(known.max()))


class Barrier(_Counting):
    """Drops such points. If the equalities are cheap too, points are first moved onto them."""

    def _checked(self, x: np.ndarray) -> Steps[tuple[np.ndarray, np.ndarray]]:
        """The points as they would be evaluated, and their constraint values."""
        search = self._search
        x = search.space.snap(x)
        c = yield from search.cheap_constraints(x)
        if search.project and search.equalities and search.abilities.separate_constraints:
            x = yield from search.project(x)
            c = yield from search.cheap_constraints(x)
        return x, c

    def _judged(self, x: np.ndarray) -> Steps[tuple[np.ndarray, np.ndarray]]:
        x, c = yield from self._checked(x)
        return x, _violations(self._search, c)

    def admitted(self, x: np.ndarray) -> Steps[np.ndarray]:
        x, c = yield from self._checked(x)
        passed = _violations(self._search, c) == 0
        self._count(passed, c)
        return x[passed]

    def around(self, center: np.ndarray, trials: np.ndarray) -> Steps[np.ndarray]:
        return self.admitted(trials)

    def way_in(self, starts: np.ndarray, step: float, min_step: float) -> Steps[np.ndarray]:
        """The starts that pass; if none does, those that a search on the constraints alone finds."""
        search = self._search
        for points in (starts, _sample(search)):
            x, violations = yield from self._judged(points)
            if violations.min() > 0 and not (search.violation[search.known] == 0).any():
                x, violations = yield from self._descend(x[violations.argmin()], violations.min(), step, min_step)
            if violations.min() == 0 or (search.violation[search.known] == 0).any():
                return x[violations == 0]
        return starts[:0]

    def _descend(
        self, best: np.ndarray, least: float, step: float, min_step: float
    ) -> Steps[tuple[np.ndarray, np.ndarray]]:
        """Poll on the violation alone. Where that stalls, as in a thin region, Newton steps take over."""
        search = self._search
        axes = np.vstack([np.eye(search.n), -np.eye(search.n)])
        for _ in range(_MOST_POLLS):
            x, violations = yield from self._judged(best + axes * np.maximum(step, search.space.grain))
            if violations.min() == 0:
                return x, violations
            if violations.min() < least:
                best, least = x[violations.argmin()], violations.min()
            elif (step := step / 2) < min_step:
                break
        if least < np.inf:
            [c] = yield from search.cheap_constraints(best[None])
            best = yield from Restorer(search, cheap=True).reduce_violation(best, c, 0.0)
        return (yield from self._judged(best[None]))


class Mending(_Counting):
    """Moves such a point to a nearby one that passes. Until any point has passed, the solver must find one itself."""

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        feasible = [point for point in search.known if search.violation[point] == 0]
        self._refuges = deque(search.x[feasible], maxlen=_REFUGES)

    def _passes(self, x: np.ndarray) -> Steps[np.ndarray]:
        return _violations(self._search, (yield from self._search.cheap_constraints(x))) == 0

    def admitted(self, x: np.ndarray) -> Steps[np.ndarray]:
        search = self._search
        if search.rows and not self._refuges:
            self._refuges.extend(search.space.snap(x)[(yield from self._passes(x))])
            if not self._refuges:
                self._count(np.zeros(len(x), dtype=bool))
                return x
        x = search.space.snap(x)
        c = yield from search.cheap_constraints(x)
        violations = _violations(search, c)
        passed = violations == 0
        self._count(passed, c)
        # Where the constraints fail, the evaluation is made, so that the failure is recorded and can be seen.
        broken = ~passed & (violations < np.inf)
        for k in np.flatnonzero(broken):
            mended = yield from Restorer(search, cheap=True).reduce_violation(x[k], c[k], 0.0)
            if not np.array_equal(mended, x[k]) and (yield from self._passes(mended[None]))[0]:
                x[k], passed[k] = mended, True
        self._refuges.extend(x[passed])
        if not self._refuges and broken.any():
            sample = _sample(search)
            self._refuges.extend(sample[(yield from self._passes(sample))])
        for k in np.flatnonzero(broken & ~passed) if self._refuges else ():
            x[k] = yield from self._retreat(x[k])
        return x

    def _retreat(self, x: np.ndarray) -> Steps[np.ndarray]:
        refuges = np.array(self._refuges)
        nearest = refuges[np.linalg.norm(refuges - x, axis=1).argmin()]
        for trial in self._search.space.snap(nearest + _RETREATS[:, None] * (x - nearest)):
            if (yield from self._passes(trial[None]))[0]:
                return trial
        return nearest

    def around(self, center: np.ndarray, trials: np.ndarray) -> Steps[np.ndarray]:
        """A step that would cross a constraint goes the other way, or failing that along its edge."""
        if not self._refuges or not len(trials) or (passed := (yield from self._passes(trials))).all():
            return trials
        turned = self._search.space.snap(2 * center - trials)
        # At a bound there is no other way.
        keep = passed | np.isclose(turned, center, rtol=0, atol=1e-12).all(axis=1)
        return (yield from self.admitted(np.where(keep[:, None], trials, turned)))
