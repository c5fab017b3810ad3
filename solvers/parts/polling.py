"""Poll directions, along the axes or dense in the sphere, and the poll step of the direct multisearch methods."""

from collections.abc import Callable, Iterator
from itertools import repeat
from typing import ClassVar

import numpy as np
import param

from ...analysis import non_dominated
from ...problems.errors import counted
from ..requests import Steps
from ..search import Search
from ..solver import fraction
from .centers import Stepping, at_once
from .starts import start_setting

#: Evaluates trial points and offers them to the list; returns the ids evaluated and the ids added.
Offer = Callable[[np.ndarray], Steps[tuple[list[int], list[int]]]]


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


def shrunk(contraction: float, step: float) -> str:
    return f"its step was {'halved' if contraction == 0.5 else 'reduced'} to {step:.3g}"


def first_undominated(ids: list[int], z: np.ndarray, limit: np.ndarray) -> list[int]:
    """Of the points that dominate `limit`, the first that none of the others dominates; or none."""
    better = (z <= limit).all(axis=1) & (z < limit).any(axis=1)
    return np.array(ids, dtype=int)[better][non_dominated(z[better])][:1].tolist()


class Polling(Stepping):
    published: ClassVar = {"start": "line", "min_step": 1e-3, "gap_expansion": 1.0}

    start = start_setting("center+line")
    directions = param.Selector(
        default="coordinate",
        objects=["coordinate", "dense"],
        doc="Search along the axes, or along a new orthonormal basis each time, which copes with kinks "
        "and constraints that lie across the axes.",
    )
    poll = param.Selector(
        default="complete",
        objects=["complete", "opportunistic"],
        doc="Try every direction, or stop at the first that succeeds.",
    )
    decrease = param.Selector(
        default="simple",
        objects=["simple", "sufficient"],
        doc="Accept any non-dominated point, or only one that clears the list by 0.001 times the squared step.",
    )
    contraction = fraction(0.5, "The factor β on a step after a failed poll.")
    expansion = param.Number(default=1.0, bounds=(1, 10), doc="The factor γ on a step after a successful poll.")

    def margin(self, step: float) -> float:
        """The forcing function ρ(α) of Definition 3.7 in Silva and Custódio."""
        return 1e-3 * step**2 if self.decrease == "sufficient" else 0.0

    def batch_of_centers(self, search: Search, list_size: int) -> int:
        return at_once(search, 2 * search.n if self.poll == "complete" else 8, list_size)

    def poll_around(
        self, search: Search, center: int, basis: np.ndarray, step: float, offer: Offer
    ) -> Steps[tuple[list[int], list[int]]]:
        """The ids that a poll evaluated, and those that entered the list. Points outside the box are free."""
        points, inside = poll_points(search, center, basis, step)
        evaluated: list[int] = []
        for trials in [points[inside]] if self.poll == "complete" else points[inside, None]:
            ids, added = yield from offer(trials)
            evaluated += ids
            if added:
                return evaluated, added
        return evaluated, []

    def poll_note(self, added: int, step: float) -> str:
        if added:
            return f"The poll around this point, with step {step:.3g}, added {counted(added, 'new point')}."
        return (
            f"The poll around this point found nothing better, so {shrunk(self.contraction, step * self.contraction)}."
        )
