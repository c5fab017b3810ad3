"""The points that a method starts from."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import param

from ...analysis import non_dominated
from ..engine.restoration import Restorer
from ..requests import Steps, bunch_size, together
from ..search import Search
from .paper_defaults import Published

#: So many starts are evaluated together first: they show how large the objectives are.
_FOR_THE_SCALES = 10
#: How often the restoration of a start is begun anew with fresh gradients, if each time brings it nearer.
_RESTORATIONS = 60


def start_setting(default: str) -> Any:
    return param.Selector(
        default=default,
        objects=["line", "center", "center+line", "sample", "given"],
        doc="Where to start: n points on the box's diagonal, its centre, both, a Latin hypercube sample, "
        "or only the problem's own start point.",
    )


def restore_setting() -> Any:
    return param.Boolean(
        default=True,
        doc="Move infeasible starts to feasibility by Newton steps. Descent alone crawls where scales differ widely.",
    )


def restored(search: Search, point: int) -> Steps[int]:
    """The id of a feasible point near this one, or of the best try."""
    for _ in range(_RESTORATIONS):
        if not 0 < search.violation[point] < np.inf:
            break
        x = yield from Restorer(search).reduce_violation(search.x[point], search.c[point], 0.0)
        [moved] = yield from search.evaluate(x, "restoration")
        if not search.violation[moved] < search.violation[point]:
            break
        point = moved
    return point


def latin_hypercube(search: Search, count: int) -> np.ndarray:
    low, high = search.space.box
    strata = search.rng.permuted(np.tile(np.arange(count), (search.n, 1)), axis=1).T
    return low + (high - low) * (strata + search.rng.random(strata.shape)) / count


def diagonal(search: Search, shares: Any) -> np.ndarray:
    low, high = search.space.box
    return low + (high - low) * np.asarray(shares, dtype=float)[:, None]


class Starting(Published):
    """A solver with a choice of start points."""

    start = start_setting("line")
    use_start_point = param.Boolean(default=True, doc="Also start from the problem's own start point, if it has one.")

    def start_points(self, search: Search, sample_size: int = 0) -> np.ndarray:
        line = np.linspace(0, 1, search.n) if search.n > 1 else [0.5]
        if self.start == "sample":
            points = latin_hypercube(search, sample_size or 2 * search.n + 2)
        else:
            points = diagonal(search, {"line": line, "center+line": [0.5, *line]}.get(str(self.start), [0.5]))
        if self.start == "given" and len(search.start):
            return search.start
        return np.vstack([search.start, points]) if self.use_start_point else points

    def begin(self, search: Search, sample_size: int = 0) -> Steps[list[int]]:
        return self.begin_at(search, self.start_points(search, sample_size))

    def begin_at(self, search: Search, points: np.ndarray) -> Steps[list[int]]:
        """The ids of these points and of all that is known already, without the failed ones."""
        ids = yield from search.begin(points)
        good = [point for point in dict.fromkeys([*ids, *search.known]) if search.violation[point] < np.inf]
        return good or [int(search.violation.argmin())]


class Turn(NamedTuple):
    """Where some descents have got to: the ids at which they have ended, and those from which they will go on."""

    ends: list[int]
    resting: list[int]


class MultiStart(Starting):
    """A method that takes one start to one point, and so needs many starts for a front."""

    start = start_setting("sample")
    starts = param.Integer(default=100, bounds=(1, 1_000_000), doc="The number of sampled start points.")
    restore_starts = restore_setting()

    def from_each_start(self, search: Search, descend: Callable[[np.ndarray], Steps[Turn]]) -> Steps[None]:
        """Give `descend` the starts in bunches, each with as many of the points at which earlier descents rest."""
        points, ends, resting = self.start_points(search, self.starts), [], []
        search.final_list = lambda: ends
        first = yield from search.evaluate(points[:_FOR_THE_SCALES], "start")
        if self.restore_starts and search.violation.min() > 0:
            # Where feasible points are rare, descents are slow too, and the budget may not reach these starts.
            for point in first:
                yield from restored(search, point)
        known = [point for point in search.known if search.violation[point] == 0]
        best = search.x[known][non_dominated(search.f[known])]
        queue, turns = np.vstack([best[:: 1 + len(best) // self.starts], points]), 0

        def work() -> Steps[None]:
            nonlocal queue, turns
            while len(queue) or resting:
                # Few run together at first, so that a small budget finishes some descents instead of beginning many.
                size = bunch_size(search.workers, turns // 3)
                fresh, queue = queue[:size], queue[size:]
                starts = yield from search.evaluate(fresh, "start")
                if self.restore_starts and search.violation[starts].any():
                    starts = yield from together(restored(search, point) for point in starts)
                bunch = [point for point in starts if search.violation[point] < np.inf] + resting[-size:]
                del resting[-size:]
                if bunch:
                    turn = yield from descend(np.array(bunch))
                    ends.extend(turn.ends)
                    resting.extend(turn.resting)
                    turns += len(bunch)

        yield from together([work() for _ in range(search.workers)])
