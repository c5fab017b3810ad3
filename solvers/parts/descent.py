"""Directions that lower several objectives at once."""

from itertools import combinations

import numpy as np


def steepest_direction(gradients: np.ndarray, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, float]:
    """The d between `low` and `high` with the least largest slope, and that slope θ <= 0.

    θ = 0 means that the point is Pareto stationary. It is a linear programme, which has a direct
    solution for one or two objectives.
    """
    if len(gradients) > 2:
        direction = _by_linear_programme(gradients, low, high)
    elif len(gradients) == 2:
        direction = _for_two(gradients[0], gradients[1], low, high)
    else:
        direction = _corner(gradients[0], low, high)
    return direction, min(max((gradients @ direction).tolist()), 0.0)


def _corner(gradient: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    return np.where(gradient > 0, low, high * (gradient < 0))


def _for_two(first: np.ndarray, second: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Begin with the best d for `second`, and flip coordinates in favour of `first`, the cheapest first."""
    direction = _corner(np.where(second != 0, second, first), low, high)
    difference = first - second
    gap = difference @ direction
    if gap <= 0:
        return direction
    opposed = (first * second < 0).nonzero()[0]
    for k in opposed[(second[opposed] / -difference[opposed]).argsort()].tolist():
        flip = (low[k] if first[k] > 0 else high[k]) - direction[k]
        gain = -difference[k] * flip
        if gain >= gap:
            direction[k] += flip * gap / gain
            break
        direction[k] += flip
        gap -= gain
    return direction


def _by_linear_programme(gradients: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    from scipy.optimize import linprog

    m, n = gradients.shape
    size = np.abs(gradients).max(axis=1).min()
    if size == 0:
        return np.zeros(n)
    rows = np.column_stack([(gradients / size).clip(-1e9, 1e9), -np.ones(m)])
    bounds = np.column_stack([np.append(low, -np.inf), np.append(high, 0)])
    solution = linprog(np.append(np.zeros(n), 1), A_ub=rows, b_ub=np.zeros(m), bounds=bounds)
    if solution.status == 0:
        return solution.x[:n].clip(low, high)
    # The programme always has a solution, so any other status is numerical trouble and no proof of stationarity.
    direction = -shortest_combination(gradients) @ gradients
    return (direction / (np.abs(direction).max() or 1.0)).clip(low, high)


def shortest_combination(gradients: np.ndarray) -> np.ndarray:
    """The weights, summing to 1, of the shortest vector in the gradients' convex hull."""
    if len(gradients) == 2:
        difference = gradients[1] - gradients[0]
        length = difference @ difference
        weight = min(max(gradients[1] @ difference / length, 0.0), 1.0) if length else 0.5
        return np.array([weight, 1 - weight])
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


def undominated(own: np.ndarray, front: np.ndarray) -> bool:
    """Whether no column of `front` dominates `own`."""
    if len(own) == 1:
        return own[0] <= front.min()
    return not ((front <= own[:, None]).all(axis=0) & (front < own[:, None]).any(axis=0)).any()
