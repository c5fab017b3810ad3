"""A search along one coordinate after another from a random point, which needs neither a model nor smoothness."""

from dataclasses import dataclass

import numpy as np

from ..requests import Steps
from .axis_search import AxisSearch
from .frontier import Target
from .workspace import Attempt

#: The coordinates searched in one attempt. They are few, so that the shares can react.
_POLLED = 3
#: A restart's chance of aiming at an end, and its first steps in the coordinates that were drawn and that were kept.
_RESTART_AT_AN_END, _DRAWN_STEP, _KEPT_STEP = 0.3, 0.1, 0.02
#: Its progress is a mean over about so many rounds of gains up to this size. It ends when a round gains less than this.
_REMEMBERED_ROUNDS, _LARGEST_GAIN, _LEAST_GAIN = 1.5, 0.1, 2e-3
#: A violation that falls below this share is full progress.
_LESS_VIOLATION = 0.9


@dataclass
class _Pattern:
    point: int
    target: Target
    steps: np.ndarray
    #: The recent improvement of the target per coordinate tried, fading.
    progress: float = _LARGEST_GAIN


class Restart:
    """Descends from a random point, which may lie in a basin that the front has not reached, while it progresses."""

    def __init__(self) -> None:
        self._along = AxisSearch()
        self._open: list[_Pattern] = []

    def _begin(self, attempt: Attempt) -> Steps[_Pattern]:
        search, frontier, rng = attempt.search, attempt.frontier, attempt.rng
        k, target = frontier.pick(_RESTART_AT_AN_END)
        moved = rng.random(search.n) < max(rng.random(), 2 / search.n)
        start = yield from attempt.one(np.where(moved, rng.uniform(*search.space.box), search.x[frontier.ids[k]]))
        return _Pattern(start, target, np.where(moved, _DRAWN_STEP, _KEPT_STEP))

    def __call__(self, attempt: Attempt) -> Steps[None]:
        pattern = self._open.pop() if self._open else (yield from self._begin(attempt))
        n, attempt.center = attempt.search.n, pattern.point
        for j in attempt.rng.permutation(n)[:_POLLED].tolist():
            violation, value = attempt.frontier.merit(pattern.point, pattern.target)
            pattern.point = yield from self._along(attempt, pattern.point, j, pattern.steps, pattern.target)
            new_violation, new_value = attempt.frontier.merit(pattern.point, pattern.target)
            gain = 1.0 if new_violation < _LESS_VIOLATION * violation else max(value - new_value, 0.0)
            pattern.progress += (min(gain, _LARGEST_GAIN) - pattern.progress) / (_REMEMBERED_ROUNDS * n + 2)
        if pattern.progress * n > _LEAST_GAIN:
            self._open.append(pattern)
