"""Measures of the quality of a front. Duplicate points count once in all of them."""

from collections.abc import Callable, Sequence

import moocore
import numpy as np
from numpy.typing import ArrayLike

from .dominance import Front, Maximize, as_points, minimized, non_dominated, spans

#: The reference point, in each objective, once the front is scaled to the unit box.
REFERENCE = 1.1
#: The hypervolume is exact up to so many objectives, and is estimated along rays up to so many.
_MOST_EXACT, _MOST_BY_RAYS = 4, 8
#: The samples of an estimate: for a curve, and for a value by which fronts are ranked.
_ROUGH, _FINE = 1 << 10, 1 << 15


def _distinct(f: Front) -> np.ndarray:
    points = as_points(f)
    return np.unique(points[np.isfinite(points).all(axis=1)], axis=0) if len(points) else points


def hypervolume(f: Front, reference: ArrayLike, *, maximize: Maximize = None) -> float:
    """The volume that `f` dominates up to the `reference` point; 0 for an empty front."""
    f, reference = minimized(maximize, f, reference)
    points, corner = as_points(f), np.asarray(reference, dtype=float)
    if not len(points):
        return 0.0
    if corner.shape not in ((), points.shape[1:]):
        raise ValueError(f"the reference point has {corner.size} values for {points.shape[1]} objectives")
    points = points[(points < corner).all(axis=1)]
    return float(moocore.hypervolume(points, ref=corner)) if len(points) else 0.0


