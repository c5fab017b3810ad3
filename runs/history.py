"""The hypervolume of a run's front against its evaluations, kept up to date at little cost."""

import numpy as np

from ..analysis.indicators import unit_hypervolume
from ..solvers.record.evaluations import Evaluations

_MOST = 80


class FrontHistory:
    """The front at evenly spaced counts of evaluations; the spacing doubles as the run grows."""

    def __init__(self, record: Evaluations) -> None:
        self._record, self._spacing = record, 1
        self._rows, self._count = np.empty(0, dtype=int), 0
        self._fronts: dict[int, np.ndarray] = {}
        self._volumes: dict[int, float] = {}
        self._scale: tuple[np.ndarray, np.ndarray] | None = None

    def _values(self, rows: np.ndarray) -> np.ndarray:
        # With many objectives the volume of a large front is too slow for a live plot.
        most = {2: 5000, 3: 2000}.get(len(self._record.layout.objectives), 250)
        return self._record.minimized(rows[:: 1 + len(rows) // most])

    def hypervolumes(self, ideal: np.ndarray, span: np.ndarray) -> tuple[list[int], list[float]]:
        """Counts of evaluations, and the hypervolume at each on about the given scale."""
        record = self._record
        while len(record) > _MOST * self._spacing:
            self._spacing *= 2
            self._fronts = {count: f for count, f in self._fronts.items() if count % self._spacing == 0}
        for count in range((self._count // self._spacing + 1) * self._spacing, len(record), self._spacing):
            self._rows = record.non_dominated_among(np.append(self._rows, np.arange(self._count, count)))
            self._fronts[count], self._count = self._values(self._rows), count
        if self._scale is None or (np.abs(np.array([ideal, span]) - self._scale) > 0.01 * span).any():
            self._scale, self._volumes = (ideal, span), {}
        for count in self._fronts.keys() - self._volumes.keys():
            self._volumes[count] = unit_hypervolume(self._fronts[count], *self._scale)
        last = unit_hypervolume(self._values(record.front()), *self._scale)
        return [*self._fronts, len(record)], [*(self._volumes[count] for count in self._fronts), last]
