"""Directions that lower several objectives at once.

The gradients of one point are the rows of a matrix. A stack of such matrices gives a direction for each.
"""

from itertools import combinations

import numpy as np


def slopes_along(gradients: np.ndarray, direction: np.ndarray) -> np.ndarray:
    return (gradients @ direction[..., None])[..., 0]


def mixed(weights: np.ndarray, gradients: np.ndarray) -> np.ndarray:
    return (weights[..., None, :] @ gradients)[..., 0, :]


def steepest_direction(
    gradients: np.ndarray, low: np.ndarray, high: np.ndarray, offsets: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The d between `low` and `high` with the least largest slope, and that slope θ <= 0.

    θ = 0 means that the point is Pareto stationary. This is the linear programme (6) of Lapucci et al. and (9) of
    Cocchi et al., which has a direct solution for one or two rows. `offsets` are added to the slopes.
    """
    if offsets is not None or gradients.shape[-2] > 2:
        direction = _by_linear_programme(gradients, low, high, offsets)
    elif gradients.shape[-2] == 2:
        direction = _for_two(gradients[..., 0, :], gradients[..., 1, :], low, high)
    else:
        direction = _corner(gradients[..., 0, :], low, high)
    slopes = slopes_along(gradients, direction) + (0 if offsets is None else offsets)
    return direction, np.minimum(slopes.max(axis=-1), 0.0)


def _corner(gradient: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    return np.where(gradient > 0, low, high * (gradient < 0))


def _for_two(first: np.ndarray, second: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Begin with the best d for `second`, and flip coordinates in favour of `first`, the cheapest first."""
    direction = _corner(np.where(second != 0, second, first), low, high)
    difference, opposed = first - second, first * second < 0
    gap = (difference * direction).sum(axis=-1, keepdims=True)
    flips = opposed * (_corner(first, low, high) - direction)
    order = np.divide(second, -difference, out=np.zeros_like(second), where=opposed).argsort()
    gains = np.take_along_axis(-difference * flips, order, -1)
    needed = (gap - (gains.cumsum(axis=-1) - gains)).clip(0, gains)
    shares = np.empty_like(gains)
    np.put_along_axis(shares, order, needed / np.where(gains > 0, gains, 1.0), -1)
    return direction + shares * flips


def _by_linear_programme(
    gradients: np.ndarray, low: np.ndarray, high: np.ndarray, offsets: np.ndarray | None
) -> np.ndarray:
    """The points' programmes are the blocks of one, which costs little more than a single one."""
    from scipy.optimize import linprog
    from scipy.sparse import bsr_array

    stack = gradients.reshape(-1, *gradients.shape[-2:])
    count, m, n = stack.shape
    steepness = np.abs(stack).max(axis=2)
    size = steepness.min(axis=1, where=steepness > 0, initial=np.finfo(float).max)[:, None]
    blocks = np.dstack([(stack / size[..., None]).clip(-1e9, 1e9), -np.ones((count, m))])
    limits = np.zeros((count, m)) if offsets is None else (-offsets / size).clip(max=1e15)
    lows = np.column_stack([low.reshape(count, n), np.full(count, -np.inf)])
    highs = np.column_stack([high.reshape(count, n), np.zeros(count)])
    solution = linprog(
        np.tile(np.append(np.zeros(n), 1), count),
        A_ub=bsr_array((blocks, np.arange(count), np.arange(count + 1))),
        b_ub=limits.ravel(),
        bounds=np.column_stack([lows.ravel(), highs.ravel()]),
    )
    if solution.status == 0:
        return solution.x.reshape(count, n + 1)[:, :n].reshape(low.shape).clip(low, high)
    # The programme always has a solution, so any other status is numerical trouble and no proof of stationarity.
    direction = -mixed(shortest_combination(gradients), gradients)
    longest = np.abs(direction).max(axis=-1, keepdims=True)
    return (direction / np.where(longest > 0, longest, 1.0)).clip(low, high)


def shortest_combination(gradients: np.ndarray) -> np.ndarray:
    """The weights, summing to 1, of the shortest vector in the gradients' convex hull."""
    if gradients.shape[-2] == 2:
        second = gradients[..., 1, :]
        difference = second - gradients[..., 0, :]
        length, along = (difference**2).sum(axis=-1), (second * difference).sum(axis=-1)
        weight = np.divide(along, length, out=np.full_like(length, 0.5), where=length > 0).clip(0, 1)
        return np.stack([weight, 1 - weight], axis=-1)
    if gradients.ndim > 2:
        return np.array([shortest_combination(each) for each in gradients])
    from scipy.optimize import nnls

    system = np.vstack([gradients.T / (np.abs(gradients).max() or 1.0), np.ones(len(gradients))])
    try:
        weights = nnls(system, np.append(np.zeros(gradients.shape[1]), 1.0), maxiter=50 * len(gradients))[0]
    except RuntimeError:  # It has not converged.
        weights = np.ones(len(gradients))
    return weights / weights.sum()


def objective_subsets(m: int) -> list[list[int]]:
    """The sets I of objectives to descend on, the largest first.

    Their number doubles with each objective, so beyond four only the whole set and the single ones are used.
    """
    sizes = range(m, 0, -1) if m <= 4 else (m, 1)
    return [list(subset) for size in sizes for subset in combinations(range(m), size)]


def undominated(own: np.ndarray, front: np.ndarray) -> np.ndarray:
    """For each row of `own`, whether no column of `front` dominates it."""
    if len(front) == 1:
        return own[:, 0] <= front.min()
    return np.array([not ((front <= z).all(axis=0) & (front < z).any(axis=0)).any() for z in own[..., None]])
