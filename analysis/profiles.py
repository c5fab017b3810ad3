"""Summaries over many runs: performance and data profiles, and attainment surfaces."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .dominance import Front, Maximize, as_points, minimized, signs_of


def _table(values: ArrayLike) -> np.ndarray:
    table = np.asarray(values, dtype=float)
    if table.ndim != 2:
        raise ValueError("expected a table with one row per problem and one column per solver")
    return np.where(np.isnan(table), np.inf, table)


def _shares_within(table: np.ndarray, first: float) -> tuple[np.ndarray, np.ndarray]:
    levels = np.unique(np.append(table[np.isfinite(table)], first))
    counts = [np.searchsorted(np.sort(column), levels, side="right") for column in table.T]
    return levels, np.array(counts).T / max(len(table), 1)


def performance_profile(values: ArrayLike, *, larger_is_better: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """Dolan and Moré's profile of a table with one row per problem and one column per solver.

    Returns `tau` and `rho`: `rho[k, s]` is the share of problems on which solver `s` is within a
    factor `tau[k]` of the best. A NaN or an infinite cost is a failure. For purity and hypervolume
    pass `larger_is_better`; their inverses are then the costs.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        costs = _table(1 / np.asarray(values, dtype=float) if larger_is_better else values)
        if (costs < 0).any():
            raise ValueError("a performance profile needs values that are not negative")
        best = costs.min(axis=1, keepdims=True)
        ratios = np.where(costs == best, 1.0, costs / best)
    return _shares_within(np.where(np.isfinite(costs), ratios, np.inf), 1.0)


def data_profile(evaluations: ArrayLike, sizes: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Moré and Wild's profile. `evaluations[p, s]` solved problem `p` (infinite if none did).

    `sizes[p]` is its number of variables n. Returns budgets, in units of n + 1 evaluations, and the
    share of problems that each solver has solved within them.
    """
    return _shares_within(_table(evaluations) / (np.asarray(sizes, dtype=float)[:, None] + 1), 0.0)


def attainment_surface(fronts: Sequence[Front], share: float = 0.5, *, maximize: Maximize = None) -> np.ndarray:
    """The corners of the region that at least `share` of these two-objective fronts dominate."""
    filled = [points for points in map(as_points, minimized(maximize, *fronts)) if len(points)]
    needed = max(1, int(np.ceil(share * len(fronts))))
    if len(filled) < needed:
        return np.empty((0, 2))
    if filled[0].shape[1] != 2:
        raise ValueError("an attainment surface needs two objectives")
    grid = np.unique(np.concatenate([points[:, 0] for points in filled]))
    reached = []
    for points in filled:
        first, second = points[points[:, 0].argsort()].T
        lowest = np.append(np.inf, np.minimum.accumulate(second))
        reached.append(lowest[np.searchsorted(first, grid, side="right")])
    level = np.sort(reached, axis=0)[needed - 1]
    corner = level < np.append(np.inf, level[:-1])
    corners, signs = np.column_stack([grid[corner], level[corner]]), signs_of(maximize, *fronts)
    return corners * signs if signs.size else corners
