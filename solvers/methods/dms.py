"""Direct multisearch (Custódio, Madeira, Vaz and Vicente, 2011).

The numbers of the steps are those of Algorithm 1 in Silva and Custódio, which adds only step 3 to it.
"""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
import param

from ..parts.archive import Archive
from ..parts.constraint_screening import Barrier
from ..parts.penalty import Penalty, growth_setting
from ..parts.polling import Polling, bases, first_undominated
from ..requests import Steps, together
from ..search import Search


class Dms(Polling):
    key = "dms"
    title = "Direct multisearch"
    paper = "Custódio, Madeira, Vaz and Vicente, 2011"
    summary = "Polls around the most isolated point of its list: simple, derivative-free, and even in its spread."
    constraint_handling = "Infeasible points are discarded (extreme barrier), or penalized."
    published = Polling.published | {"center_rule": "largest-gap", "along_edges": False, "penalty_growth": 1.0}
    outline: ClassVar = {
        "way in": "With a barrier, first poll on the violation until a point is feasible.",
        "center": "Choose a centre from the list.",
        "poll": "Poll: keep each neighbour that the list does not beat.",
        "fail": "If nothing was kept, halve the centre's step.",
    }

    constraints = param.Selector(
        default="barrier",
        objects=["barrier", "penalty"],
        doc="Discard infeasible points, without evaluating their objectives where that is possible; "
        "or add DFMO's exact penalty to the objectives.",
    )
    along_edges = param.Boolean(
        default=True,
        doc="With constraints, let a failed poll along the axes be followed by a dense one, "
        "which can follow an edge that lies across them.",
    )
    penalty_growth = growth_setting()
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
        values, archive = Penalty(search, ids[0], self.penalty_growth), Archive(search.f.shape[1])
        ids = ids[:1] if self.single_point else ids
        archive.merge(ids, values(ids), self.initial_step)
        search.final_list = lambda: archive.ids
        has_edges = self.along_edges and self.directions == "coordinate" and search.c.shape[1] > search.equalities
        sources = [directions, bases(search, "dense", "Halton")] if has_edges else [directions]
        while centers := self.centers(search, archive, self.batch_of_centers(search, len(archive))):  # Step 1.
            polls = [next(source) for source in sources]
            yield from together([self._iterate(search, archive, values, c, archive.step(c), polls) for c in centers])
        return self.converged()

    def _iterate(
        self, search: Search, archive: Archive, values: Penalty, center: int, step: float, polls: list[np.ndarray]
    ) -> Steps[None]:
        barrier = self.constraints == "barrier" and search.c.shape[1] > 0

        def offer(trials: np.ndarray) -> Steps[tuple[list[int], list[int]]]:
            ids = evaluated = yield from search.evaluate(trials, "poll")
            if barrier:
                ids = [point for point in ids if search.violation[point] == 0]
            if self.single_point:
                ids = first_undominated(ids, values(ids), values(center))
            return evaluated, archive.merge(ids, values(ids), step * self.expansion, self.margin(step))

        added: list[int] = []
        for basis in polls:
            if not added:
                _, added = yield from self.poll_around(search, center, basis, step, offer)  # Step 4.
        archive.set_step(center, step * (self.expansion if added else self.contraction))  # Step 5.
        note = self.poll_note(len(added), step)
        if not self.single_point:
            self.adjust_steps(search, archive, center, added)
        note += values.tighten(archive, [center], step, widen=not self.single_point)
        search.report(note, step, center, **self.line("poll" if added else "fail"))

    def _find_feasible(self, search: Search, ids: list[int], directions: Iterator[np.ndarray]) -> Steps[list[int]]:
        """A barrier needs a feasible start, so first poll on the violation alone."""
        best, step = min(ids, key=search.violation.__getitem__), self.initial_step

        def offer(trials: np.ndarray) -> Steps[tuple[list[int], list[int]]]:
            found = yield from search.evaluate(trials, "poll")
            return found, [point for point in found if search.violation[point] < search.violation[best]]

        while search.violation[best] > 0 and step >= self.min_step:
            _, better = yield from self.poll_around(search, best, next(directions), step, offer)
            outcome = "lowered" if better else "did not lower"
            note = f"No point is feasible yet. The poll around this one {outcome} the violation."
            search.report(note, step, best, **self.line("way in"))
            best = min(better, key=search.violation.__getitem__, default=best)
            step *= 1 if better else self.contraction
        return np.flatnonzero(search.violation == 0).tolist()
