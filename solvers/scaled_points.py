"""The evaluated points as a solver sees them: in search coordinates, minimized, and divided by their typical sizes."""

import numpy as np

from ..problems.sentinels import Sentinels
from ..problems.tolerances import Tolerances
from .record.evaluations import Evaluations, with_room


class ScaledPoints:
    """The arrays behind a `Search`, which explains them. Only the engine adds to them."""

    def __init__(self, record: Evaluations, n: int, scale: bool) -> None:
        self.record = record
        self._scale = scale
        self.rows: list[int] = []
        self.x = self._x = np.empty((0, n))
        #: `values` has the columns of `f` and then those of `c`, and `factor` has their factors.
        self.f = self.c = self.values = np.empty((0, 0))
        self.factor = self.f_factor = self.c_factor = np.empty(0)
        self.violation = self._violation = np.empty(0)
        # The record has its own of these two, but what that has seen depends on the order of arrival.
        self.tolerances = Tolerances(record.layout)
        self._sentinels = Sentinels(record.layout)
        #: The sizes of the cheap constraints, if they were called before any evaluation; 0 where unknown.
        self._cheap_sizes = np.empty(0)

    @property
    def _outputs(self) -> np.ndarray:
        # Estimates under noise change as the run goes, so a solver that saw them could not be resumed.
        return self.record.measured if self.record.layout.noisy else self.record.y

    def add(self, x: np.ndarray, rows: list[int]) -> None:
        """Give the next ids to these rows of the record. The first batch sets the scales."""
        y = self._outputs.take(rows, axis=0)
        first, end = len(self.rows), len(self.rows) + len(rows)
        if not first:
            self._sentinels = Sentinels(self.record.layout)
        self._sentinels.observe(y)
        y[self._sentinels.among(y).any(axis=1)] = np.nan
        if not first:
            self._set_scales(y)
        if end > len(self._x):
            self._x, self.values, self._violation = (with_room(a, end) for a in (self._x, self.values, self._violation))
        m, failed = len(self.f_factor), np.isnan(y[:, 0])
        self._observe(y[:, m:])
        self._x[first:end] = x
        np.multiply(y, self.factor, out=self.values[first:end])
        self._violation[first:end] = self._violations(y[:, m:], rows)
        if failed.any():
            self.values[first:end][failed, :m] = self._violation[first:end][failed] = np.inf
        self.rows += rows
        self.x = self._x[:end]
        self.f, self.c = self.values[:end, :m], self.values[:end, m:]
        self.violation = self._violation[:end]

    def scaled(self, constraints: np.ndarray) -> np.ndarray:
        """Learn from constraint values that cost no evaluation, and scale them."""
        if not self.rows and not self._cheap_sizes.size:
            self.tolerances = Tolerances(self.record.layout)
            self._cheap_sizes = _sizes(constraints, 0)
            self.c_factor = self._factors(self._cheap_sizes)
        self._observe(constraints)
        return constraints * self.c_factor

    def _violations(self, constraints: np.ndarray, rows: list[int]) -> np.ndarray | float:
        broken = (self.tolerances.excess(constraints) * self.c_factor).sum(axis=1) if len(self.c_factor) else 0.0
        return broken + np.isin(rows, list(self.record.outside)) if self.record.outside else broken

    def _observe(self, constraints: np.ndarray) -> None:
        if self.tolerances.observe(constraints) and self.rows:
            again = self._violations(self._outputs[self.rows, len(self.f_factor) :], self.rows)
            self.violation[:] = np.where(np.isinf(self.violation), np.inf, again)

    def _factors(self, sizes: np.ndarray) -> np.ndarray:
        return 1 / np.where(sizes > 0, sizes, 1.0) if self._scale else np.ones(len(sizes))

    def _set_scales(self, y: np.ndarray) -> None:
        layout = self.record.layout
        m = len(layout.objectives)
        sizes = _sizes(y, m)
        if self._cheap_sizes.size:
            # Screened points tend to lie on the constraints' edges, where their values say nothing of their sizes.
            sizes[m:] = np.where(self._cheap_sizes > 0, self._cheap_sizes, sizes[m:])
        else:
            self.tolerances = Tolerances(layout)
        self.factor = self._factors(sizes) * np.append(layout.signs, np.ones(len(sizes) - m))
        self.f_factor, self.c_factor = self.factor[:m], self.factor[m:]
        self.values = np.empty((0, y.shape[1]))


def _sizes(y: np.ndarray, m: int) -> np.ndarray:
    """The size of each of `m` objectives is its spread, a constraint's its distance from 0; 0 where unknown."""
    y, size = y[np.isfinite(y).all(axis=1)], np.zeros(y.shape[1])
    if len(y):
        # Medians ignore outliers.
        deviation = np.abs(y - np.append(np.median(y[:, :m], axis=0), np.zeros(y.shape[1] - m)))
        for estimate in (np.abs(y).max(axis=0), deviation.max(axis=0), np.median(deviation, axis=0)):
            size = np.where(estimate > 1e-12 * np.median(np.abs(y), axis=0), estimate, size)
    return size
