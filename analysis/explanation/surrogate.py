"""A Gaussian process for one output, judged by cross-validation, with ranges that are calibrated by it.

A run's points crowd, so a point that is left out is easily told from its neighbours. They are left out with it.
"""

from typing import NamedTuple

import numpy as np

from ..gaussian_process.features import Features, Points
from ..gaussian_process.process import GaussianProcess
from .box import Box

#: A range is to hold four results in five. Errors of cross-validation are smaller than those at fresh points, unless
#: they are noise. So it is set to hold more of them, by the noise as a share of the output's deviation.
_COVERAGE = ((0.01, 0.1), (0.89, 0.82))
#: A model that misses less than this share of the variation needs no rival.
_NEGLIGIBLE = 0.02
#: The rounds of fitting for each scale of the variables, and then for the better one.
_TRIAL_ROUNDS, _FURTHER_ROUNDS = 10, 18
#: The half waves of each variable's own effect, unless there are more than so many variables.
_WAVES, _MANY = 6, 40
_LEAST_STEP = 0.02
#: Ranges are calibrated by leaving out so many points at a time, which stands for places near and far from the data.
_GROUPS = (1, 3, 9, 27)
#: An error counts for a prediction if their gaps to the data differ by about this much, in the logarithm.
_BANDWIDTH, _LEAST_GAP = 0.3, 0.02
#: With up to so many points, settings that were fitted to a point flatter it, so folds are also fitted afresh.
_FEW, _FOLDS = 120, 8


class PredictedRange(NamedTuple):
    value: np.ndarray
    low: np.ndarray
    high: np.ndarray


class _Scale:
    """How a process sees the variables. With `ratios`, all that are positive go by their logarithms."""

    def __init__(self, box: Box, ratios: bool) -> None:
        self.logs = box.log | (ratios & (box.lower > 0) & (box.choices == 0))
        ends = self._bent(np.array([box.lower, box.upper]))
        self.features = Features(list(ends), box.choices, np.ones(len(box)), _WAVES if len(box) <= _MANY else 1)

    def _bent(self, x: np.ndarray) -> np.ndarray:
        x = x.astype(float)
        x[:, self.logs] = np.log(x[:, self.logs])
        return x

    def __call__(self, x: np.ndarray) -> Points:
        return self.features(self._bent(x))


def r_squared(actual: np.ndarray, predicted: np.ndarray) -> float:
    return float(1 - ((actual - predicted) ** 2).sum() / ((actual - actual.mean()) ** 2).sum())


class _Candidate(NamedTuple):
    scale: _Scale
    process: GaussianProcess
    #: For each point, what is expected without it and its close neighbours.
    predicted: np.ndarray


