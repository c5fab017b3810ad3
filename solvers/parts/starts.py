"""The points that a method starts from."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import param

from ...analysis import non_dominated
from ..requests import Steps, lanes, together
from ..search import Search
from ..solver import Solver


def start_setting(default: str) -> Any:
    return param.Selector(
        default=default,
        objects=["line", "center", "center+line", "sample", "given"],
        doc="Where to start: n points on the box's diagonal, its centre, both, a Latin hypercube sample, "
        "or only the problem's own start point.",
    )


def latin_hypercube(search: Search, count: int) -> np.ndarray:
    low, high = search.space.box
    strata = search.rng.permuted(np.tile(np.arange(count), (search.n, 1)), axis=1).T
    return low + (high - low) * (strata + search.rng.random(strata.shape)) / count


def diagonal(search: Search, shares: Any) -> np.ndarray:
    low, high = search.space.box
    return low + (high - low) * np.asarray(shares, dtype=float)[:, None]


class Starting(Solver):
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


class MultiStart(Starting):
    """A method that takes one start to one point, and so needs many starts for a front."""

    start = start_setting("sample")
    starts = param.Integer(default=100, bounds=(1, 1_000_000), doc="The number of sampled start points.")

    def from_each_start(self, search: Search, descend: Callable[[int], Steps[int]]) -> Steps[str]:
        """Run `descend` from one start after another, several at once."""
        points, ends = self.start_points(search, self.starts), []
        search.final_list = lambda: ends
        # A few starts are evaluated together first: they show how large the objectives are.
        yield from search.evaluate(points[:10], "start")
        known = [point for point in search.known if search.violation[point] == 0]
        best = search.x[known][non_dominated(search.f[known])]
        queue = np.vstack([best[:: 1 + len(best) // self.starts], points])

        def work(wave: Iterator[np.ndarray]) -> Steps[None]:
            for x in wave:
                [start] = yield from search.evaluate(x, "start")
                if search.violation[start] < np.inf:
                    ends.append((yield from descend(start)))

        # Few run together at first, so that a small budget finishes some descents instead of beginning many.
        while len(queue):
            width = lanes(search.workers, 4 * len(ends))
            wave, queue = iter(queue[: 8 * width]), queue[8 * width :]
            yield from together([work(wave) for _ in range(width)])
        return "The descent from every start has ended."
