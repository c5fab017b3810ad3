"""A run's first evaluations. They set the solver's scales, and show early that a model fails everywhere."""

from collections.abc import Callable

import numpy as np

from ...problems.sentinels import Sentinels
from ..record.evaluations import Evaluations
from ..space import Space, keys_of
from .budget_and_retries import Budget, Outage

#: If this many of the solver's first points fail, and twice as many of our own, the run ends.
_FIRST_TRIES = 10
#: An asynchronous run goes on when this share of its start points is evaluated, and at least so many.
_QUORUM, _FEWEST = 0.6, 5


def require_a_success(record: Evaluations) -> None:
    if record.paid and len(record.failures) == len(record):
        rows = [row for row in range(record.earlier, len(record)) if row not in record.excused]
        record.excused.update(rows)
        raise Outage(
            f"all of the first {len(rows)} evaluations failed. The first error was:\n{record.failures[rows[0]]}\n"
            "If the model works only in a small region, give it a start point there."
        )


class FirstEvaluations:
    """Evaluates start points. `permitted` keeps those of our own that the solver would let the objectives see."""

    def __init__(
        self,
        space: Space,
        record: Evaluations,
        budget: Budget,
        seed: int,
        permitted: Callable[[np.ndarray], np.ndarray],
    ) -> None:
        self._space = space
        self._record = record
        self._budget = budget
        self._seed = seed
        self._permitted = permitted
        #: By key: each point that has been evaluated, and its row.
        self.found: dict[int, tuple[np.ndarray, int]] = {}

    def _any_works(self, rows: list[int]) -> bool:
        record = self._record
        f = record.y[[row for row in rows if row not in record.failures]]
        # With nothing to compare them to, huge round objectives may be failures too.
        return not Sentinels(record.layout).suspects(f)[:, : len(record.layout.objectives)].all(axis=1).all()

    def _obtain(self, u: np.ndarray, kinds: list[str]) -> bool:
        fresh = {key: k for k, key in enumerate(keys_of(u)) if key not in self.found}
        picked = list(fresh.values())
        rows = self._budget.obtain(self._space.decode(u[picked]), [kinds[k] for k in picked])
        self.found.update(zip(fresh, zip(u[picked], rows, strict=True), strict=True))
        return self._any_works(rows)

    def evaluate_all(self, u: np.ndarray, kinds: list[str], workers: int | None) -> None:
        """Evaluate all these points. A few go first, unless `workers` is None, as for a vectorized function."""
        space, stride = self._space, -(-len(u) // max(_FIRST_TRIES, workers)) if workers else 1
        works = self._obtain(u[::stride], kinds[::stride])
        # A run that is resumed after these all failed tries others.
        shares = np.random.default_rng(self._seed + len(self._record.excused)).random((2 * _FIRST_TRIES, space.n))
        shares[:3] = [[0.5], [0.9], [0.1]]
        spare = space.snap(space.box[0] + shares * (space.box[1] - space.box[0]))
        for point in () if works else self._permitted(spare):
            works = works or self._obtain(point[None], ["start"])
        require_a_success(self._record)
        self._obtain(u, kinds)

    def evaluate_enough(self, u: np.ndarray, workers: int) -> np.ndarray:
        """Evaluate these points without waiting for the slowest. Returns the points that are still under way."""
        points = dict(zip(keys_of(u), u, strict=True))
        pending = {key: (x, "start") for key, x in zip(keys_of(u), self._space.decode(u), strict=True)}
        enough = max(_QUORUM * len(points), min(len(points), _FEWEST))
        # A long batch has little to gain, and is better given up early if all of it fails.
        while pending and len(points) <= 2 * max(_FIRST_TRIES, workers):
            key, row = self._budget.next_answer(pending)
            del pending[key]
            self.found[key] = points[key], row
            if len(self.found) >= enough and self._any_works([row for _, row in self.found.values()]):
                return np.reshape([points[key] for key in pending], (-1, self._space.n))
        self.evaluate_all(u, ["start"] * len(u), workers)
        return u[:0]
