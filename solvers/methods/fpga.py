"""The front projected gradient algorithm (appendix of Lapucci, Mansueto and Schoen, 2023)."""

from collections.abc import Iterator

import numpy as np
import param

from ..parts import penalty
from ..parts.archive import Archive
from ..parts.descent import objective_subsets, undominated
from ..parts.line_search import Descending, backtrack, front_armijo
from ..parts.polling import count_of
from ..parts.starts import start_setting
from ..requests import Steps, lanes, together
from ..search import Search


class Fpga(Descending):
    key = "fpga"
    title = "Front projected gradient algorithm"
    paper = "Lapucci, Mansueto and Schoen, 2023"
    summary = "Gradient descent from every point of a list, on all objectives and on some; precise on convex problems."
    constraint_handling = penalty.DESCRIPTION

    start = start_setting("center+line")
    fill_gaps = param.Boolean(
        default=True,
        doc="Descend on a subset of the objectives from every point. Off, as published, only points that are "
        "non-dominated in that subset do, which extends the front but leaves its gaps.",
    )

    def run(self, search: Search) -> Steps[str]:
        ids = yield from self.begin(search)
        values, archive = penalty.Penalty(search, ids[0]), Archive(search.f.shape[1])
        archive.merge(ids, values(ids), self.initial_step)
        search.final_list = lambda: archive.ids
        while waiting := archive.most_isolated(len(archive), self.min_step, self.scale):
            # While gaps are filled the list multiplies with each pass, so only its isolated part goes on.
            queue = iter(waiting[: 8 + len(waiting) // 4] if self.fill_gaps else waiting)
            width = lanes(search.workers, len(waiting))
            yield from together([self._work_through(search, archive, values, queue) for _ in range(width)])
        return "Every point of the list is Pareto stationary, or no step from it is accepted."

    def _work_through(
        self, search: Search, archive: Archive, values: penalty.Penalty, queue: Iterator[int]
    ) -> Steps[None]:
        subsets = objective_subsets(search.f.shape[1])
        for center in filter(archive.__contains__, queue):
            gradients, own, last_step = (yield from values.jacobian(center)), values(center), archive.step(center)
            steps, stationarity = [], 0.0
            for subset in subsets:
                whole = len(subset) == len(own)
                leads = whole or undominated(own[subset], archive.rivals(subset))
                if center not in archive or not (leads or self.fill_gaps):
                    continue
                direction, theta = self.direction(search, center, gradients[subset])
                stationarity = -theta if whole else stationarity
                found = None
                if theta < -self.stationarity and leads:
                    test = front_armijo(values, subset, archive.rivals(subset), theta, self.decrease)
                    found = yield from self.line_search(search, center, direction, test)
                if theta < -self.stationarity and self.fill_gaps and not (found or whole):
                    found = yield from self._into_a_gap(search, archive, values, center, direction, last_step)
                if found and archive.add(found[0], values(found[0]), found[1]):
                    steps.append(found[1])
            # A point that gave nothing will give nothing again, as the list only gets better.
            archive.set_step(center, max(steps, default=0.0))
            note = f"Descent from this point, where θ is {-stationarity:.3g}, added {count_of(len(steps))}."
            search.report(note, max(steps, default=np.nan), center, stationarity=stationarity)

    def _into_a_gap(
        self, search: Search, archive: Archive, values: penalty.Penalty, center: int, direction: np.ndarray, step: float
    ) -> Steps[tuple[int, float] | None]:
        """Any step, shorter than the last one from here, whose point the list does not reject."""

        def test(trial: int, step: float) -> bool:
            return not archive.rejects(values(trial))

        return backtrack(search, search.x[center], direction, test, step * self.shrink, self.shrink, self.min_step)
