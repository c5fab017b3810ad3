"""Quasi-Newton descent towards a target, on exact gradients or on finite differences."""

from dataclasses import dataclass

import numpy as np

from ...analysis.linear_algebra import MOST_FOR_DENSE, one_thread
from ..parts.descent import shortest_combination
from ..requests import Steps
from .frontier import Target
from .subproblem import descent_step, repair
from .workspace import Attempt

#: Descent is the quickest way to an end of the front, so it goes there more often than other steps.
_AT_AN_END = 0.4
#: How many steps may fail on one Jacobian, towards the target and to each side, and how many more may succeed.
_TRIES, _SIDE_TRIES, _MORE_STEPS = 4, 2, 6
#: With more objectives than this, a look to each side would take a small budget whole, so only a few get one.
_MOST_SIDES, _SIDES_OF_MANY = 6, 2
#: A descent ends after so many Jacobians, or when one gains less than this share of the front's span.
_MOST_ROUNDS, _PROGRESS = 20, 3e-3
#: A step that promises less than this share is not worth an evaluation.
_LEAST_PROMISE = 1e-6
#: A step that keeps this share of its promise is followed by one longer by this factor; a failure by a shorter one.
_KEPT_PROMISE, _GROWTH = 0.6, 4
#: The first step's length as a share of each range or, with this chance, in each coordinate's natural length.
_FIRST_WIDTH, _NATURAL_CHANCE = 0.2, 0.25
#: Newton steps back to feasibility: a few, one more for every so many variables, and at most so many.
_LEAST_REPAIRS, _VARIABLES_PER_REPAIR, _MOST_REPAIRS = 3, 4, 10
#: A repair aims this share past the edge, since constraints curve, and has missed if this share of the violation stays.
_OVERSHOOT, _MISS = 0.1, 0.9
#: A repair that multiplies the violation by this has met a pole, and is cut back to these shares of itself.
_BLOW_UP, _CUTBACKS = 10, (0.9, 0.5)
#: BFGS skips an update whose step and change of gradient have a smaller cosine: it would spoil the curvature.
_LEAST_COSINE = 0.01
#: A sparse update divides by at least this share of the squared step, or a row that it barely touched would explode.
_LEAST_OVERLAP = 1e-3


@dataclass
class Descent:
    """A descent that may go on over several attempts."""

    point: int
    target: Target
    #: The inverse of the estimated curvature, or with many variables its diagonal.
    inverse: np.ndarray | None = None
    #: The last point with a fresh Jacobian, and that Jacobian.
    previous: tuple[int, np.ndarray] | None = None
    rounds: int = 0


def _values(attempt: Attempt, point: int) -> np.ndarray:
    return np.append(attempt.search.f[point], attempt.search.c[point])


def _updated(attempt: Attempt, jacobian: np.ndarray, start: int, end: int) -> np.ndarray:
    """Schubert's update: Broyden's, but what did not depend on a variable still does not."""
    moved = attempt.search.x[end] - attempt.search.x[start]
    along = moved * (jacobian != 0)
    error = _values(attempt, end) - _values(attempt, start) - jacobian @ moved
    overlap = np.maximum((along**2).sum(axis=1), _LEAST_OVERLAP * moved @ moved + 1e-300)
    return jacobian + along * (error / overlap)[:, None]


def restore(attempt: Attempt, point: int, jacobian: np.ndarray, rounds: int) -> Steps[tuple[int, np.ndarray]]:
    """Newton steps back to feasibility. Returns the best point and the updated Jacobian."""
    search = attempt.search
    misses = 0
    for _ in range(rounds):
        if not 0 < search.violation[point] < np.inf:
            break
        with one_thread():
            x = repair(search, search.x[point], _values(attempt, point), jacobian, _OVERSHOOT)
        if x is None:
            break
        trial = yield from attempt.one(x)
        for share in _CUTBACKS:
            if search.violation[trial] > _BLOW_UP * search.violation[point]:
                trial = yield from attempt.one(search.x[point] + share * (x - search.x[point]))
        if trial == point or search.violation[trial] == np.inf:
            break
        jacobian = _updated(attempt, jacobian, point, trial)
        misses += search.violation[trial] > _MISS * search.violation[point]
        point = trial if search.violation[trial] < search.violation[point] else point
        if misses > 1:
            break
    return point, jacobian


def _learn_curvature(attempt: Attempt, descent: Descent, jacobian: np.ndarray) -> None:
    """A BFGS update, on the mix of objectives whose gradient is shortest at the new point."""
    assert descent.previous and descent.inverse is not None
    search = attempt.search
    before, old = descent.previous
    target = descent.target
    m = attempt.frontier.m
    used = target.weights > 0
    rows, old_rows = ((target.weights[:, None] * j[:m] + target.tie_break @ j[:m])[used] for j in (jacobian, old))
    s = search.x[descent.point] - search.x[before]
    y = (shortest_combination(rows * (s != 0)) if len(rows) > 1 else np.ones(1)) @ (rows - old_rows) * (s != 0)
    if not s @ y > _LEAST_COSINE * np.linalg.norm(s) * np.linalg.norm(y):
        return
    if descent.inverse.ndim == 1:
        # A diagonal is only scaled, as by Barzilai and Borwein.
        descent.inverse = descent.inverse * (s @ y) / (y**2 @ descent.inverse)
    else:
        turn = np.eye(search.n) - np.outer(s, y) / (s @ y)
        descent.inverse = turn @ descent.inverse @ turn.T + np.outer(s, s) / (s @ y)


