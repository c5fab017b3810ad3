"""Steps that need no model: the poll, filling gaps, and evolutionary moves."""

import numpy as np

from ..requests import Steps
from . import T
from .workspace import Attempt


class Poll:
    """A coordinate poll with DFMO's expansion. Each point hands its step sizes on to its successors."""

    def __init__(self) -> None:
        self._steps: dict[int, np.ndarray] = {}

    def __call__(self, attempt: Attempt) -> Steps[None]:
        search, frontier, rng = attempt.search, attempt.frontier, attempt.rng
        k, target = frontier.pick(T("pext", 0.3))
        point = attempt.center = int(frontier.ids[k])
        if point not in self._steps:
            near = frontier.ids[frontier.neighbours(k, 3)]
            gaps = np.abs(search.x[near] - search.x[point]).mean(axis=0) if len(near) else np.zeros(search.n)
            self._steps[point] = np.where(gaps > 1e-9, np.minimum(gaps, 0.25), 10 ** rng.uniform(-3, -0.6, search.n))
        steps = self._steps[point]
        for j in rng.permutation(search.n)[: T("pn", 3)]:
            axis = np.eye(1, search.n, j)[0]
            for _ in range(T("ptries", 2)):
                start, step = point, np.copysign(max(abs(steps[j]), search.space.grain[j]), steps[j])
                for sign in (1, -1):
                    length = sign * step
                    while abs(length) < 1e9:
                        trial = yield from attempt.one(search.x[start] + length * axis)
                        if not frontier.merit(trial, target) < frontier.merit(point, target):
                            break
                        point, steps[j], length = trial, length, 2 * length
                    if point != start:
                        break
                else:
                    steps[j] = step / T("pshrink", 4) if abs(step) > 1e-10 else 0.25
        self._steps[point] = steps.copy() if point != attempt.center else steps
        if len(self._steps) > 4000:
            self._steps = {point: steps for point, steps in self._steps.items() if point in frontier}


def fill(attempt: Attempt) -> Steps[None]:
    """Between two neighbours on the front, where that would add most; or beyond one of its ends."""
    search, frontier, rng = attempt.search, attempt.frontier, attempt.rng
    k, target = frontier.pick(T("fext", 0.1))
    attempt.center = int(frontier.ids[k])
    near = frontier.neighbours(k, 4 * frontier.m)
    if not len(near):
        return (yield from mutation(attempt))
    x = search.x[attempt.center]
    if target.weights.min() == 0:
        away = x - search.x[frontier.ids[rng.choice(near)]]
        point = attempt.center
        for _ in range(5):
            trial = yield from attempt.one(search.x[point] + away * rng.uniform(0.5, 1.5))
            if not frontier.merit(trial, target) < frontier.merit(point, target):
                break
            point, away = trial, 2 * away
        return
    near = rng.permutation(near)[: T("fnear", 5)]
    share = rng.uniform(0.35, 0.65)
    partner = max(near, key=lambda j: frontier.gain(frontier.y[k] + share * (frontier.y[j] - frontier.y[k])))
    yield from attempt.one(x + share * (search.x[frontier.ids[partner]] - x))


def mutation(attempt: Attempt) -> Steps[None]:
    """A jump in one coordinate: anywhere, by a step of any scale, or to a bound."""
    search, frontier, rng = attempt.search, attempt.frontier, attempt.rng
    k, target = frontier.pick(T("mext", 0.25))
    attempt.center = int(frontier.ids[k])
    x, j, draw = search.x[attempt.center].copy(), rng.integers(search.n), rng.random()
    low, high = (side[j] for side in search.space.box)
    if draw < T("muni", 0.4):
        x[j] = rng.uniform(low - 0.05 * (high - low), high + 0.05 * (high - low))
    elif draw < 0.9:
        x[j] += rng.choice([-1, 1]) * max((high - low) * 10 ** rng.uniform(-2, -0.5), search.space.grain[j])
    else:
        edge = low if x[j] - low < high - x[j] else high
        x[j] = edge + (x[j] - edge) * 10 ** rng.uniform(-2, 1)
    trial = yield from attempt.one(x)
    if attempt.gain > 0 and frontier.feasible and (search.f[trial] <= search.f[attempt.center]).all() and T("spread", 1):
        yield from _spread(attempt, trial, j)


def _spread(attempt: Attempt, found: int, j: int) -> Steps[None]:
    """A value that improved one point in every objective may improve the others too."""
    search, frontier = attempt.search, attempt.frontier
    for _ in range(6):
        other = int(frontier.ids[frontier.pick()[0]])
        x = search.x[other].copy()
        x[j] = search.x[found, j]
        trial = yield from attempt.one(x)
        if not (search.f[trial] <= search.f[other]).all() or search.violation[trial] > 0:
            break


def crossover(attempt: Attempt) -> Steps[None]:
    """Coordinates taken from another point, or the difference of two others added."""
    search, frontier, rng = attempt.search, attempt.frontier, attempt.rng
    k, _ = frontier.pick()
    attempt.center = int(frontier.ids[k])
    if len(frontier.ids) < 4:
        pool = rng.choice(attempt.workspace.data(), 2)
    else:
        pool = frontier.ids[rng.choice(frontier.neighbours(k, 20) if rng.random() < 0.5 else len(frontier.ids), 2, replace=False)]
    x, (a, b) = search.x[attempt.center], search.x[pool]
    taken = rng.random(search.n) < rng.choice([0.0, 0.5, 1.0])
    taken[rng.integers(search.n)] = True
    other = a if not taken.all() and rng.random() < 0.6 else x + rng.choice([0.5, 1.0]) * (a - b)
    yield from attempt.one(np.where(taken, other, x))
