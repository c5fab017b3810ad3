"""Poll directions: along the coordinates, or turning so that they become dense in the sphere."""

from collections.abc import Iterator
from itertools import repeat

import numpy as np

from ..search import Search


def bases(search: Search, directions: str, sequence: str) -> Iterator[np.ndarray]:
    """An orthonormal basis, as rows, for each iteration. `sequence` is "Halton" or "Sobol".

    A dense basis is the reflection that takes the first axis to the sequence's next direction.
    Discrete coordinates keep their own axes. With "both", the axes stand before it.
    """
    identity, turning = np.eye(search.n), np.flatnonzero(~search.space.discrete)
    if directions == "coordinate" or len(turning) < 2:
        yield from repeat(identity)
    from scipy.stats import qmc

    engine = getattr(qmc, sequence)(len(turning), rng=search.rng)
    block = np.ix_(turning, turning)
    while True:
        for point in 2 * engine.random(64) - 1:
            normal = point / np.linalg.norm(point)
            normal[0] -= 1
            basis = identity.copy()
            basis[block] -= 2 * np.outer(normal, normal) / (normal @ normal)
            yield np.vstack([identity, basis]) if directions == "both" else basis


def moves(search: Search, directions: np.ndarray, step: float) -> np.ndarray:
    """`step` along each direction, but at least to the next value of a discrete variable."""
    return directions * np.maximum(step, search.space.grain)


def poll_points(search: Search, center: int, basis: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
    """The 2n points around `center`, forwards and then backwards, and which of them lie in the box."""
    offsets = moves(search, basis, step)
    points = search.x[center] + np.concatenate([offsets, -offsets])
    return points, ((points >= search.lower - 1e-12) & (points <= search.upper + 1e-12)).all(axis=1)
