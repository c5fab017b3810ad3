"""A Gaussian process for one output, on a warped scale.

Its covariance is Matérn 5/2 with a length for each variable, plus a plane, a quadratic, a sum of one function
for each variable, an effect for each value of each choice, and noise.
Their weights, the lengths and the warp are those of greatest posterior density.
Equation numbers are those of Rasmussen and Williams, Gaussian Processes for Machine Learning (2006).
"""

from typing import Any

import numpy as np

from ..linear_algebra import squared_distances
from .features import Features, Points
from .warps import Warp, warps_for

#: The normal priors, as mean and deviation, of the logarithms of the trends' weights beside a Matérn part of weight 1.
_TREND_PRIORS = [(0.0, 1.5), (-1.0, 1.5), (-1.0, 1.5)]
#: The same for the variance of the noise, without and with noise declared. Some is allowed for kinks and steps.
_NOISE_PRIORS = {False: (-9.0, 3.0), True: (-4.0, 2.0)}
#: The same for a length. Its mean is for one variable: distances grow with the root of their number.
_LENGTH_PRIOR = (-1.0, 1.3)
#: The deviation for a choice's length, which few results cannot tell well.
_CHOICE_LENGTH_SPREAD = 1.0
#: The same for the weight of a choice's effects, before it is shared among the variables. These mostly add up.
_EFFECT_PRIOR = (2.0, 0.6)
#: Where a choice has properties, these may explain all of its effects, or none.
_EFFECT_PRIOR_BESIDE_PROPERTIES = (0.5, 2.0)
#: A setting stays within so many deviations of its prior's mean, and the noise above a level that rounding allows.
_REACH, _LEAST_NOISE = 5.0, -14.0
#: The variance of the constant, which is all but free.
_LEVEL = 10.0
#: Resilient propagation: each setting's first, least and largest step, and its change when the slope keeps or turns.
_FIRST_STEP, _LEAST_STEP, _LARGEST_STEP, _FASTER, _SLOWER = 0.3, 0.2, 0.6, 1.3, 0.5
#: Gauss and Hermite's rule for a mean under the normal distribution.
_NODES, _WEIGHTS = np.array([-1, 0, 1]) * np.sqrt(3), np.array([1, 4, 1]) / 6


def _trends(a: Points, b: Points, count: int) -> list[np.ndarray]:
    """The covariances of the three trends, each about 1 in size."""
    plane = a.places @ b.places.T
    plane *= 12 / count
    return [plane, plane * plane, a.waves @ b.waves.T / count]


