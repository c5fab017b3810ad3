"""Searches along one coordinate after another: the fallback that needs neither a model nor smoothness."""

from dataclasses import dataclass

import numpy as np

from ..requests import Steps
from .axis_search import AxisSearch
from .frontier import Target
from .workspace import Attempt

#: A step that improves all objectives will in time move the whole front, so it is worth more than its own volume.
_WORTH_OF_AN_ADVANCE = 3.0
#: An advance counts up to this size, and may lose this share of its sum in one objective.
_LARGEST_ADVANCE, _TOLERATED_LOSS = 0.2, 0.1
#: A round that advances less than this share of the front's span passes the turn to another point.
_LEAST_ADVANCE = 0.02
#: As shares of a range: the first step, and the longest of those that a new point gets, with powers of ten below it.
_FIRST_STEP, _LONGEST_STEP, _STEP_POWERS = 0.2, 0.3, (-1.5, 0)
#: The coordinates searched in one attempt. They are few, so that the shares can react.
_POLLED, _POLLED_AFRESH = 2, 3
#: A restart's chance of aiming at an end, and its first steps in the coordinates that were drawn and that were kept.
_RESTART_AT_AN_END, _DRAWN_STEP, _KEPT_STEP = 0.3, 0.1, 0.02
#: Its progress is a mean over about so many rounds of gains up to this size. It ends when a round gains less than this.
_REMEMBERED_ROUNDS, _LARGEST_GAIN, _LEAST_GAIN = 1.5, 0.1, 2e-3
#: A violation that falls below this share is full progress.
_LESS_VIOLATION = 0.9


class Poll:
    """Takes one point of the front through all coordinates, and again for as long as that pays.

    Staying with one point gathers all improvements in it. The other steps then spread them along the front.
    """

    def __init__(self) -> None:
        self._along, self._point = AxisSearch(), -1
        self._steps, self._coordinates = np.empty(0), []
        #: How much the point has improved in this round, in scaled objectives.
        self._advance = 0.0

    def _begin_round(self, attempt: Attempt) -> None:
        frontier, rng, n = attempt.frontier, attempt.rng, attempt.search.n
        if self._point < 0:
            self._point = int(frontier.ids[frontier.y.sum(axis=1).argmin()])
            self._steps = rng.choice([-_FIRST_STEP, _FIRST_STEP], n)
        elif self._advance < _LEAST_ADVANCE:
            self._point = int(frontier.ids[frontier.pick()[0]])
            fresh = np.where(rng.random(n) < 0.5, _LONGEST_STEP * 10 ** rng.uniform(*_STEP_POWERS, n), self._steps)
            self._steps = fresh * rng.choice([-1, 1], n)
        self._coordinates, self._advance = rng.permutation(n).tolist(), 0.0

    def __call__(self, attempt: Attempt) -> Steps[None]:
        search, frontier = attempt.search, attempt.frontier
        if not self._coordinates:
            self._begin_round(attempt)
        point = attempt.center = self._point = frontier.successor(self._point)
        turn, self._coordinates = self._coordinates[:_POLLED], self._coordinates[_POLLED:]
        for j in turn:
            found = yield from self._along(attempt, point, j, self._steps, frontier.beyond(point))
            if search.violation[point] == 0:
                gains = (search.f[point] - search.f[found]) / frontier.span
                self._advance += gains.sum()
                if gains.min() >= -_TOLERATED_LOSS * gains.sum():
                    attempt.gain += _WORTH_OF_AN_ADVANCE * min(gains.sum(), _LARGEST_ADVANCE)
            if found != point:
                self._point = point = found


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
        for j in attempt.rng.permutation(n)[:_POLLED_AFRESH].tolist():
            violation, value = attempt.frontier.merit(pattern.point, pattern.target)
            pattern.point = yield from self._along(attempt, pattern.point, j, pattern.steps, pattern.target)
            new_violation, new_value = attempt.frontier.merit(pattern.point, pattern.target)
            gain = 1.0 if new_violation < _LESS_VIOLATION * violation else max(value - new_value, 0.0)
            pattern.progress += (min(gain, _LARGEST_GAIN) - pattern.progress) / (_REMEMBERED_ROUNDS * n + 2)
        if pattern.progress * n > _LEAST_GAIN:
            self._open.append(pattern)
