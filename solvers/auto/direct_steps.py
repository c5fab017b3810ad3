"""Steps that need no model: filling gaps, and evolutionary moves."""

import numpy as np

from ..requests import Steps
from .workspace import Attempt


def fill(attempt: Attempt) -> Steps[None]:
    """Between two neighbours on the front, where that would add most; or beyond one of its ends."""
    search, frontier, rng = attempt.search, attempt.frontier, attempt.rng
    k, target = frontier.pick(0.1)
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
    near = rng.permutation(near)[:5]
    share = rng.uniform(0.35, 0.65)
    partner = max(near, key=lambda j: frontier.gain(frontier.y[k] + share * (frontier.y[j] - frontier.y[k])))
    yield from attempt.one(x + share * (search.x[frontier.ids[partner]] - x))


def mutation(attempt: Attempt) -> Steps[None]:
    """A jump in one coordinate: anywhere, by a step of any scale, or to a bound."""
    search, frontier, rng = attempt.search, attempt.frontier, attempt.rng
    k, _ = frontier.pick(0.25)
    attempt.center = int(frontier.ids[k])
    x, j, draw = search.x[attempt.center].copy(), int(rng.integers(search.n)), rng.random()
    low, high = (side[j] for side in search.space.box)
    if draw < 0.4:
        x[j] = rng.uniform(low - 0.05 * (high - low), high + 0.05 * (high - low))
    elif draw < 0.9:
        x[j] += rng.choice([-1, 1]) * max((high - low) * 10 ** rng.uniform(-2, -0.5), search.space.grain[j])
    else:
        edge = low if x[j] - low < high - x[j] else high
        x[j] = edge + (x[j] - edge) * 10 ** rng.uniform(-2, 1)
    yield from attempt.one(x)


def crossover(attempt: Attempt) -> Steps[None]:
    """Coordinates taken from another point, or the difference of two others added."""
    search, frontier, rng = attempt.search, attempt.frontier, attempt.rng
    k, _ = frontier.pick()
    attempt.center = int(frontier.ids[k])
    if len(frontier.ids) < 4:
        pool = rng.choice(attempt.workspace.data(), 2)
    else:
        pool = frontier.ids[
            rng.choice(frontier.neighbours(k, 20) if rng.random() < 0.5 else len(frontier.ids), 2, replace=False)
        ]
    x, (a, b) = search.x[attempt.center], search.x[pool]
    taken = rng.random(search.n) < rng.choice([0.0, 0.5, 1.0])
    taken[rng.integers(search.n)] = True
    other = a if not taken.all() and rng.random() < 0.6 else x + rng.choice([0.5, 1.0]) * (a - b)
    yield from attempt.one(np.where(taken, other, x))