def _distances(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    squared = squared_distances(a, b)
    return np.sqrt(squared, out=squared)


def _matern(r: np.ndarray, decay: np.ndarray) -> np.ndarray:
    """(4.17), where `r` includes the root of 5 and `decay` is exp(-r)."""
    covariance = r * (1 / 3)
    covariance += 1
    covariance *= r
    covariance += 1
    covariance *= decay
    return covariance


def _inverse_root(covariance: np.ndarray) -> np.ndarray:
    """The inverse of the Cholesky factor. Where rounding spoils that, more noise is assumed."""
    from scipy.linalg import lapack

    routines: Any = lapack
    jitter = 1e-9 * covariance.diagonal().max()
    while True:
        root, fault = routines.dpotrf(covariance, lower=True)
        if not fault:
            return routines.dtrtri(root, lower=True, overwrite_c=True)[0]
        covariance, jitter = covariance + jitter * np.eye(len(root)), 10 * jitter


class GaussianProcess:
    """Keeps its settings from one `fit` to the next, so that a few rounds are enough to follow new data."""

    def __init__(self, features: Features, noisy: bool, warps: bool = True, least_step: float = _LEAST_STEP) -> None:
        self._least_step = least_step
        self._owners, self._warps = features.owners, warps
        self._count = count = len(features.is_choice)
        length = (_LENGTH_PRIOR[0] + np.log(count) / 2, _LENGTH_PRIOR[1])
        bare = features.is_choice & ~features.has_properties
        lengths = [(length[0], _CHOICE_LENGTH_SPREAD) if flag else length for flag in bare]
        self._effect_owners = features.effect_owners
        effects = [_EFFECT_PRIOR if flag else _EFFECT_PRIOR_BESIDE_PROPERTIES for flag in bare[features.is_choice]]
        effects = [(mean - np.log(count), spread) for mean, spread in effects]
        self._mean, self._spread = np.array(lengths + effects + _TREND_PRIORS + [_NOISE_PRIORS[noisy]]).T
        #: The logarithms of the lengths, of the effects' and the trends' weights, and of the noise.
        self._settings = self._mean.copy()
        self._steps, self._signs = np.full(len(self._mean), _FIRST_STEP), np.zeros(len(self._mean))
        self.warp = Warp(0.0)
        #: How many rounds of fitting it has had.
        self.rounds = 0

    @property
    def lengths(self) -> np.ndarray:
        return np.exp(self._settings[: self._count])

    @property
    def noise(self) -> float:
        """The standard deviation of one measurement, on the warped scale."""
        return float(np.sqrt(self._variance * np.exp(self._settings[-1])))

    def fit(self, points: Points, y: np.ndarray, rounds: int) -> None:
        self._points = points
        trends = _trends(points, points, self._count)
        warps = warps_for(y) if self._warps else [Warp(float(y.mean()))]
        warped = np.column_stack([warp(y) for warp in warps])
        centres = warped.mean(axis=0)
        slopes = np.array([warp.log_slope(y) for warp in warps])
        for remaining in range(rounds, -1, -1):
            r, decay = self._factorize(trends)
            whitened = self._root @ (warped - centres)
            # The overall variance has a closed form, and is put into the likelihood (5.8).
            variances = np.maximum((whitened**2).mean(axis=0), 1e-200)
            best = int((slopes - len(y) / 2 * np.log(variances)).argmax())
            self._weights, self._variance = self._root.T @ whitened[:, best], variances[best]
            self.warp, self._centre = warps[best], centres[best]
            if remaining:
                self._climb(self._gradient(trends, r, decay))
        self.rounds += rounds

    def condition(self, points: Points, warped: np.ndarray, repeats: np.ndarray) -> None:
        """Keep all settings, and take these data instead. Each is the mean of so many `repeats`."""
        self._points = points
        self._factorize(_trends(points, points, self._count), repeats)
        self._weights = self._root.T @ (self._root @ (warped - self._centre))

    def _factorize(self, trends: list[np.ndarray], repeats: np.ndarray | int = 1) -> tuple[np.ndarray, np.ndarray]:
        *self._trend_weights, noise = np.exp(self._settings[-len(trends) - 1 :]).tolist()
        self._effect_weights = np.exp(self._settings[self._count : -len(trends) - 1])[self._effect_owners]
        self._stretch = (np.sqrt(5) / self.lengths)[self._owners]
        self._places = self._points.places * self._stretch
        decay = np.exp(-(r := _distances(self._places, self._places)))
        covariance = self._with_effects(self._with_trends(_matern(r, decay), trends), self._points)
        covariance.flat[:: len(r) + 1] += noise / repeats
        self._root = _inverse_root(covariance)
        return r, decay

    def _with_trends(self, matern: np.ndarray, trends: list[np.ndarray]) -> np.ndarray:
        matern += _LEVEL
        for weight, trend in zip(self._trend_weights, trends, strict=True):
            matern += weight * trend
        return matern

    def _with_effects(self, covariance: np.ndarray, points: Points) -> np.ndarray:
        if len(self._effect_weights):
            covariance += (points.effects * self._effect_weights) @ self._points.effects.T
        return covariance

    def _gradient(self, trends: list[np.ndarray], r: np.ndarray, decay: np.ndarray) -> np.ndarray:
        """Of the log posterior, by (5.9)."""
        pull = np.outer(self._weights, self._weights / self._variance) - self._root.T @ self._root
        by_trends = [weight * np.vdot(pull, trend) for weight, trend in zip(self._trend_weights, trends, strict=True)]
        by_noise = np.exp(self._settings[-1]) * pull.trace()
        effects = self._points.effects
        by_effects = np.bincount(self._effect_owners, ((pull @ effects) * effects).sum(axis=0) * self._effect_weights)
        pull *= (1 + r) * decay
        places = self._places
        by_columns = 2 / 3 * (pull.sum(axis=1) @ places**2 - ((pull @ places) * places).sum(axis=0))
        likelihood = np.concatenate([np.bincount(self._owners, by_columns), by_effects, by_trends, [by_noise]]) / 2
        return likelihood - (self._settings - self._mean) / self._spread**2

    def _climb(self, gradient: np.ndarray) -> None:
        signs = np.sign(gradient)
        self._steps = (self._steps * np.where(signs == self._signs, _FASTER, _SLOWER)).clip(
            self._least_step, _LARGEST_STEP
        )
        self._signs = signs
        moved = self._settings + signs * self._steps
        self._settings = moved.clip(self._mean - _REACH * self._spread, self._mean + _REACH * self._spread)
        self._settings[-1] = max(self._settings[-1], _LEAST_NOISE)

    def _against_data(self, points: Points, trends: list[np.ndarray] | None = None) -> np.ndarray:
        r = _distances(points.places * self._stretch, self._places)
        return self._with_effects(self._with_trends(_matern(r, np.exp(-r)), trends or self.trends_at(points)), points)

    def trends_at(self, points: Points) -> list[np.ndarray]:
        """These are the same for all processes with the same data."""
        return _trends(points, self._points, self._count)

    def _prior(self, points: Points) -> np.ndarray:
        plane = (points.places**2).sum(axis=1) * (12 / self._count)
        own = 1 + points.effects**2 @ self._effect_weights
        return self._with_trends(own, [plane, plane**2, (points.waves**2).sum(axis=1) / self._count])

    def predict(self, points: Points, trends: list[np.ndarray] | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the standard deviation of the value without noise, on the warped scale: (2.25) and (2.26)."""
        across = self._against_data(points, trends)
        explained = across @ self._root.T
        left = self._prior(points) - np.einsum("ij,ij->i", explained, explained)
        return across @ self._weights + self._centre, np.sqrt(self._variance * np.maximum(left, 1e-12))

    def mean(self, points: Points) -> np.ndarray:
        """The mean of `predict` alone, which is quicker."""
        return self._against_data(points) @ self._weights + self._centre

    def evidence(self, y: np.ndarray) -> float:
        """The log likelihood (5.8) of the values that it was fitted to, but for a constant."""
        return float(self.warp.log_slope(y) - len(y) / 2 * np.log(self._variance) + np.log(self._root.diagonal()).sum())

    def left_out(self, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The residual and its standard deviation at the first of each row of points, were that row left out.

        This is (5.12) for a block of points, on the warped scale.
        """
        precision = self._root.T @ self._root
        covariance = np.linalg.inv(precision[groups[:, :, None], groups[:, None, :]])[:, 0]
        return (covariance * self._weights[groups]).sum(axis=1), np.sqrt(self._variance * np.abs(covariance[:, 0]))

    def unwarped(self, points: Points, misfit: np.ndarray | float = 0.0) -> tuple[np.ndarray, np.ndarray]:
        """The mean of many measurements at each point and its standard error, on the output's own scale.

        `misfit` is a variance on the warped scale that adds to the error.
        """
        mean, deviation = self.predict(points)
        spread = np.hypot(deviation, self.noise)
        value = _WEIGHTS @ self.warp.inverse(mean + _NODES[:, None] * spread)
        error = np.sqrt(deviation**2 + misfit)
        return value, (self.warp.inverse(mean + error) - self.warp.inverse(mean - error)) / 2

    def expect(self, point: Points) -> None:
        """Take one point as measured with its expected value, which changes no mean but leaves less doubt near it."""
        explained = self._root @ self._against_data(point)[0]
        noise, size = np.exp(self._settings[-1]), len(explained)
        pivot = np.sqrt(max(self._prior(point)[0] - explained @ explained, 0) + noise)
        root = np.zeros((size + 1, size + 1))
        root[:size, :size], root[size] = self._root, np.append(-explained @ self._root, 1) / pivot
        self._root, self._weights = root, np.append(self._weights, 0)
        self._points = Points(*map(np.vstack, zip(self._points, point, strict=True)))
        self._places = self._points.places * self._stretch
