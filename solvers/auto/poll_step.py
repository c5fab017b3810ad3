"""A coordinate poll with DFMO's expansion: the fallback that needs neither a model nor smoothness."""

from dataclasses import dataclass

import numpy as np

from ..requests import Steps
from .frontier import Target
from .workspace import Attempt


@dataclass
class _Pattern:
    """A coordinate search towards one target, with a signed step for each coordinate."""

    point: int
    target: Target
    steps: np.ndarray
    #: The recent improvement of the target per coordinate tried, fading.
    progress: float


def _along(attempt: Attempt, pattern: _Pattern, j: int) -> Steps[None]:
    """Try one coordinate both ways, and double the step while it succeeds; shrink it if neither does."""
    search, start = attempt.search, pattern.point
    axis, step = (
        np.eye(1, search.n, j)[0],
        np.copysign(max(abs(pattern.steps[j]), search.space.grain[j]), pattern.steps[j]),
    )
    for length in (step, -step):
        while abs(length) < 1e9:
            trial = yield from attempt.one(search.x[start] + length * axis)
            if not attempt.frontier.merit(trial, pattern.target) < attempt.frontier.merit(
                pattern.point, pattern.target
            ):
                break
            pattern.point, pattern.steps[j], length = trial, length / 2, 2 * length
        if pattern.point != start:
            return
    pattern.steps[j] = step / 4 if abs(step) > 1e-10 else 0.25


class Poll:
    """Follows one search over several attempts, for as long as it makes progress.

    It begins at a point of the front, whose steps it inherits, or with `restart` at a random point,
    which may lead to a basin that no point of the front lies in.
    """

    def __init__(self, restart: bool) -> None:
        self._restart = restart
        self._open: list[_Pattern] = []
        self._steps: dict[int, np.ndarray] = {}

    def _begin(self, attempt: Attempt) -> Steps[_Pattern]:
        search, frontier, rng = attempt.search, attempt.frontier, attempt.rng
        k, target = frontier.pick(0.3)
        point = int(frontier.ids[k])
        if self._restart:
            moved = rng.random(search.n) < max(rng.random(), 2 / search.n)
            start = yield from attempt.one(np.where(moved, rng.uniform(*search.space.box), search.x[point]))
            return _Pattern(start, target, np.where(moved, 0.1, 0.02), 0.1)
        if point not in self._steps:
            near = frontier.ids[frontier.neighbours(k, 3)]
            gaps = np.abs(search.x[near] - search.x[point]).mean(axis=0) if len(near) else np.zeros(search.n)
            self._steps = {known: steps for known, steps in self._steps.items() if known in frontier}
            self._steps[point] = np.where(gaps > 1e-9, np.minimum(gaps, 0.25), 10 ** rng.uniform(-3, -0.6, search.n))
        return _Pattern(point, target, self._steps[point], 0.0)

    def __call__(self, attempt: Attempt) -> Steps[None]:
        pattern = self._open.pop() if self._open else (yield from self._begin(attempt))
        n, attempt.center = attempt.search.n, pattern.point
        for j in np.repeat(attempt.rng.permutation(n)[:3], 2).tolist():
            (violation, value) = attempt.frontier.merit(pattern.point, pattern.target)
            yield from _along(attempt, pattern, j)
            new_violation, new_value = attempt.frontier.merit(pattern.point, pattern.target)
            gain = 1.0 if new_violation < 0.9 * violation else max(value - new_value, 0.0)
            pattern.progress += (min(gain, 0.1) - pattern.progress) / (1.5 * n + 2)
        if pattern.point in attempt.frontier and not self._restart:
            self._steps.setdefault(pattern.point, pattern.steps.copy())
        if pattern.progress * n > 2e-3:
            self._open.append(pattern)
