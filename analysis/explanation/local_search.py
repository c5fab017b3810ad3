"""Improve many designs at once on a model, by sequential linear programming in trust regions.

It tells what a limit costs: the same designs are improved with the limit as it is, and with it eased.
The planes of earlier trials are kept as cuts, so that a kink, as in the larger of two stresses, stops no step.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

_FIRST_RADIUS = 0.08
#: The weight of a broken constraint beside the objectives.
_PENALTY = 10.0
#: As shares of a large step: that of a difference, and how far from a design its slopes are taken.
_DIFFERENCE, _ASIDE = 1e-5, 3e-4
_CUTS = 2


class Searches(NamedTuple):
    """A row for each search. The model's values are scaled objectives, and then constraints."""

    x: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    #: For each variable, the size of a large step; 0 if it is to stay.
    scale: np.ndarray
    #: What each value is measured from. A constraint must not exceed it.
    target: np.ndarray
    #: The objectives whose largest excess is minimized. The others may do as they like.
    aimed: np.ndarray

    def picked(self, rows: np.ndarray) -> "Searches":
        return Searches(*(part[rows] for part in self))


class Outcome(NamedTuple):
    x: np.ndarray
    #: The model's values less their targets, and the largest of the aimed objectives, with any penalty.
    excess: np.ndarray
    merit: np.ndarray


def _merit(excess: np.ndarray, aimed: np.ndarray) -> np.ndarray:
    objectives, constraints = np.split(excess, [aimed.shape[1]], axis=1)
    merit = np.where(aimed, objectives, -np.inf).max(axis=1) + _PENALTY * constraints.max(axis=1, initial=0.0)
    return np.where(np.isfinite(excess).all(axis=1), merit, np.inf)


def _steps(slopes: np.ndarray, heights: np.ndarray, kinds: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Solve all searches' linear programs as one. A plane's kind is 1 for an aim, 2 for a constraint, or else 0."""
    from scipy import optimize, sparse

    count, planes, width = slopes.shape
    blocks = np.concatenate([slopes, -1.0 * (kinds[..., None] == [1, 2])], axis=2) * (kinds[..., None] > 0)
    matrix = sparse.bsr_array((blocks, np.arange(count), np.arange(count + 1)), (count * planes, count * (width + 2)))
    lower = np.hstack([low, np.tile([-1e3, 0], (count, 1))])
    upper = np.hstack([high, np.full((count, 2), np.inf)])
    solution = optimize.linprog(
        np.tile([*np.zeros(width), 1, _PENALTY], count),
        matrix,
        np.where(kinds > 0, -heights, 0).ravel(),
        bounds=np.column_stack([lower.ravel(), upper.ravel()]),
    )
    return solution.x.reshape(count, -1)[:, :width] if solution.success else np.zeros((count, width))


def improve(model: Callable[[np.ndarray], np.ndarray], searches: Searches, rounds: int) -> Outcome:
    free = np.flatnonzero(searches.scale.any(axis=0))
    scale = searches.scale[:, free]
    count = len(scale)

    rng = np.random.default_rng(0)

    def linearized(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        # The best designs lie right on a kink, where differences would mix the slopes of its two sides.
        points = np.repeat(x[:, None], len(free) + 2, axis=1)
        points[:, 1:, free] += (_ASIDE * scale * rng.random(len(free)))[:, None]
        points[:, 2 + np.arange(len(free)), free] += _DIFFERENCE * scale
        values = model(points.reshape(-1, x.shape[1])).reshape(count, len(free) + 2, -1)
        with np.errstate(invalid="ignore"):
            slopes = (values[:, 2:] - values[:, 1:2]).transpose(0, 2, 1) / _DIFFERENCE
        return values[:, 0] - searches.target, np.nan_to_num(slopes, nan=0, posinf=0, neginf=0).clip(-1e6, 1e6)

    x = searches.x
    excess, slopes = linearized(x)
    kinds = np.hstack([searches.aimed, np.full((count, excess.shape[1] - searches.aimed.shape[1]), 2)])
    radius = np.full((count, 1), _FIRST_RADIUS)
    cuts: list[tuple[np.ndarray, ...]] = []
    for _ in range(rounds):
        planes = [(x, excess, slopes), *cuts[-_CUTS:]]
        heights = [
            np.fmin(values + np.einsum("pvk,pk->pv", own, (x - at)[:, free] / scale), excess)
            for at, values, own in planes
        ]
        step = _steps(
            np.concatenate([own for *_, own in planes], axis=1),
            np.nan_to_num(np.hstack(heights)).clip(-1e6, 1e6),
            np.tile(kinds, len(planes)),
            ((searches.lower - x)[:, free] / scale).clip(-radius, 0),
            ((searches.upper - x)[:, free] / scale).clip(0, radius),
        )
        trial = x.copy()
        trial[:, free] += step * scale
        tried = (trial, *linearized(trial))
        is_better = _merit(tried[1], searches.aimed) < _merit(excess, searches.aimed)
        cuts.append(_either(is_better, (x, excess, slopes), tried))
        x, excess, slopes = _either(is_better, tried, (x, excess, slopes))
        radius *= np.where(is_better, 1.0, 0.6)[:, None]
    return Outcome(x, excess, _merit(excess, searches.aimed))


def _either(rows: np.ndarray, these: tuple[np.ndarray, ...], others: tuple[np.ndarray, ...]) -> tuple[np.ndarray, ...]:
    return tuple(np.where(rows, one.T, other.T).T for one, other in zip(these, others, strict=True))
