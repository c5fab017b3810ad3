"""The points that a solver has been given, so that none is paid for twice, and whether any are left to try."""

import itertools
from collections.abc import Iterable

import numpy as np

from ..record.evaluations import REPEAT
from ..record.status import Stop, StopKind, StopReason
from ..scaled_points import ScaledPoints
from ..space import Space, keys_of
from .budget_and_retries import Budget

#: Requests in a row that need no new evaluation, beyond five for each point so far, before giving up.
_PATIENCE = 20_000


class Cache:
    def __init__(self, space: Space, points: ScaledPoints, budget: Budget) -> None:
        self.space = space
        self._points = points
        self._budget = budget
        #: The id of each point, by its key.
        self.ids: dict[int, int] = {}
        #: In a small space: the keys of the points that cheap constraints have ruled out.
        self.ruled_out: set[int] = set()
        self._fruitless = 0
        self._repeats = itertools.count()

    def keys(self, u: np.ndarray, kinds: list[str]) -> list[int]:
        """The keys of these points. Each repeat gets one of its own, so that it counts as a new point."""
        keys = keys_of(u)
        if REPEAT in kinds:
            return [next(self._repeats) if kind == REPEAT else key for key, kind in zip(keys, kinds, strict=True)]
        return keys

    def add(self, keys: Iterable[int], u: np.ndarray, rows: list[int]) -> None:
        """Make these rows of the record known to the solver."""
        self.ids.update(zip(keys, itertools.count(len(self._points.rows))))
        self._points.add(u, rows)

    def count_request(self, new: int, asked: int = 1) -> None:
        """Note a request for some points, of which some are `new`. A solver that finds no new ones is stopped."""
        if new:
            self._fruitless = 0
            return
        self._budget.watch(True)
        self._fruitless += max(asked, 1)
        if self._fruitless > 100 and len(self.ids) + len(self.ruled_out) >= self.space.size > 1:
            self.ruled_out -= self.ids.keys()
            if len(self.ids) + len(self.ruled_out) >= self.space.size and self.ids:
                words = f"Every possible point has been evaluated{' or ruled out' if self.ruled_out else ''}."
                raise Stop(StopReason(StopKind.EXHAUSTED, words))
        if self._fruitless > _PATIENCE + 5 * len(self.ids):
            raise Stop(StopReason(StopKind.EXHAUSTED, "The solver finds no point that it has not tried already."))
