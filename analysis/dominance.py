"""Pareto dominance, and how crowded each point of a front is."""

from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias

import moocore
import numpy as np
from numpy.typing import ArrayLike


class Solved(Protocol):
    """A `Result`, as far as it is needed here."""

    f: np.ndarray

    @property
    def maximize(self) -> list[bool]: ...


#: A row for each point, or a `Result`; and for each objective, whether higher is better.
Front: TypeAlias = ArrayLike | Solved
Maximize: TypeAlias = Sequence[bool] | np.ndarray | None


def as_points(f: Any) -> np.ndarray:
    """One row per point. A flat list is one point, and an empty list is no point."""
    points = np.asarray(f, dtype=float)
    if points.ndim == 2:
        return points
    if points.ndim > 2:
        raise ValueError(f"expected one row per point, got an array of shape {points.shape}")
    return points.reshape(1, -1) if points.size else np.empty((0, 0))


def _is_solved(front: Any) -> bool:
    return hasattr(type(front), "maximize")


def signs_of(maximize: Maximize, *fronts: Any) -> np.ndarray:
    """-1 for each maximized objective and 1 for the others, as `maximize` and any `Result` say; empty if none does."""
    stated = [front.maximize for front in fronts if _is_solved(front) and front.maximize]
    if maximize is not None:
        if np.asarray(maximize).dtype != bool or np.ndim(maximize) != 1:
            raise ValueError(f"maximize needs True or False for each objective, not {maximize!r}")
        stated.append(list(maximize))
    if any(each != stated[0] for each in stated):
        raise ValueError(f"the directions of the objectives disagree: maximize is {' and '.join(map(str, stated))}")
    return np.where(stated[0], -1.0, 1.0) if stated else np.empty(0)


def minimized(maximize: Maximize, *fronts: Any) -> Sequence[Any]:
    """Fronts and single points, all in the user's direction, with the maximized objectives negated."""
    if maximize is None and not any(map(_is_solved, fronts)):
        return fronts
    signs = signs_of(maximize, *fronts)

    def turned(front: Any) -> np.ndarray:
        values = np.asarray(front.f if _is_solved(front) else front, dtype=float)
        if values.size and signs.size and values.shape[-1:] not in ((), signs.shape):
            raise ValueError(f"{values.shape[-1]} values were given for {len(signs)} objectives")
        return values * signs if values.size and signs.size else values

    return [None if front is None else turned(front) for front in fronts]


def finite_rows(values: np.ndarray) -> np.ndarray:
    """A mask of the rows with no NaN and no infinity."""
    return np.asarray(np.isfinite(values).all(axis=1))


def non_dominated(f: Front, *, keep_duplicates: bool = True, maximize: Maximize = None) -> np.ndarray:
    """A mask of the rows that no other row beats. A row with a NaN or an infinity is never kept."""
    points = as_points(f if maximize is None and type(f) is np.ndarray else minimized(maximize, f)[0])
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
