"""How much each variable moves an output over a box: Sobol's total effects, main effects and interactions.

The estimators are Jansen's, as in Saltelli et al., Variance based sensitivity analysis of model output (2010).
"""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .box import Box

#: Takes a row for each point, and gives a value for each; NaN where there is none.
Function = Callable[[np.ndarray], np.ndarray]
#: So many variables get the whole sample. Any others are those that a smaller one has shown to matter least.
_MOST_REFINED = 16
#: A variable is idle if its share is below this, both of the values and of their ranks.
_IDLE = 1e-3
_PAIRED = 5


class TotalEffects(NamedTuple):
    #: They add up to 1, unless the output is constant.
    shares: np.ndarray
    idle: np.ndarray


class Interaction(NamedTuple):
    pair: tuple[int, int]
    #: Of the output's variance, what the two cause only together.
    share: float


def _samples(box: Box, count: int) -> tuple[np.ndarray, np.ndarray]:
    from scipy.stats import qmc

    shares = qmc.Sobol(2 * len(box), rng=0).random(count)
    return box.at(shares[:, : len(box)]), box.at(shares[:, len(box) :])


def _mixed(a: np.ndarray, b: np.ndarray, variables: list[int]) -> np.ndarray:
    mixed = a.copy()
    mixed[:, variables] = b[:, variables]
    return mixed


def _mean_square(differences: np.ndarray) -> np.ndarray:
    """Along the last axis, of those that are finite."""
    known = np.isfinite(differences)
    return (np.where(known, differences, 0.0) ** 2).sum(axis=-1) / np.maximum(known.sum(axis=-1), 1)


def _effects(function: Function, a: np.ndarray, b: np.ndarray, variables: np.ndarray) -> np.ndarray:
    """A row of total effects on the values, and one on their ranks, in which no far value can hide the rest."""
    points = np.vstack([a, *(_mixed(a, b, [k]) for k in variables)])
    values = function(points).reshape(-1, len(a))
    ordered = np.sort(values[0, np.isfinite(values[0])])
    if not len(ordered):
        return np.zeros((2, len(variables)))
    ranks = np.interp(values, ordered, np.linspace(0, 1, len(ordered)))
    with np.errstate(invalid="ignore"):
        return np.array([_mean_square(each[1:] - each[0]) for each in (values, ranks)])


def total_effects(function: Function, box: Box, count: int) -> TotalEffects:
    """From `count` points for each variable, which is a power of 2."""
    a, b = _samples(box, count)
    effects = np.zeros((2, len(box)))
    refined = np.arange(len(box))
    if len(box) > _MOST_REFINED:
        few = max(count * _MOST_REFINED // len(box) // 2, 16)
        effects = _effects(function, a[:few], b[:few], refined)
        refined = effects[0].argsort()[-_MOST_REFINED // 2 :]
    effects[:, refined] = _effects(function, a, b, refined)
    totals = effects.sum(axis=1, keepdims=True)
    shares = effects / np.where(totals > 0, totals, 1.0)
    return TotalEffects(shares[0], shares.max(axis=0) < _IDLE * min(1, _MOST_REFINED / len(box)))


def _averaged(function: Function, box: Box, variables: list[int], values: np.ndarray, count: int) -> np.ndarray:
    """For each row of `values` of these variables, the output's mean over all the others."""
    points = np.tile(box.sample(count), (len(values), 1, 1))
    points[:, :, variables] = values[:, None]
    outputs = function(points.reshape(-1, len(box))).reshape(len(values), count)
    known = np.isfinite(outputs)
    with np.errstate(invalid="ignore"):
        return np.where(known, outputs, 0.0).sum(axis=1) / known.sum(axis=1)


def main_effect(function: Function, box: Box, variable: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Values of one variable, and the output's mean at each."""
    grid = box.grid(variable, 25)
    return grid, _averaged(function, box, [variable], grid[:, None], count)


def joint_effect(function: Function, box: Box, pair: tuple[int, int], count: int) -> tuple[np.ndarray, ...]:
    """Values of two variables, and the output's means, with a row for each value of the second."""
    across, up = (box.grid(k, 15) for k in pair)
    values = np.stack(np.meshgrid(across, up), axis=-1).reshape(-1, 2)
    return across, up, _averaged(function, box, list(pair), values, count).reshape(len(up), len(across))


def strongest_interaction(function: Function, box: Box, shares: np.ndarray, count: int) -> Interaction | None:
    """Among the variables with the largest `shares`, by the total interaction index of Fruth et al. (2014)."""
    leading = [k for k in (-shares).argsort()[:_PAIRED].tolist() if shares[k] > 0]
    a, b = _samples(box, count)
    base = function(a)
    if len(leading) < 2 or not (variance := np.var(base[np.isfinite(base)])) > 0:
        return None
    single = {k: function(_mixed(a, b, [k])) for k in leading}
    with np.errstate(invalid="ignore"):
        found = {
            (i, j): float(_mean_square(function(_mixed(a, b, [i, j])) - single[i] - single[j] + base) / 4 / variance)
            for i, j in combinations(leading, 2)
        }
    pair = max(found, key=lambda each: found[each])
    return Interaction(pair, min(found[pair], 1.0))
