"""Backtracking along directions, from many points at once. The papers' line searches differ in what they accept."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..requests import Steps
from ..search import Search
from ..solver import fraction, positive
from . import penalty
from .descent import slopes_along, steepest_direction
from .starts import Starting

#: Given trial points, the searches that they belong to, and their steps: which are good enough.
Test = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]
#: A direction must lead away from a constraint's edge by this share of θ, or a curved edge would stop every step.
_PUSH_OFF = 0.1


class Reached(NamedTuple):
    """For each line search, the id and the step of its first trial that passed. The step is 0 if none did."""

    points: np.ndarray
    steps: np.ndarray


def backtrack(
    search: Search,
    points: np.ndarray,
    directions: np.ndarray,
    test: Test,
    first_steps: np.ndarray,
    shrink: float,
    min_step: float | np.ndarray,
) -> Steps[Reached]:
    """The loop of Algorithms 1, 2 and 4 of Lapucci et al. A search whose first step is 0 is left out."""
    x, steps, reached = search.x[points], first_steps.copy(), Reached(points.copy(), np.zeros(len(points)))
    while len(going := np.flatnonzero(steps >= min_step)):
        trials = np.array(
            (yield from search.evaluate(x[going] + steps[going, None] * directions[going], "line search"))
        )
        passed = test(trials, going, steps[going]) & (trials != points[going])
        done = going[passed]
        reached.points[done], reached.steps[done] = trials[passed], steps[done]
        steps[done] = 0
        steps *= shrink
    return reached


def armijo(
    values: Callable[[np.ndarray, np.ndarray], np.ndarray], limits: np.ndarray, slopes: np.ndarray, beta: float
) -> Test:
    """ALS, line 3 of Algorithm 1: every objective falls below its limit by a share of what its slope promises."""

    def test(trials: np.ndarray, searches: np.ndarray, steps: np.ndarray) -> np.ndarray:
        promised = limits[searches] + beta * steps[:, None] * slopes[searches]
        return np.asarray((values(trials, searches) <= promised).all(axis=1))

    return test


def front_armijo(values: penalty.Penalty, is_covered: Callable[[np.ndarray], bool], slopes: np.ndarray) -> Test:
    """FALS, line 3 of Algorithm 2: the list does not cover the trial, even if that were worse by step × βθ."""

    def test(trials: np.ndarray, searches: np.ndarray, steps: np.ndarray) -> np.ndarray:
        return np.array([not is_covered(z) for z in values(trials) - (steps * slopes[searches])[:, None]])

    return test


class Descending(Starting):
    """The settings and steps that the projected gradient methods share."""

    constraint_handling = f"{penalty.DESCRIPTION} From a feasible point, directions keep clear of the edges."
    handles_discrete = False

    initial_step = positive(1.0, "The first step α₀ of each line search.")
    shrink = fraction(0.5, "The factor δ on a step that is not accepted.")
    decrease = fraction(1e-4, "The share β of the promised decrease that a step must achieve.")
    min_step = positive(1e-7, "A line search gives up below this step.")
    stationarity = positive(1e-10, "A point is stationary when θ is above minus this.")
    penalty_growth = penalty.growth_setting()

    def directions(
        self, search: Search, points: np.ndarray, jacobians: np.ndarray, subset: list[int], first_steps: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each point, problem (6) for a subset of the objectives: the steepest direction, and its θ.

        No coordinate is beyond 1, and the first step stays in the box, as B-FALS (Algorithm 4) demands.
        """
        x, reach = search.x[points], first_steps[:, None]
        low, high = np.maximum((search.lower - x) / reach, -1), np.minimum((search.upper - x) / reach, 1)
        gradients, normals = jacobians[:, subset], jacobians[:, search.f.shape[1] :] / _PUSH_OFF
        directions, thetas = steepest_direction(gradients, low, high)
        if count := normals.shape[1]:
            # The penalty has a kink at each edge, where descent would jam. These rows are Topkis and Veinott's cure.
            room = np.minimum(search.c[points, :count], 0) / (reach * _PUSH_OFF)
            crossing = (room + slopes_along(normals, directions) > thetas[:, None]).any(axis=1)
            if (near := crossing & (thetas < 0) & (search.violation[points] == 0)).any():
                rows, offsets = np.hstack([gradients, normals]), np.hstack([np.zeros(gradients.shape[:2]), room])
                directions[near], thetas[near] = steepest_direction(rows[near], low[near], high[near], offsets[near])
        return directions, thetas

    def line_search(
        self, search: Search, points: np.ndarray, directions: np.ndarray, test: Test, first_steps: np.ndarray
    ) -> Steps[Reached]:
        return backtrack(search, points, directions, test, first_steps, self.shrink, self.min_step)