def _volume_of_union(sides: np.ndarray, samples: int) -> float:
    """Of boxes with a common corner, estimated after Karp and Luby.

    Each box is sampled in proportion to its volume, and a sample that lies in k boxes counts for 1 / k.
    """
    sides = sides[np.lexsort(sides.T)]
    ends = sides.prod(axis=1).cumsum()
    boxes = np.searchsorted(ends, (np.arange(samples) + 0.5) / samples * ends[-1])
    points = sides[boxes] * np.random.default_rng(0).random((samples, sides.shape[1]))
    columns, total = sides.T.astype(np.float32, order="C"), 0.0
    for block in np.array_split(points.astype(np.float32), 1 + samples * len(sides) // 200_000):
        inside = np.ones((len(block), len(sides)), dtype=bool)
        for along, side in zip(block.T, columns, strict=True):
            inside &= along[:, None] <= side
        total += (1 / inside.sum(axis=1)).sum()
    return float(ends[-1] * total / samples)


def unit_hypervolume(f: np.ndarray, ideal: np.ndarray, span: np.ndarray, samples: int = _ROUGH) -> float:
    """Hypervolume of `f` scaled to the unit box, as a share of the reference box.

    The exact value costs time exponential in the number of objectives. That number alone picks the method, so that
    the fronts of one problem are all measured alike. With many objectives, rays would miss most of the volume.
    """
    if not len(f):
        return 0.0
    scaled = (f - ideal) / span
    scaled = scaled[(scaled < REFERENCE).all(axis=1)]
    m = f.shape[1]
    if m <= _MOST_EXACT or not len(scaled):
        return hypervolume(scaled, REFERENCE) / REFERENCE**m
    if m <= _MOST_BY_RAYS:
        return float(moocore.hv_approx(scaled, ref=REFERENCE, nsamples=samples)) / REFERENCE**m
    return _volume_of_union(1 - scaled / REFERENCE, samples)


def joint_front(fronts: Sequence[ArrayLike]) -> np.ndarray:
    """The points of all `fronts` that none of them beats."""
    filled = [points for points in map(as_points, fronts) if len(points)]
    if not filled:
        return np.empty((0, 0))
    union = np.vstack(filled)
    return union[non_dominated(union, keep_duplicates=False)]


def non_dominated_counts(fronts: Sequence[Front], *, maximize: Maximize = None) -> np.ndarray:
    """For each front, how many of its points no point of any front beats."""
    distinct = [_distinct(front) for front in minimized(maximize, *fronts)]
    sizes = [len(points) for points in distinct]
    if not any(sizes):
        return np.zeros(len(sizes), dtype=int)
    kept = non_dominated(np.vstack([points for points in distinct if len(points)]))
    return np.bincount(np.repeat(np.arange(len(sizes)), sizes)[kept], minlength=len(sizes))


def purity(fronts: Sequence[Front], *, maximize: Maximize = None) -> np.ndarray:
    """For each front, the share of its points that no point of any front beats; 0 for an empty one."""
    fronts = minimized(maximize, *fronts)
    return non_dominated_counts(fronts) / np.maximum([len(_distinct(front)) for front in fronts], 1)


def _gaps(points: np.ndarray, extremes: Front | None) -> np.ndarray:
    ends = points if extremes is None else np.vstack([points, as_points(extremes)])
    return np.diff(np.vstack([ends.min(axis=0), np.sort(points, axis=0), ends.max(axis=0)]), axis=0)


def gamma_spread(f: Front, extremes: Front | None = None, *, maximize: Maximize = None) -> float:
    """Γ, the largest gap in any objective; infinite for an empty front.

    `extremes` holds points, such as a reference front, whose best and worst values close the first
    and last gap. Without it the front's own ends do.
    """
    f, extremes = minimized(maximize, f, extremes)
    points = _distinct(f)
    return float(_gaps(points, extremes).max()) if len(points) else np.inf


def delta_spread(f: Front, extremes: Front | None = None, *, maximize: Maximize = None) -> float:
    """Δ, how uneven the gaps are: 0 is even. Infinite for an empty front.

    `extremes` is as for `gamma_spread`. One point has 1, or 0 if it is also the only extreme.
    """
    f, extremes = minimized(maximize, f, extremes)
    points = _distinct(f)
    if not len(points):
        return np.inf
    gaps = _gaps(points, extremes)
    inner = gaps[1:-1]
    unevenness = gaps[0] + gaps[-1] + np.abs(inner - inner.sum(axis=0) / max(len(inner), 1)).sum(axis=0)
    total = gaps.sum(axis=0)
    return float((unevenness / np.where(total > 0, total, 1.0)).max())


def generational_distance(f: Front, reference_front: Front, *, maximize: Maximize = None) -> float:
    """GD as Cocchi et al. define it: a point that the reference front does not beat is at distance 0.

    Infinite for an empty front.
    """
    from scipy.spatial import KDTree

    f, reference_front = minimized(maximize, f, reference_front)
    points, front = _distinct(f), _reference(reference_front)
    if not len(points):
        return np.inf
    beaten = np.array([((front <= p).all(axis=1) & (front < p).any(axis=1)).any() for p in points])
    return float(np.linalg.norm(KDTree(front).query(points)[0] * beaten) / len(points))


def igd_plus(f: Front, reference_front: Front, *, maximize: Maximize = None) -> float:
    """IGD+, the mean amount by which `f` falls short of each reference point; infinite if empty."""
    f, reference_front = minimized(maximize, f, reference_front)
    points, front = _distinct(f), _reference(reference_front)
    return float(moocore.igd_plus(points, ref=front)) if len(points) else np.inf


def _reference(front: Front) -> np.ndarray:
    points = _distinct(front)
    if not len(points):
        raise ValueError("the reference front is empty")
    return points


def shared_scale(fronts: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The ideal point and the ranges of the joint front, on which fronts are compared."""
    joint = joint_front(fronts)
    if not len(joint):
        return np.zeros(1), np.ones(1)
    everything = np.vstack([front for front in fronts if len(front)])
    span = np.ptp(joint, axis=0)
    return joint.min(axis=0), np.where(span > 0, span, spans(everything))


def measure_fronts(fronts: Sequence[np.ndarray]) -> dict[str, np.ndarray]:
    """Every measure of every front, against their joint front and on its scale."""
    ideal, span = shared_scale(fronts)
    scaled = [(front - ideal) / span if len(front) else front for front in fronts]
    joint = joint_front(scaled)
    sample = joint[:: max(1, len(joint) // 1000)]

    def distance(measure: Callable[[np.ndarray, np.ndarray], float], against: np.ndarray) -> np.ndarray:
        return np.array([measure(front, against) if len(front) else np.inf for front in scaled])

    return {
        "hypervolume": np.array([unit_hypervolume(front, ideal, span, _FINE) for front in fronts]),
        "purity": purity(fronts),
        "gamma": distance(gamma_spread, joint),
        "delta": distance(delta_spread, joint),
        "non_dominated": non_dominated_counts(fronts),
        "igd_plus": distance(igd_plus, sample),
    }
