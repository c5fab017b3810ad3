"""What Gaussian processes make of a search so far: its objectives, its constraints, and where it fails."""

from typing import NamedTuple

import numpy as np

from ...analysis.gaussian_process.features import Points
from ...analysis.gaussian_process.process import GaussianProcess
from ..search import Search

#: The rounds of fitting for a new process, and for one that has only to follow a few more points.
_FIRST_ROUNDS, _LATER_ROUNDS = 12, 2
#: Of more constraints, those that are broken least often share a process.
_MOST_CONSTRAINTS = 6
_MOST_PARTIAL = 120
_FAILURES, _OTHERS = "failures", "other constraints"


class Prediction(NamedTuple):
    #: Of the objectives on their warped scales, with a row for each.
    means: np.ndarray
    deviations: np.ndarray
    #: The logarithm of the chance that the point works and is feasible.
    log_chance: np.ndarray


class Surrogates:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._features = search.space.features()
        self.objectives = [GaussianProcess(self._features, search.abilities.noisy) for _ in range(search.f.shape[1])]
        #: Further points, and their scaled objectives and constraints, of which some are NaN.
        self.partial: tuple[np.ndarray, np.ndarray] | None = None
        self._kept: dict[int | str, GaussianProcess] = {}
        #: The processes whose values must be at most 0.
        self._constraints: dict[int | str, GaussianProcess] = {}

    @property
    def is_fitted(self) -> bool:
        return self.objectives[0].rounds > 0

    @property
    def expense(self) -> float:
        """About how long it takes to choose a point with them, in units of 25 ms."""
        columns, processes = len(self._features.owners), len(self.objectives) + len(self._constraints)
        return columns / 500 + processes / 12 + columns * processes / 2500

    def fit(self, ids: np.ndarray, thoroughness: int = 1) -> None:
        search = self._search
        self._constraints = {}
        good = ids[np.isfinite(search.violation[ids])]
        points = self._features(search.x[good])

        def fit_one(process: GaussianProcess, points: Points, values: np.ndarray) -> None:
            process.fit(points, values, thoroughness * (_LATER_ROUNDS if process.rounds else _FIRST_ROUNDS))

        for k, process in enumerate(self.objectives):
            fit_one(process, *self._with_partial(points, search.f[good, k], k))
        for key, values in self._costly_constraints(good).items():
            column = None if isinstance(key, str) else len(self.objectives) + key
            fit_one(self._condition(key), *self._with_partial(points, values, column))
        if len(good) < len(ids):
            failed = np.where(np.isinf(search.violation[ids]), 1.0, -1.0)
            fit_one(self._condition(_FAILURES), self._features(search.x[ids]), failed)

    def _with_partial(self, points: Points, values: np.ndarray, column: int | None) -> tuple[Points, np.ndarray]:
        """The data of one output, with the partial results that have a value for it."""
        if self.partial is None or column is None:
            return points, values
        x, outputs = self.partial
        rows = np.flatnonzero(np.isfinite(outputs[:, column]))[-_MOST_PARTIAL:]
        more = self._features(x[rows])
        return Points(*map(np.vstack, zip(points, more, strict=True))), np.append(values, outputs[rows, column])

    def _condition(self, key: int | str) -> GaussianProcess:
        if key not in self._kept:
            self._kept[key] = GaussianProcess(self._features, self._search.abilities.noisy, warps=key != _FAILURES)
        self._constraints[key] = self._kept[key]
        return self._kept[key]

    def _costly_constraints(self, ids: np.ndarray) -> dict[int | str, np.ndarray]:
        """The values of the inequalities that have been broken, unless they can be checked for nothing."""
        search = self._search
        inequalities = search.c.shape[1] - search.equalities
        c = (search.c[ids] - search.tolerances)[:, :inequalities]
        broken = (c > 0).sum(axis=0)
        broken[[k for k in range(inequalities) if search.abilities.is_cheap(k)]] = 0
        ranked = [k for k in (-broken).argsort(kind="stable").tolist() if broken[k]]
        own, others = ranked[:_MOST_CONSTRAINTS], ranked[_MOST_CONSTRAINTS:]
        values: dict[int | str, np.ndarray] = {k: c[:, k] for k in own}
        if others:
            values[_OTHERS] = c[:, others].max(axis=1)
        return values

    def predict(self, x: np.ndarray) -> Prediction:
        from scipy.special import log_ndtr

        points = self._features(x)
        trends = self.objectives[0].trends_at(points) if self.partial is None else None
        means, deviations = np.array([process.predict(points, trends) for process in self.objectives]).swapaxes(0, 1)
        log_chance = np.zeros(len(x))
        for key, process in self._constraints.items():
            mean, deviation = process.predict(points, None if key == _FAILURES else trends)
            log_chance += log_ndtr((process.warp(np.zeros(1)) - mean) / deviation)
        return Prediction(means, deviations, log_chance)

    def values(self, warped: np.ndarray) -> np.ndarray:
        """The objectives in the search's own terms, with a row for each point."""
        return np.column_stack(
            [process.warp.inverse(row) for process, row in zip(self.objectives, warped, strict=True)]
        )

    def expect(self, x: np.ndarray) -> None:
        """Take this point as good as evaluated."""
        point = self._features(x[None])
        for process in (*self.objectives, *self._constraints.values()):
            process.expect(point)
