"""DFMO: line searches on an exact penalty (Liuzzi, Lucidi and Rinaldi, 2016)."""

import numpy as np

from ..parts import penalty
from ..parts.archive import Archive
from ..parts.directions import bases, directions_setting, moves
from ..parts.polling import converged, count_of, shrunk
from ..parts.starts import Starting, start_setting
from ..requests import Steps, lanes, together
from ..search import Search
from ..solver import fraction, positive


class Dfmo(Starting):
    key = "dfmo"
    title = "Derivative-free multiobjective line search"
    paper = "Liuzzi, Lucidi and Rinaldi, 2016"
    summary = "Derivative-free line searches that lengthen a good step at once; strong when the front is far away."
    constraint_handling = penalty.DESCRIPTION

    start = start_setting("center+line")
    directions = directions_setting("dense")
    initial_step = fraction(0.1, "The first step, as a share of the mean range. Unscaled, it is at most 10.")
    decrease = positive(1e-6, "A trial must clear the list by this γ times the squared step.")
    contraction = fraction(0.5, "The factor θ on a step when every direction has failed.")
    expansion = fraction(0.5, "A successful step is divided by this δ for as long as it succeeds.")
    min_step = positive(1e-9, "The run ends when every step is below this.")

    def run(self, search: Search) -> Steps[str]:
        ids = yield from self.begin(search)
        values, archive = penalty.Penalty(search, ids[0]), Archive(search.f.shape[1])
        low, high = search.space.box
        archive.merge(ids, values(ids), min(10.0, self.initial_step * (high - low).mean()))
        search.final_list = lambda: archive.ids
        for basis in bases(search, self.directions, "Sobol"):
            queue = archive.most_isolated(len(archive), self.min_step, self.scale)[::-1]
            if not queue:
                break
            yield from together(
                [
                    self._work_through(search, archive, values, queue, basis)
                    for _ in range(lanes(search.workers, len(queue)))
                ]
            )
        return converged(self.min_step)

    def _work_through(
        self, search: Search, archive: Archive, values: penalty.Penalty, queue: list[int], basis: np.ndarray
    ) -> Steps[None]:
        """Take points from the shared queue, and search each direction forwards, else backwards."""
        gamma = self.decrease
        while queue:
            center = origin = queue.pop()
            if center not in archive:
                continue
            step, successes = archive.step(center), 0
            for move in moves(search, basis, step):
                for direction in (move, -move):
                    [trial] = yield from search.evaluate(search.x[origin] + direction, "line search")
                    if not archive.rejects(values(trial), gamma * step**2):
                        last = yield from self._expand(search, archive, values, origin, direction / step, trial, step)
                        origin = origin if origin in archive else last
                        successes += 1
                        break
            if successes:
                note = (
                    f"{count_of(successes, 'direction')} from this point gave "
                    "a sufficient decrease, and each was extended."
                )
            else:
                archive.set_step(center, step * self.contraction)
                note = (
                    "No direction from this point gave a sufficient decrease, so "
                    f"{shrunk(self.contraction, step * self.contraction)}."
                )
            search.report(note, step, center)

    def _expand(
        self,
        search: Search,
        archive: Archive,
        values: penalty.Penalty,
        origin: int,
        direction: np.ndarray,
        point: int,
        step: float,
    ) -> Steps[int]:
        """Projected Expansion. Returns the farthest point that was accepted."""
        gamma = self.decrease
        while True:
            longer = step / self.expansion
            [trial] = yield from search.evaluate(search.x[origin] + longer * direction, "expansion")
            z, z_longer = values(point), values(trial)
            if not (z_longer < z - gamma * (longer**2 - step**2)).all():
                archive.add(point, z, step)
            if longer > 1e12 or archive.rejects(z_longer, gamma * longer**2):
                archive.add(point, z, step)
                return point
            point, step = trial, longer
