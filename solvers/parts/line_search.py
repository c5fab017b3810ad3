"""Backtracking along a direction. The line searches of the papers differ only in what they accept."""

from collections.abc import Callable

import numpy as np

from ..requests import Steps
from ..search import Search
from ..solver import fraction, positive
from .archive import covers
from .descent import steepest_direction
from .starts import Starting

#: Whether the point with this id, reached with this step, is good enough.
Test = Callable[[int, float], bool]
Values = Callable[[int], np.ndarray]


def backtrack(
    search: Search, x: np.ndarray, direction: np.ndarray, test: Test, step: float, shrink: float, min_step: float
) -> Steps[tuple[int, float] | None]:
    """The id and the step of the first trial that passes `test`; None if the step runs out."""
    while step >= min_step:
        [trial] = yield from search.evaluate(x + step * direction, "line search")
        if test(trial, step):
            return trial, step
        step *= shrink
    return None


def armijo(values: Values, reference: np.ndarray, slopes: np.ndarray, beta: float) -> Test:
    """ALS: every objective falls below `reference` by a share of what its slope promises."""
    limits, rates = reference.tolist(), (beta * slopes).tolist()
    return lambda trial, step: all(
        value <= limit + step * rate for value, limit, rate in zip(values(trial).tolist(), limits, rates, strict=True)
    )


def front_armijo(values: Values, subset: list[int], front: np.ndarray, theta: float, beta: float) -> Test:
    """FALS: no column of `front` comes close to dominating the trial in this subset of the objectives."""
    return lambda trial, step: not covers(front, values(trial)[subset] - beta * step * theta)


def within_bounds(search: Search, x: np.ndarray, direction: np.ndarray, step: float, shrink: float) -> float:
    """What turns FALS into B-FALS: the first of its steps that stays in the box."""
    while step > 1 and ((x + step * direction < search.lower) | (x + step * direction > search.upper)).any():
        step *= shrink
    return step


class Descending(Starting):
    """The settings and steps that the projected gradient methods share."""

    handles_discrete = False

    initial_step = positive(1.0, "The first step α₀ of each line search.")
    shrink = fraction(0.5, "The factor δ on a step that is not accepted.")
    decrease = fraction(1e-4, "The share β of the promised decrease that a step must achieve.")
    min_step = positive(1e-7, "A line search gives up below this step.")
    stationarity = positive(1e-10, "A point is stationary when θ is above minus this.")

    def direction(self, search: Search, point: int, gradients: np.ndarray) -> tuple[np.ndarray, float]:
        """The steepest feasible direction with no coordinate beyond 1, and its θ."""
        x = search.x[point]
        return steepest_direction(gradients, np.maximum(search.lower - x, -1), np.minimum(search.upper - x, 1))

    def line_search(
        self, search: Search, point: int, direction: np.ndarray, test: Test
    ) -> Steps[tuple[int, float] | None]:
        x, shrink = search.x[point], self.shrink
        step = within_bounds(search, x, direction, self.initial_step, shrink)
        return backtrack(search, x, direction, test, step, shrink, self.min_step)
