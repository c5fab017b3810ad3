"""Direct multisearch (Custódio, Madeira, Vaz and Vicente, 2011)."""

from collections.abc import Iterator

import numpy as np
import param

from ..parts.archive import Archive
from ..parts.directions import bases
from ..parts.penalty import Penalty
from ..parts.polling import Polling, converged, first_undominated
from ..parts.screens import Barrier
from ..requests import Steps, together
from ..search import Search


class Dms(Polling):
    key = "dms"
    title = "Direct multisearch"
    paper = "Custódio, Madeira, Vaz and Vicente, 2011"
    summary = "Polls around the most isolated point of its list: simple, derivative-free, and even in its spread."
    constraint_handling = "Infeasible points are discarded (extreme barrier), or penalized."

    constraints = param.Selector(
        default="barrier",
        objects=["barrier", "penalty"],
        doc="Discard infeasible points, without evaluating their objectives where that is possible; "
        "or add DFMO's exact penalty to the objectives.",
    )
    single_point = param.Boolean(default=False, doc="Keep one point, and move only to a point that dominates it.")

    @property
    def needs_feasible_points(self) -> bool:
        return self.constraints == "barrier"

    def run(self, search: Search) -> Steps[str]:
        directions = bases(search, self.directions, "Halton")
        starts = self.start_points(search)
        if self.constraints == "barrier" and search.abilities.screens:
            search.screen = barrier = Barrier(search)
            starts = yield from barrier.way_in(starts, self.initial_step, self.min_step)
            if not len(starts) and not search.known:
                return "No point was found that meets the constraints, so the objectives were never called."
        ids = yield from self.begin_at(search, starts)
        if self.constraints == "barrier" and search.violation[ids].min() > 0:
            ids = yield from self._find_feasible(search, ids, directions)
            if not ids:
                return "The steps ran out before a feasible point was found."
        if self.constraints == "barrier":
            ids = [point for point in ids if search.violation[point] == 0]
        values, archive = Penalty(search, ids[0]), Archive(search.f.shape[1])
        ids = ids[:1] if self.single_point else ids
        archive.merge(ids, values(ids), self.initial_step)
        search.final_list = lambda: archive.ids
        while centers := archive.most_isolated(self.batch_of_centers(search, len(archive)), self.min_step, self.scale):
            basis = next(directions)
            yield from together([self._iterate(search, archive, values, c, archive.step(c), basis) for c in centers])
        return converged(self.min_step)

    def _iterate(
        self, search: Search, archive: Archive, values: Penalty, center: int, step: float, basis: np.ndarray
    ) -> Steps[None]:
        barrier = self.constraints == "barrier" and search.c.shape[1] > 0

        def offer(trials: np.ndarray) -> Steps[tuple[list[int], list[int]]]:
            ids = evaluated = yield from search.evaluate(trials, "poll")
            if barrier:
                ids = [point for point in ids if search.violation[point] == 0]
            if self.single_point:
                ids = first_undominated(ids, values(ids), values(center))
            return evaluated, archive.merge(ids, values(ids), step * self.expansion, self.margin(step))

        _, added = yield from self.poll_around(search, center, basis, step, offer)
        archive.set_step(center, step * (self.expansion if added else self.contraction))
        search.report(self.poll_note(len(added), step), step, center)

    def _find_feasible(self, search: Search, ids: list[int], directions: Iterator[np.ndarray]) -> Steps[list[int]]:
        """A barrier needs a feasible start, so first poll on the violation alone."""
        best, step = min(ids, key=search.violation.__getitem__), self.initial_step

        def offer(trials: np.ndarray) -> Steps[tuple[list[int], list[int]]]:
            found = yield from search.evaluate(trials, "poll")
            return found, [point for point in found if search.violation[point] < search.violation[best]]

        while search.violation[best] > 0 and step >= self.min_step:
            _, better = yield from self.poll_around(search, best, next(directions), step, offer)
            outcome = "lowered" if better else "did not lower"
            search.report(f"No point is feasible yet. The poll around this one {outcome} the violation.", step, best)
            best = min(better, key=search.violation.__getitem__, default=best)
            step *= 1 if better else self.contraction
        return np.flatnonzero(search.violation == 0).tolist()
