"""Steps that need no model: filling gaps, and evolutionary moves."""

from functools import partial

import numpy as np

from ..requests import Steps
from .frontier import Target
from .workspace import Attempt

#: How often a step works at an end of the front. A jump is the likeliest way to a new end.
_FILL_AT_AN_END, _JUMP_AT_AN_END = 0.1, 0.25
#: A gap's partner is the best of so many among the nearest few for each objective.
_NEIGHBOURS, _PARTNERS = 4, 5
#: Near the middle of a gap, but not on it, so that a miss is not tried twice.
_IN_THE_GAP = (0.35, 0.65)
#: A step beyond an end is this share of the last gap, and doubles while it succeeds, at most so many times.
_BEYOND, _MOST_DOUBLINGS = (0.5, 1.5), 5
#: The chances of a jump anywhere and of one by a step. The rest go towards a bound, where many optima lie.
_ANYWHERE, _BY_A_STEP = 0.4, 0.5
#: A jump may overshoot the range by this share, so that it sometimes lands on a bound.
_OVERHANG = 0.05
#: Powers of ten: a step's share of the range, the factor on the distance to a bound, and a probe's share of the range.
_STEP_POWERS, _BOUND_POWERS, _PROBE_POWERS = (-2, -0.5), (-2, 1), (-2.5, -1.5)
#: A jump beyond this share of the range may be in another basin. Settling costs three more, so has only this chance.
_FAR, _SETTLE_CHANCE = 0.02, 0.3
#: A parabola is trusted up to so many probe lengths away.
_TRUSTED_PROBES = 6
_MOST_SPREAD = 6
#: Crossover mixes with the nearest so many half of the time. A smaller front than `_FEWEST_MATES` is too alike.
_MATES, _FEWEST_MATES = 20, 4
#: How often it takes a mate's values as they are, which suits separate variables, rather than adding a difference.
_COPY_CHANCE = 0.6


def fill(attempt: Attempt) -> Steps[None]:
    """Between two neighbours on the front, where that would add most; or beyond one of its ends."""
    search, frontier, rng = attempt.search, attempt.frontier, attempt.rng
    k, target = frontier.pick(_FILL_AT_AN_END)
    attempt.center = int(frontier.ids[k])
    near = frontier.neighbours(k, _NEIGHBOURS * frontier.m)
    if not len(near):
        return (yield from mutation(attempt))
    x = search.x[attempt.center]
    if target.weights.min() == 0:
        away = x - search.x[frontier.ids[rng.choice(near)]]
        point = attempt.center
        for _ in range(_MOST_DOUBLINGS):
            trial = yield from attempt.one(search.x[point] + away * rng.uniform(*_BEYOND))
            if not frontier.merit(trial, target) < frontier.merit(point, target):
                break
            point, away = trial, 2 * away
        return
    near = rng.permutation(near)[:_PARTNERS]
    share = rng.uniform(*_IN_THE_GAP)
    partner = max(near, key=lambda j: frontier.gain(frontier.y[k] + share * (frontier.y[j] - frontier.y[k])))
    yield from attempt.one(x + share * (search.x[frontier.ids[partner]] - x))


def mutation(attempt: Attempt) -> Steps[None]:
    """A jump in one coordinate: anywhere, by a step of any scale, or to a bound."""
    search, frontier, rng = attempt.search, attempt.frontier, attempt.rng
    k, target = frontier.pick(_JUMP_AT_AN_END)
    attempt.center = int(frontier.ids[k])
    x, j, draw = search.x[attempt.center].copy(), int(rng.integers(search.n)), rng.random()
    low, high = (side[j] for side in search.space.box)
    if draw < _ANYWHERE:
        x[j] = rng.uniform(low - _OVERHANG * (high - low), high + _OVERHANG * (high - low))
    elif draw < _ANYWHERE + _BY_A_STEP:
        x[j] += rng.choice([-1, 1]) * max((high - low) * 10 ** rng.uniform(*_STEP_POWERS), search.space.grain[j])
    else:
        edge = low if x[j] - low < high - x[j] else high
        x[j] = edge + (x[j] - edge) * 10 ** rng.uniform(*_BOUND_POWERS)
    trial = yield from attempt.one(x)
    far = abs(x[j] - search.x[attempt.center, j]) > _FAR * (high - low)
    if far and not attempt.gain and search.violation[trial] == 0 and rng.random() < _SETTLE_CHANCE:
        trial = yield from _settle(attempt, trial, j, target, (high - low) * 10 ** rng.uniform(*_PROBE_POWERS))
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
        # A third, not a quarter, gives the benefit of the doubt to a valley that is sharper than a parabola.
        if curvature > 0 and level - slope**2 / (3 * curvature) < merit(attempt.center)[1]:
            bottom = np.clip(-slope / (2 * curvature), -_TRUSTED_PROBES * step, _TRUSTED_PROBES * step)
            tried.append((yield from attempt.one(x + bottom * axis)))
    return min(tried, key=merit)


def _spread(attempt: Attempt, found: int, j: int) -> Steps[None]:
    """A value that improved one point in every objective may improve the others too."""
    search, frontier = attempt.search, attempt.frontier
    for _ in range(_MOST_SPREAD):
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
    if len(frontier.ids) < _FEWEST_MATES:
        pool = rng.choice(attempt.workspace.data(), 2)
    else:
        mates = frontier.neighbours(k, _MATES) if rng.random() < 0.5 else len(frontier.ids)
        pool = frontier.ids[rng.choice(mates, 2, replace=False)]
    x, (a, b) = search.x[attempt.center], search.x[pool]
    taken = rng.random(search.n) < rng.choice([0.0, 0.5, 1.0])
    taken[rng.integers(search.n)] = True
    other = a if not taken.all() and rng.random() < _COPY_CHANCE else x + rng.choice([0.5, 1.0]) * (a - b)
    yield from attempt.one(np.where(taken, other, x))
