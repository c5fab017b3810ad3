"""Aids for choosing one point. Each returns row numbers of `f`, always of non-dominated rows.

All work on objectives scaled to the front's own ranges, so no advice depends on a unit.
"""

import numpy as np
from numpy.typing import ArrayLike

from .dominance import Front, Maximize, as_points, minimized, non_dominated, normalized, spans

#: Breaks ties in a largest shortfall in favour of the point that is better overall.
AUGMENTATION = 1e-6


def _front(f: Front, maximize: Maximize) -> tuple[np.ndarray, np.ndarray]:
    points = as_points(minimized(maximize, f)[0])
    rows = np.flatnonzero(non_dominated(points, keep_duplicates=False))
    if not len(rows):
        raise ValueError("there is no point to choose from")
    return rows, points[rows]


def _first_least(scores: np.ndarray) -> int:
    # Rounding keeps a change of unit from deciding an exact tie.
    return int(scores.round(11).argmin())


def _least_shortfall(shortfall: np.ndarray, scaled: np.ndarray) -> int:
    return _first_least(shortfall.max(axis=1) + AUGMENTATION * scaled.sum(axis=1))


def best_in_each(f: Front, *, maximize: Maximize = None) -> np.ndarray:
    """For each objective, the row that is best in it."""
    rows, front = _front(f, maximize)
    total = normalized(front).sum(axis=1)
    return rows[[np.lexsort((total, column))[0] for column in front.T]]


def knee(f: Front, *, maximize: Maximize = None) -> int:
    """The row where the front bulges most towards the ideal; the most balanced if it does not bulge."""
    rows, front = _front(f, maximize)
    scaled = normalized(front)
    total = scaled.sum(axis=1)
    if total.min() < total[scaled.argmin(axis=0)].min() - 1e-9:
        return int(rows[_first_least(total)])
    return int(rows[_least_shortfall(scaled, scaled)])


def nearest_to_goals(f: Front, goals: ArrayLike, *, maximize: Maximize = None) -> int:
    """The row whose worst miss of `goals` is smallest (achievement scalarizing). NaN means no goal."""
    f, goals = minimized(maximize, f, goals)
    rows, front = _front(f, None)
    wanted = _one_per_objective(goals, front, "goals")
    given = ~np.isnan(wanted)
    if not given.any():
        raise ValueError("give a goal for at least one objective")
    return int(rows[_least_shortfall(((front - wanted) / spans(front))[:, given], normalized(front))])


def by_weights(f: Front, weights: ArrayLike, *, maximize: Maximize = None) -> int:
    """The row with the smallest weighted worst shortfall (Chebyshev), so non-convex parts can win."""
    rows, front = _front(f, maximize)
    importance = _one_per_objective(weights, front, "weights")
    if not (importance >= 0).all() or not importance.any():
        raise ValueError("weights cannot be negative, and one must be above zero")
    scaled = normalized(front)
    return int(rows[_least_shortfall(scaled * importance / importance.sum(), scaled)])


def representatives(f: Front, count: int = 5, *, maximize: Maximize = None) -> np.ndarray:
    """Up to `count` rows that differ as much as possible, beginning with the knee."""
    rows, front = _front(f, maximize)
    scaled = normalized(front)
    chosen, distance = [knee(front)], np.full(len(rows), np.inf)
    while len(chosen) < min(count, len(rows)):
        distance = np.minimum(distance, np.linalg.norm(scaled - scaled[chosen[-1]], axis=1))
        chosen.append(_first_least(-distance))
    return rows[chosen]


def _one_per_objective(values: ArrayLike, front: np.ndarray, what: str) -> np.ndarray:
    array = np.asarray(values, dtype=float)
    if array.shape != front.shape[1:]:
        raise ValueError(f"{array.size} {what} were given for {front.shape[1]} objectives")
    return array


def neighbours(front: np.ndarray, point: np.ndarray, least: float = 0.0) -> dict[int, int]:
    """For each objective, the nearest row of `front` that is noticeably better in it than `point`.

    If none is, the nearest that is better by more than the share `least` of its range.
    """
    change = (front - point) / spans(front)
    distance = np.linalg.norm(change, axis=1)
    found = {}
    for objective, column in enumerate(change.T):
        better = column < -0.02 if (column < -0.02).any() else column < -least
        if better.any():
            found[objective] = int(np.where(better, distance, np.inf).argmin())
    return found


def least_relaxation(values: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> tuple[int, list[int]]:
    """The row of `values` that the fewest and smallest changes of limits let through, and the columns to change."""
    miss = np.nan_to_num(np.maximum(lower - values, values - upper).clip(min=0), nan=1e100)
    miss /= spans(np.nan_to_num(values))
    row = np.lexsort((miss.sum(axis=1), (miss > 0).sum(axis=1)))[0]
    return int(row), np.flatnonzero(miss[row]).tolist()


def regrets(options: np.ndarray, choices: np.ndarray, weights: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """By option, person and objective: how much worse the option is than that person's choice.

    It is a share of the objective's range in `scale`, times the person's weight as a share of their heaviest.
    """
    heaviest = weights.max(axis=1, keepdims=True)
    shares = np.where(heaviest > 0, weights / np.where(heaviest > 0, heaviest, 1), 1)
    return (options[:, None] - choices).clip(min=0) / spans(scale) * shares
