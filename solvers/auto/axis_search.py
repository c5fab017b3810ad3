"""A search along one coordinate: DFMO's expansion brackets the best value, and a fitted valley closes in on it."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..requests import Steps
from .frontier import Target
from .workspace import Attempt

#: The place of a valley's bottom, and its height at any place.
Valley = tuple[float, Callable[[float], float]]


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
    def __init__(self) -> None:
        #: Positive if the V has lately predicted better than the parabola.
        self._kinked = 0.0

    def __call__(self, attempt: Attempt, start: int, j: int, steps: np.ndarray, target: Target) -> Steps[int]:
        """The best point found along coordinate j. Its signed step in `steps` is adapted for next time."""
        search, merit = attempt.search, partial(attempt.frontier.merit, target=target)
        x, axis, tried = search.x[start], np.eye(1, search.n, j)[0], {0.0: start}

        def probe(offset: float) -> Steps[int]:
            point = yield from attempt.one(x + offset * axis)
            tried[float(search.x[point, j] - x[j])] = point
            return point

        step, best = float(np.copysign(max(abs(steps[j]), search.space.grain[j]), steps[j])), start
        for length in (step, -step):
            while abs(length) < 1e9 and merit(trial := (yield from probe(length))) < merit(best):
                best, length = trial, 2 * length
            if best != start:
                break
        width = abs(step)
        for _ in range(2):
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
            if not places[0] < bottom < places[2] or promised < max(1e-4, 0.1 * (merit(start)[1] - merit(best)[1])):
                break
            trial = yield from probe(bottom)
            if search.violation[trial] > 0:
                break
            misses = [abs(shape(bottom) - merit(trial)[1]) for _, shape in fits]
            self._kinked = 0.8 * self._kinked + (misses[0] - misses[1]) / (sum(misses) or 1.0)
            best = min(best, trial, key=merit)
            if abs(height(bottom) - merit(trial)[1]) < 0.2 * promised:
                break
        steps[j] = np.copysign(0.3 * width, search.x[best, j] - x[j] or -step) if width > 1e-9 else 0.25
        return best
