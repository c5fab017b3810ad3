"""Gaussian processes that stand in for a slow model near one design, over its variables and its uncertain constants."""

from collections.abc import Callable

import numpy as np

from ...analysis.explanation.box import Box
from ...analysis.explanation.surrogate import ValidatedSurrogate
from ...problems.layout import Output
from .sampling import Scattering

#: The evaluations that are fitted: the nearest ones, and some of the others that lie far apart.
_NEAR, _FAR = 90, 50
#: The box holds all but this share of each input's cases, on each side.
_OUTERMOST = 1e-6


def _box(scattering: Scattering, points: np.ndarray) -> Box:
    variables = scattering.layout.variables
    seen = np.array([points.min(axis=0), points.max(axis=0)])
    designs = np.where(np.isfinite(scattering.bounds), scattering.bounds, seen)[:, : len(variables)]
    extremes = np.full((2, len(scattering.scatter)), [[_OUTERMOST], [1 - _OUTERMOST]])
    corners = np.vstack([seen, scattering.nominal(designs), scattering.points(designs, extremes)])
    lower, upper = corners.min(axis=0), corners.max(axis=0)
    constants = [0] * len(scattering.constants)
    log = np.array([each.log for each in variables] + constants, dtype=bool) & (lower > 0)
    choices = np.array([len(each.choices) for each in variables] + constants)
    upper = np.where(upper > lower, upper, lower + 1)
    return Box(lower, upper, log, tuple(np.arange(count, dtype=float) for count in choices), choices)


class Emulator:
    """Fitted to the outputs `y` at these `points`, around the design `x`. What formulas give needs no model."""

    def __init__(self, scattering: Scattering, points: np.ndarray, y: np.ndarray, x: np.ndarray) -> None:
        self._scattering = scattering
        worked = ~np.isnan(y).any(axis=1)
        points, y = points[worked], y[worked]
        self._box = box = _box(scattering, points)
        # Samples lie around the design, however far their constants are off.
        designs = scattering.nominal(points[:, : len(x)])
        is_scattered = (designs != points).any(axis=1)
        order = np.lexsort([box.distances(scattering.nominal(x), designs)[0], ~is_scattered])
        near = np.concatenate([order[is_scattered[order]][:_NEAR], order[~is_scattered[order]][:_NEAR]])
        far = np.setdiff1d(order, near)
        rows = np.append(near, far[box.spread_out(points[far], _FAR)])
        exact = self._by_formulas(points[:1])
        self._models = {
            k: self._fitted(output, points[rows], y[rows, k])
            for k, output in enumerate(scattering.layout.outputs)
            if k not in exact
        }

    def _by_formulas(self, points: np.ndarray) -> dict[int, np.ndarray]:
        layout = self._scattering.layout
        m, p, _ = layout.sizes
        found = self._scattering.problem.model.derived(points, {})
        return {k: values - (layout.easing[k - m] if m <= k < m + p else 0) for k, values in found.items()}

    def _fitted(self, output: Output, points: np.ndarray, values: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        if not np.ptp(values):
            return lambda at: np.full(len(at), values[0])
        # A stress is easier to model than its distance from a limit, as it has a logarithm.
        model = ValidatedSurrogate(self._box, points, output.quantity_from(values), self._scattering.layout.noisy)
        return lambda at: output.values_from(model(at.clip(self._box.lower, self._box.upper)))

    def __call__(self, points: np.ndarray) -> np.ndarray:
        columns = self._by_formulas(points) | {k: model(points) for k, model in self._models.items()}
        y = np.column_stack([columns[k] for k in sorted(columns)])
        return np.where(np.isfinite(y).all(axis=1, keepdims=True), y, np.nan)
