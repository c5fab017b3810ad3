"""Pareto dominance, and how crowded each point of a front is."""

import moocore
import numpy as np
from numpy.typing import ArrayLike


def as_points(f: ArrayLike) -> np.ndarray:
    """One row per point. A flat list is one point, and an empty list is no point."""
    points = np.asarray(f, dtype=float)
    if points.ndim == 2:
        return points
    if points.ndim > 2:
        raise ValueError(f"expected one row per point, got an array of shape {points.shape}")
    return points.reshape(1, -1) if points.size else np.empty((0, 0))


def finite_rows(values: np.ndarray) -> np.ndarray:
    """A mask of the rows with no NaN and no infinity."""
    return np.asarray(np.isfinite(values).all(axis=1))


def non_dominated(f: ArrayLike, *, keep_duplicates: bool = True) -> np.ndarray:
    """A mask of the rows that no other row beats. A row with a NaN or an infinity is never kept."""
    points = as_points(f)
    mask = finite_rows(points)
    if mask.any():
        finite = points[mask]
        if finite.shape[1] == 1:
            finite = np.repeat(finite, 2, axis=1)
        mask[mask] = moocore.is_nondominated(finite, keep_weakly=keep_duplicates)
    return mask


def pareto_ranks(f: np.ndarray) -> np.ndarray:
    """0 for the non-dominated rows, 1 for those that only they beat, and so on."""
    return moocore.pareto_rank(f) if len(f) else np.zeros(0, dtype=int)


def spans(f: np.ndarray) -> np.ndarray:
    """The range of each column, with 1 for a constant column so that it can divide."""
    span = np.ptp(f, axis=0)
    return np.where(span > 0, span, 1.0)


def normalized(f: np.ndarray) -> np.ndarray:
    """Each column mapped to 0 (its best value) to 1 (its worst)."""
    return (f - f.min(axis=0)) / spans(f)


def crowding_distance(f: np.ndarray) -> np.ndarray:
    """NSGA-II's distance: the sides of the box between a point's neighbours, infinite at the ends."""
    distance = np.zeros(len(f))
    for column in f.T:
        order = column.argsort(kind="stable")
        values = column[order]
        if values[-1] > values[0]:
            distance[order[1:-1]] += (values[2:] - values[:-2]) / (values[-1] - values[0])
            distance[order[0]] = distance[order[-1]] = np.inf
    return distance


def isolation(f: np.ndarray, *, normalize: bool) -> np.ndarray:
    """The mean gap to a point's neighbours: equation (8) of Silva and Custódio."""
    total = np.zeros(len(f))
    if len(f) < 2:
        return total
    gaps = np.empty(len(f))
    for column in f.T:
        order = column.argsort()
        values = column[order]
        gaps[1:-1] = (values[2:] - values[:-2]) / 2
        gaps[0], gaps[-1] = values[1] - values[0], values[-1] - values[-2]
        total[order] += gaps / (values[-1] - values[0] or 1.0) if normalize else gaps
    return total / f.shape[1]


def largest_gaps(f: np.ndarray, *, normalize: bool) -> np.ndarray:
    """The widest gap beside each point in any objective: the order by Γ of Custódio et al."""
    widest = np.zeros(len(f))
    for column in f.T if len(f) > 1 else ():
        order = column.argsort()
        gaps = np.diff(column[order]) / (np.ptp(column) or 1.0 if normalize else 1.0)
        widest[order] = np.maximum(widest[order], np.maximum(np.append(gaps, 0), np.append(0, gaps)))
    return widest


def best_layers(f: np.ndarray, enough: int) -> np.ndarray:
    """The positions of the non-dominated rows, then of those among the rest, until there are `enough`."""
    left, found = np.arange(len(f)), []
    while len(left) and len(found) < enough:
        best = non_dominated(f[left])
        found, left = found + left[best].tolist(), left[~best]
    return np.array(found, dtype=int)