class ValidatedSurrogate:
    """`predicted` has for each of `actual` what the model expects without that point and its close neighbours."""

    def __init__(self, box: Box, x: np.ndarray, y: np.ndarray, noisy: bool) -> None:
        self.actual = y
        self._box = box
        self._x = x
        self._noisy = noisy
        # The warps draw in a long upper tail, so a long lower one is turned over.
        self._sign = -1.0 if y.min() < 0 and y.mean() < np.median(y) else 1.0
        self._y = self._sign * y
        distances = box.distances(x, x)
        np.fill_diagonal(distances, -1)
        self._neighbours = distances.argsort(axis=1)
        usual_gap = np.median(box.distances(box.sample(200), x).min(axis=1))
        #: For each point, how many are so close that they are left out together.
        self._crowds = (distances <= usual_gap / 2).sum(axis=1).clip(max=min(_GROUPS[-1], len(x) // 8))
        self._scale, self._process, predicted = self._best_candidate()
        self.predicted = self._sign * predicted
        self.accuracy = r_squared(y, self.predicted)
        self._calibrate(distances, self._process.warp(self._y) - self._process.warp(predicted))

    def _best_candidate(self) -> _Candidate:
        plain, ratios = _Scale(self._box, False), _Scale(self._box, True)
        scales = [plain] if np.array_equal(plain.logs, ratios.logs) else [plain, ratios]
        trials = [(scale, self._fitted(scale, slice(None), True)) for scale in scales]
        warped = self._validated(*max(trials, key=lambda trial: trial[1].evidence(self._y)))
        missed = 1 - r_squared(self._y, warped.predicted)
        if not warped.process.warp.knee or missed < _NEGLIGIBLE:
            return warped
        # A logarithm suits the many small values near a front, and may still overshoot far from it.
        straight = self._validated(plain, self._fitted(plain, slice(None), False))
        return straight if 1 - r_squared(self._y, straight.predicted) < missed / 2 else warped

    def _fitted(self, scale: _Scale, rows: np.ndarray | slice, warps: bool) -> GaussianProcess:
        process = GaussianProcess(scale.features, self._noisy, warps, _LEAST_STEP)
        process.fit(scale(self._x[rows]), self._y[rows], _TRIAL_ROUNDS)
        return process

    def _validated(self, scale: _Scale, process: GaussianProcess) -> _Candidate:
        """A process that is fitted to the end, with its predictions in the harder of the tests."""
        x, y, crowds = self._x, self._y, self._crowds
        process.fit(scale(x), y, _FURTHER_ROUNDS)
        residuals = np.empty(len(x))
        for size in np.unique(crowds):
            residuals[crowds == size] = process.left_out(self._neighbours[crowds == size, :size])[0]
        tests = [process.warp.inverse(process.warp(y) - residuals)]
        if len(x) <= _FEW:
            folds = np.random.default_rng(0).permutation(len(y)) % _FOLDS
            tests.append(np.empty(len(y)))
            for fold in range(_FOLDS):
                other = self._fitted(scale, folds != fold, bool(process.warp.knee))
                tests[-1][folds == fold] = other.warp.inverse(other.mean(scale(x[folds == fold])))
        return _Candidate(scale, process, min(tests, key=lambda predicted: r_squared(y, predicted)))

    def _unwarped(self, warped: np.ndarray) -> np.ndarray:
        return self._sign * self._process.warp.inverse(warped)

    def _calibrate(self, distances: np.ndarray, cross_validated: np.ndarray) -> None:
        """Find how many of its own deviations the process is off by, for small and for large gaps to the data."""
        neighbours, count = self._neighbours, len(self._y)
        tests = [
            (*self._process.left_out(neighbours[:, :size]), distances[np.arange(count), neighbours[:, size]])
            for size in _GROUPS
            if size <= count // 3
        ]
        if count <= _FEW // 2:
            tests.append((cross_validated, *tests[0][1:]))
        residuals, deviations, gaps = np.concatenate(tests, axis=1)
        order = np.abs(residuals / deviations).argsort()
        scores, levels = np.abs(residuals / deviations)[order], np.log(gaps[order] + _LEAST_GAP)
        self._levels = np.linspace(levels.min(), levels.max(), 24)
        weights = np.exp(-(((levels - self._levels[:, None]) / _BANDWIDTH) ** 2) / 2).cumsum(axis=1)
        noise = self._process.noise / self._process.warp(self._y).std()
        self._factors = scores[(weights >= np.interp(noise, *_COVERAGE) * weights[:, -1:]).argmax(axis=1)]

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return self._unwarped(self._process.mean(self._scale(x)))

    def predict(self, x: np.ndarray) -> PredictedRange:
        mean, deviation = self._process.predict(self._scale(x))
        gaps = self._box.distances(x, self._x).min(axis=1)
        factors = np.interp(np.log(gaps + _LEAST_GAP), self._levels, self._factors)
        reach = np.hypot(deviation, self._process.noise) * factors * self._sign
        return PredictedRange(*(self._unwarped(each) for each in (mean, mean - reach, mean + reach)))
