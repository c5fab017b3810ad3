"""A search along one coordinate after another from a random point, which needs neither a model nor smoothness."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..requests import Steps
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
#: The place of a valley's bottom, and its height at any place.
Valley = tuple[float, Callable[[float], float]]
_MOST_FITS = 2
#: A valley's bottom is tried if it promises this much of the front's span, and this share of what was gained so far.
_LEAST_PROMISE, _LEAST_SHARE = 1e-4, 0.1
#: A fit that misses by less than this share of its promise has found the bottom.
_CLOSE = 0.2
#: How much of the record of the V against the parabola outlasts each fit.
_MEMORY = 0.8
#: The next step is this share of the bracket. Where that has vanished, the search begins afresh with a long one.
_NEXT_STEP, _FRESH_STEP = 0.3, 0.25


def valleys(places: np.ndarray, heights: np.ndarray) -> tuple[Valley, Valley] | None:
    """The parabola and the symmetric V through three points in order; None unless they bend upwards."""
    (a, b, c), (at_a, at_b, at_c) = places.tolist(), heights.tolist()
    left, right = (at_b - at_a) / (b - a), (at_c - at_b) / (c - b)
    if not right > left:
        return None
    curvature, slope = (right - left) / (c - a), max(-left, right)
    vertex = (a + b) / 2 - left / (2 * curvature)
    kink = (b + c) / 2 + (at_b - at_c) / (2 * slope) if -left > right else (a + b) / 2 + (at_a - at_b) / (2 * slope)
    return (
        (vertex, lambda t: at_a + (t - a) * (left + curvature * (t - b))),
        (kink, lambda t: at_b + slope * (abs(t - kink) - abs(b - kink))),
    )


class AxisSearch:
    """Searches one coordinate: DFMO's expansion brackets the best value, and a fitted valley closes in on it."""

    def __init__(self) -> None:
        #: Positive if the V has lately predicted better than the parabola.
        self._kinked = 0.0

    def __call__(self, attempt: Attempt, start: int, j: int, steps: np.ndarray, target: Target) -> Steps[int]:
        """The best point found along coordinate j. Its signed step in `steps` is adapted for next time."""
        search = attempt.search
        merit = partial(attempt.frontier.merit, target=target)
        x = search.x[start]
        axis = np.eye(1, search.n, j)[0]
        tried = {0.0: start}

        def probe(offset: float) -> Steps[int]:
            point = yield from attempt.one(x + offset * axis)
            tried[float(search.x[point, j] - x[j])] = point
            return point

        step = float(np.copysign(max(abs(steps[j]), search.space.grain[j]), steps[j]))
        best = start
        for length in (step, -step):
            while abs(length) < 1e9 and merit(trial := (yield from probe(length))) < merit(best):
                best, length = trial, 2 * length
            if best != start:
                break
        width = abs(step)
        for _ in range(_MOST_FITS):
            places = sorted(tried)
            points = [tried[place] for place in places]
            if len(points) < 3 or best not in points or search.violation[best] > 0:
                break
            first = min(max(points.index(best) - 1, 0), len(points) - 3)
            places, points = np.array(places[first : first + 3]), points[first : first + 3]
            width = (places[2] - places[0]) / 2
            if np.isinf(search.violation[points]).any() or not (fits := valleys(places, target(search.f[points]))):
                break
            bottom, height = fits[self._kinked > 0]
            promised = merit(best)[1] - height(bottom)
            gained = merit(start)[1] - merit(best)[1]
            if not places[0] < bottom < places[2] or promised < max(_LEAST_PROMISE, _LEAST_SHARE * gained):
                break
            trial = yield from probe(bottom)
            if search.violation[trial] > 0:
                break
            misses = [abs(shape(bottom) - merit(trial)[1]) for _, shape in fits]
            self._kinked = _MEMORY * self._kinked + (misses[0] - misses[1]) / (sum(misses) or 1.0)
            best = min(best, trial, key=merit)
            if abs(height(bottom) - merit(trial)[1]) < _CLOSE * promised:
                break
        steps[j] = np.copysign(_NEXT_STEP * width, search.x[best, j] - x[j] or -step) if width > 1e-9 else _FRESH_STEP
        return best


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
        n = attempt.search.n
        attempt.center = pattern.point
        for j in attempt.rng.permutation(n)[:_POLLED].tolist():
            violation, value = attempt.frontier.merit(pattern.point, pattern.target)
            pattern.point = yield from self._along(attempt, pattern.point, j, pattern.steps, pattern.target)
            new_violation, new_value = attempt.frontier.merit(pattern.point, pattern.target)
            gain = 1.0 if new_violation < _LESS_VIOLATION * violation else max(value - new_value, 0.0)
            pattern.progress += (min(gain, _LARGEST_GAIN) - pattern.progress) / (_REMEMBERED_ROUNDS * n + 2)
        if pattern.progress * n > _LEAST_GAIN:
            self._open.append(pattern)
