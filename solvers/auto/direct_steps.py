"""Steps that need no model: filling gaps, and evolutionary moves."""

from functools import partial

import numpy as np

from ..requests import Steps
from .frontier import Target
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
    k, target = frontier.pick(0.25)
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
    trial = yield from attempt.one(x)
    far = abs(x[j] - search.x[attempt.center, j]) > 0.02 * (high - low)
    if far and not attempt.gain and search.violation[trial] == 0 and rng.random() < 0.3:
        trial = yield from _settle(attempt, trial, j, target, (high - low) * 10 ** rng.uniform(-2.5, -1.5))
    if attempt.gain and frontier.feasible and (search.f[trial] <= search.f[attempt.center]).all():
        yield from _spread(attempt, trial, j)


def _settle(attempt: Attempt, point: int, j: int, target: Target, step: float) -> Steps[int]:
    """A jump rarely lands at the bottom of its basin: go there by two probes and a parabola."""
    search, merit = attempt.search, partial(attempt.frontier.merit, target=target)
    x, axis = search.x[point], np.eye(1, search.n, j)[0]
    tried = [point, (yield from attempt.one(x + step * axis))]
    tried.append((yield from attempt.one(x + (2 if merit(tried[1]) < merit(point) else -1) * step * axis)))
    places = search.x[tried, j] - x[j]
    if len(set(places)) == 3 and np.isfinite(search.f[tried]).all():
        curvature, slope, level = np.linalg.lstsq(np.vander(places), target(search.f[tried]), rcond=0)[0]
        if curvature > 0 and level - slope**2 / (3 * curvature) < merit(attempt.center)[1]:
            tried.append((yield from attempt.one(x + np.clip(-slope / (2 * curvature), -6 * step, 6 * step) * axis)))
    return min(tried, key=merit)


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
        pool = frontier.ids[
            rng.choice(frontier.neighbours(k, 20) if rng.random() < 0.5 else len(frontier.ids), 2, replace=False)
        ]
    x, (a, b) = search.x[attempt.center], search.x[pool]
    taken = rng.random(search.n) < rng.choice([0.0, 0.5, 1.0])
    taken[rng.integers(search.n)] = True
    other = a if not taken.all() and rng.random() < 0.6 else x + rng.choice([0.5, 1.0]) * (a - b)
    yield from attempt.one(np.where(taken, other, x))
