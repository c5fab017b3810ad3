"""The hypervolume of a run's front against its evaluations, kept up to date at little cost."""

import numpy as np

from ..analysis.indicators import unit_hypervolume
from ..solvers.record.evaluations import Evaluations

#: A curve has so many volumes at most, and fewer where each must be estimated.
_MOST_COUNTS, _MOST_ESTIMATED = 80, 20
#: By the number of objectives, the most points whose volume is quick enough for a live plot.
_MOST_POINTS, _MOST_POINTS_BEYOND = {2: 20_000, 3: 5000, 4: 1500}, 1000


class FrontHistory:
    """The front at evenly spaced counts of evaluations; the spacing doubles as the run grows."""

    def __init__(self, record: Evaluations) -> None:
        self._record = record
        self._begin()

    def _begin(self) -> None:
        self._estimates, self._spacing = self._record.estimates, 1
        self._rows, self._count = np.empty(0, dtype=int), 0
        self._fronts: dict[int, np.ndarray] = {}
        self._volumes: dict[int, float] = {}
        self._scale: tuple[np.ndarray, np.ndarray] | None = None

    def _values(self, rows: np.ndarray) -> np.ndarray:
        most = _MOST_POINTS.get(len(self._record.layout.objectives), _MOST_POINTS_BEYOND)
        return self._record.minimized(rows[:: 1 + len(rows) // most])

    def hypervolumes(self, ideal: np.ndarray, span: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Counts of evaluations, and the hypervolume at each on about the given scale."""
        record = self._record
        if record.estimates is not self._estimates:
            self._begin()
        most = _MOST_COUNTS if len(record.layout.objectives) in _MOST_POINTS else _MOST_ESTIMATED
        while len(record) > most * self._spacing:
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
        volumes = [*(self._volumes[count] for count in self._fronts), last]
        # The true volume never falls, and that of a sample of a front is below it, so the best so far is nearer.
        return np.array([*self._fronts, len(record)]), np.maximum.accumulate(volumes)
