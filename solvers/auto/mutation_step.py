"""Jumps in one variable, which need no model and can reach another basin."""

from functools import partial

import numpy as np

from ..requests import Steps
from .frontier import Target
from .workspace import Attempt

#: How often a jump starts at an end of the front. It is the likeliest way to a new end.
_JUMP_AT_AN_END = 0.25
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