def advance(attempt: Attempt, descent: Descent, jacobian: np.ndarray, tries: int) -> Steps[bool]:
    """Take steps with one Jacobian while they succeed. Returns whether the point got much better."""
    search, frontier, target = attempt.search, attempt.frontier, descent.target
    first = frontier.merit(descent.point, target)
    rounds = min(_LEAST_REPAIRS + search.n // _VARIABLES_PER_REPAIR, _MOST_REPAIRS)
    if first[0] > 0:
        descent.point, jacobian = yield from restore(attempt, descent.point, jacobian, 2 * rounds)
        if search.violation[descent.point] > 0:
            return search.violation[descent.point] < _MISS * first[0]
    if descent.inverse is None:
        natural = attempt.rng.random() < _NATURAL_CHANCE
        widths = attempt.workspace.widths(descent.point) if natural else np.full(search.n, _FIRST_WIDTH)
        slope = np.abs(target.weights[:, None] * jacobian[: frontier.m] * widths).max(axis=1)
        diagonal = 2 * widths**2 / max(slope[slope > 0].min(initial=1e30), 1e-9)
        descent.inverse = np.asarray(diagonal if search.n > MOST_FOR_DENSE else np.diag(diagonal))
    wins, scale = 0, 1.0
    for _ in range(tries + _MORE_STEPS):
        point, x = descent.point, search.x[descent.point]
        with one_thread():
            found = descent_step(search, x, _values(attempt, point), jacobian, target, descent.inverse * scale)
        if found is None or np.abs(found[0]).max() < 1e-9:
            break
        step, softest = found
        promised = target(search.f[point]) - target(search.f[point] + jacobian[: frontier.m] @ step)
        if promised < _LEAST_PROMISE:
            break
        trial = yield from attempt.one(x + step)
        local = jacobian
        if 0 < search.violation[trial] < np.inf and frontier.merit(trial, target)[1] < frontier.merit(point, target)[1]:
            trial, local = yield from restore(attempt, trial, jacobian, rounds)
        if frontier.merit(trial, target) < frontier.merit(point, target):
            ratio = (target(search.f[point]) - target(search.f[trial])) / promised
            descent.point, jacobian = trial, local
            wins += 1
            if ratio < _KEPT_PROMISE:
                break
            scale *= _GROWTH
        else:
            tries -= 1
            if wins or not tries:
                scale /= _GROWTH if wins else 1
                break
            # A step that the box has cut short needs more than a smaller scale to change.
            slope = promised / (step @ step)
            scale = min(scale, 1 / (slope * softest / scale)) / _GROWTH
    descent.inverse = descent.inverse * scale
    last = frontier.merit(descent.point, target)
    return first[0] > 0 or first[1] - last[1] > _PROGRESS


def _fresh_jacobian(attempt: Attempt, descent: Descent) -> Steps[np.ndarray]:
    search = attempt.search
    attempt.center = descent.point
    attempt.cost += 0 if search.abilities.jacobian else search.n
    jacobian = yield from search.jacobian(descent.point)
    if descent.previous and descent.inverse is not None and descent.previous[0] != descent.point:
        _learn_curvature(attempt, descent, jacobian)
    descent.previous = descent.point, jacobian
    descent.rounds += 1
    return jacobian


class GradientStep:
    """Descends from a point of the front. A descent that makes progress is continued next time."""

    def __init__(self) -> None:
        self._begun = False
        self._open: list[Descent] = []

    def __call__(self, attempt: Attempt) -> Steps[None]:
        frontier = attempt.frontier
        if self._open and (not frontier.feasible or attempt.search.violation[self._open[-1].point] == 0):
            descent = self._open.pop()
        else:
            self._open.clear()
            k, target = frontier.pick(_AT_AN_END)
            # The very first descent is from the most balanced point, since the ends mean little yet.
            if not self._begun:
                k = int(frontier.y.sum(axis=1).argmin())
                target = frontier.target(frontier.y[k])
            self._begun = True
            descent = Descent(int(frontier.ids[k]), target)
        start = descent.point
        jacobian = yield from _fresh_jacobian(attempt, descent)
        if (yield from advance(attempt, descent, jacobian, _TRIES)) and descent.rounds < _MOST_ROUNDS:
            self._open.append(descent)
        if attempt.search.violation[start] == 0:
            # The Jacobian is paid for, so also look along the front in each objective.
            m = frontier.m
            for objective in range(m) if m <= _MOST_SIDES else attempt.rng.permutation(m)[:_SIDES_OF_MANY].tolist():
                side = Descent(start, frontier.target(np.zeros(frontier.m), objective))
                yield from advance(attempt, side, jacobian, _SIDE_TRIES)
