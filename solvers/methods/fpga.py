"""The front projected gradient algorithm (appendix of Lapucci, Mansueto and Schoen, 2023)."""

from collections.abc import Iterator

import numpy as np

from ..parts import penalty
from ..parts.archive import Archive
from ..parts.descent import objective_subsets
from ..parts.line_search import Descending, front_armijo
from ..parts.polling import count_of
from ..parts.starts import start_setting
from ..requests import Steps, together
from ..search import Search


class Fpga(Descending):
    key = "fpga"
    summary = "Gradient descent from every point of a list, on all objectives and on some; precise on convex problems."
    constraint_handling = penalty.DESCRIPTION

    start = start_setting("center+line")

    def run(self, search: Search) -> Steps[str]:
        ids = yield from self.begin(search)
        values, archive = penalty.Penalty(search, ids[0]), Archive(search.f.shape[1])
        archive.merge(ids, values(ids), self.initial_step)
        search.final_list = lambda: archive.ids
        # A point that gave nothing will give nothing again, as the list only gets better.
        while len(waiting := archive.ids[archive.steps > 0]):
            queue = iter(waiting.tolist())
            yield from together([self._work_through(search, archive, values, queue) for _ in range(search.workers)])
        return "Every point of the list is Pareto stationary, or no step from it is accepted."

    def _work_through(
        self, search: Search, archive: Archive, values: penalty.Penalty, queue: Iterator[int]
    ) -> Steps[None]:
        subsets = objective_subsets(search.f.shape[1])
        for center in queue:
            if center not in archive:
                continue
            gradients, own = (yield from values.jacobian(center)), values(center)
            steps, stationarity = [], 0.0
            for subset in subsets:
                whole = len(subset) == len(own)
                front = archive.z if whole else archive.z[subset]
                if center not in archive or not (whole or _undominated(own[subset], front)):
                    continue
                direction, theta = self.direction(search, center, gradients[subset])
                stationarity = -theta if whole else stationarity
                if theta >= -self.stationarity:
                    continue
                measure = values if whole else lambda trial, subset=subset: values(trial)[subset]
                test = front_armijo(measure, front.copy(), theta, self.decrease)
                found = yield from self.line_search(search, center, direction, test)
                if found and archive.add(found[0], values(found[0]), found[1]):
                    steps.append(found[1])
            if not steps:
                archive.set_step(center, 0.0)
            note = f"Descent from this point, where θ is {-stationarity:.3g}, added {count_of(len(steps))}."
            search.report(note, max(steps, default=np.nan), center, stationarity=stationarity)


def _undominated(own: np.ndarray, front: np.ndarray) -> bool:
    if len(own) == 1:
        return own[0] <= front.min()
    return not ((front <= own[:, None]).all(axis=0) & (front < own[:, None]).any(axis=0)).any()
