"""The front projected gradient algorithm (Algorithm A1 of Lapucci, Mansueto and Schoen, 2023)."""

from collections.abc import Iterator
from typing import ClassVar, NamedTuple

import numpy as np
import param

from ...problems.errors import counted
from ..parts.archive import Archive
from ..parts.centers import in_order
from ..parts.descent import objective_subsets, undominated
from ..parts.line_search import Descending, front_armijo
from ..parts.penalty import Penalty
from ..parts.starts import restore_setting, restored, start_setting
from ..requests import Steps, bunch_size, together
from ..search import Search

#: While gaps are filled the list multiplies with each pass, so only this many and this share of the others go on.
_ALWAYS, _ISOLATED_SHARE = 8, 0.25
#: If no start is feasible, so many are restored.
_RESTORED_STARTS = 3


class _Bunch(NamedTuple):
    centers: np.ndarray
    jacobians: np.ndarray
    last_steps: np.ndarray
    #: Line 7: which of them nothing dominates in the subset at hand.
    leading: np.ndarray | bool


class Fpga(Descending):
    key = "fpga"
    title = "Front projected gradient algorithm"
    paper = "Lapucci, Mansueto and Schoen, 2023"
    summary = "Gradient descent from every point of a list, on all objectives and on some; precise on convex problems."
    published: ClassVar = {"start": "line", "fill_gaps": False, "restore_starts": False, "penalty_growth": 1.0}
    outline: ClassVar = {
        "center": "Take the next points of the list, the most isolated first.",
        "step": "Descend on all objectives, then on subsets of them; keep each point that the list does not beat.",
        "end": "A point that gives nothing new is not tried again.",
    }

    start = start_setting("center+line")
    restore_starts = restore_setting()
    fill_gaps = param.Boolean(
        default=True,
        doc="Descend on a subset of the objectives from every point. Off, only points that are "
        "non-dominated in that subset do, which extends the front but leaves its gaps.",
    )

    def run(self, search: Search) -> Steps[str]:
        ids = yield from self.begin(search)
        if self.restore_starts and search.violation[ids].min() > 0:
            ids += yield from together(restored(search, point) for point in ids[:_RESTORED_STARTS])
        values, archive = Penalty(search, ids[0], self.penalty_growth), Archive(search.f.shape[1])
        archive.merge(ids, values(ids), self.initial_step)
        search.final_list = lambda: archive.ids
        while len(waiting := self._next_pass(archive)):  # Line 3.
            size = bunch_size(search.workers, len(archive) // 16)
            bunches = iter(np.split(waiting, range(size, len(waiting), size)))
            yield from together([self._work_through(search, archive, values, bunches) for _ in range(search.workers)])
        return "Every point of the list is Pareto stationary, or no step from it is accepted."

    def _next_pass(self, archive: Archive) -> np.ndarray:
        order = in_order(archive.z.T, archive.steps, len(archive), "mean-gap", self.min_step, bool(self.scale))
        return archive.ids[order[: _ALWAYS + int(_ISOLATED_SHARE * len(order))] if self.fill_gaps else order]

    def _work_through(
        self, search: Search, archive: Archive, values: Penalty, bunches: Iterator[np.ndarray]
    ) -> Steps[None]:
        for waiting in bunches:  # Line 5.
            if not len(centers := waiting[archive.holds(waiting)]):
                continue
            jacobians = yield from values.jacobians(centers)
            last_steps = np.array([archive.step(center) for center in centers.tolist()])
            longest, added, stationarity = np.zeros(len(centers)), 0, 0.0
            subsets, z = objective_subsets(search.f.shape[1]), values(centers)
            leaders = [len(each) == z.shape[1] or undominated(z[:, each], archive.rivals(each)) for each in subsets]
            for subset, leading in zip(subsets, leaders, strict=True):
                bunch = _Bunch(centers, jacobians, last_steps, leading)
                steps, thetas = yield from self._descend(search, archive, values, bunch, subset)
                longest, added = np.maximum(longest, steps), added + np.count_nonzero(steps)
                stationarity = -float(thetas.min()) if len(subset) == search.f.shape[1] else stationarity
            # A point that gave nothing will give nothing again, unless the penalty grows: the list only gets better.
            raised = values.tighten(archive, centers, self.initial_step)
            for center, step in zip(centers.tolist(), longest.tolist(), strict=True):
                archive.set_step(center, self.initial_step if raised and search.violation[center] else step)
            where = "this point" if len(centers) == 1 else f"{len(centers)} points"
            note = f"Descent from {where} added {counted(int(added), 'new point')}.{raised}"
            line = self.line("step" if added else "end")
            search.report(note, longest.max() or np.nan, centers, stationarity=stationarity, **line)

    def _descend(
        self, search: Search, archive: Archive, values: Penalty, bunch: _Bunch, subset: list[int]
    ) -> Steps[tuple[np.ndarray, np.ndarray]]:
        """Lines 6 to 12 for one subset. For each centre: the step that added a point, or 0; and θ."""
        centers, jacobians, last_steps, leading = bunch
        whole, first_steps = len(subset) == search.f.shape[1], np.full(len(centers), self.initial_step)
        directions, thetas = self.directions(search, centers, jacobians, subset, first_steps)  # Line 10.
        # In a short list, a centre goes on even if its own descent has replaced it, or a slow one would never spread.
        is_short = self.fill_gaps and len(archive) < _ALWAYS and search.violation[centers].max() == 0
        moving = (is_short | archive.holds(centers)) & (thetas < -self.stationarity)  # Lines 6 and 8.
        test = front_armijo(values, archive.covering(subset), self.decrease * thetas)
        tried = first_steps * (moving & leading)
        reached, steps = yield from self.line_search(search, centers, directions, test, tried)  # Line 11.
        if self.fill_gaps and not whole:
            # Any step, shorter than the last one from here, whose point the list does not reject.
            test = front_armijo(values, archive.rejects, np.zeros(len(centers)))
            shorter = last_steps * self.shrink * (moving & (steps == 0))
            filled = yield from self.line_search(search, centers, directions, test, shorter)
            reached, steps = np.where(steps > 0, reached, filled.points), steps + filled.steps
        found = np.flatnonzero(steps)
        for k, z in zip(found.tolist(), values(reached[found]), strict=True):
            steps[k] *= archive.add(int(reached[k]), z, steps[k])  # Line 12.
        return steps, thetas
