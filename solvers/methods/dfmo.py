"""DFMO: line searches on an exact penalty (section 2 of Liuzzi, Lucidi and Rinaldi, 2016)."""

from typing import ClassVar

import numpy as np
import param

from ...problems.errors import counted
from ..parts import penalty
from ..parts.archive import Archive
from ..parts.centers import center_setting
from ..parts.polling import bases, moves, shrunk
from ..parts.restarts import Restarting
from ..parts.starts import start_setting
from ..requests import Steps, parallel_tasks, together
from ..search import Search
from ..solver import fraction, positive

#: The limit on the first step in the authors' program, and the step at which an expansion ends for want of a bound.
_LONGEST_FIRST_STEP, _ENDLESS = 10.0, 1e12
#: Lanes come this many times more slowly with the list's length than with a sweep's. Each has so many centres.
_LONG_LIST, _PER_LANE = 4, 2


class Dfmo(Restarting):
    key = "dfmo"
    title = "Derivative-free multiobjective line search"
    paper = "Liuzzi, Lucidi and Rinaldi, 2016"
    summary = "Derivative-free line searches that lengthen a good step at once; strong when the front is far away."
    published: ClassVar = {
        "directions": "dense",
        "sweep": 1.0,
        "both_ways": False,
        "always_contract": False,
        "penalty_growth": 1.0,
        "restarts": 0,
    }
    outline: ClassVar = {
        "center": "Take the next point of the list, with its step.",
        "search": "Try that step along each direction.",
        "expand": "Where it clears the list, double it for as long as it does, and keep the points on the way.",
        "fail": "If no direction succeeds, halve the point's step.",
    }

    start = start_setting("center+line")
    center_rule = center_setting("mean-gap")
    directions = param.Selector(
        default="both",
        objects=["coordinate", "dense", "both"],
        doc="Search along the axes, along a new orthonormal basis each time, or along both as the authors' program.",
    )
    sweep = param.Number(
        default=0.0,
        bounds=(0, 1),
        doc="The share of the list that is searched from, in the order of the centre rule, before it is ordered anew. "
        "0 takes one point at a time.",
    )
    both_ways = param.Boolean(default=True, doc="Search a direction backwards even if it has succeeded forwards.")
    always_contract = param.Boolean(
        default=True, doc="Shrink a centre's step after a success too, since its new points carry the longer steps."
    )
    initial_step = fraction(0.1, "The first step, as a share of the mean range. Unscaled, it is at most 10.")
    decrease = positive(1e-6, "A trial must clear the list by this γ times the squared step.")
    contraction = fraction(0.5, "The factor θ on a step when every direction has failed.")
    expansion = fraction(0.5, "A successful step is divided by this δ for as long as it succeeds.")

    def run(self, search: Search) -> Steps[str]:
        low, high = search.space.box
        first_step = min(_LONGEST_FIRST_STEP, self.initial_step * (high - low).mean())
        return self.from_each_start(search, first_step, self._improve)

    def _improve(self, search: Search, archive: Archive, values: penalty.Penalty) -> Steps[None]:
        for basis in bases(search, self.directions, "Sobol"):  # The outer loop of Algorithm DFMO.
            share = int(self.sweep * len(archive))
            width = parallel_tasks(search.workers, max(share, len(archive) // _LONG_LIST))
            queue = self.centers(search, archive, max(share, _PER_LANE * (width - 1) + 1))[::-1]
            if not queue:
                break
            yield from together([self._work_through(search, archive, values, queue, basis) for _ in range(width)])

    def _work_through(
        self, search: Search, archive: Archive, values: penalty.Penalty, queue: list[int], basis: np.ndarray
    ) -> Steps[None]:
        """The inner loop: take points from the shared queue, and search each direction forwards and backwards."""
        while queue:
            center = origin = queue.pop()
            if center not in archive:
                continue
            step, successes = archive.step(center), 0
            for move in moves(search, basis, step):
                for direction in (move, -move):
                    [trial] = yield from search.evaluate(search.x[origin] + direction, "line search")
                    if archive.rejects(values(trial), self.decrease * step**2):  # (3.30).
                        continue
                    last = yield from self._expand(search, archive, values, origin, direction / step, trial, step)
                    origin, successes = origin if origin in archive else last, successes + 1
                    if not self.both_ways:
                        break
            if self.always_contract or not successes:
                archive.set_step(center, step * self.contraction)  # The failure step, (3.31).
            if successes:
                note = f"{counted(successes, 'direction')} from this point cleared the list, and each was extended."
            else:
                shorter = shrunk(self.contraction, step * self.contraction)
                note = f"No direction from this point cleared the list, so {shorter}."
            note += values.tighten(archive, [center], step)
            search.report(note, step, center, **self.line("expand" if successes else "fail"))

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
            longer = min(step / self.expansion, _ENDLESS)  # Step 2.
            [trial] = yield from search.evaluate(search.x[origin] + longer * direction, "expansion")
            z, z_longer = values(point), values(trial)
            if not (z_longer < z - gamma * (longer**2 - step**2)).all():  # Step 3, (3.28).
                archive.add(point, z, step)
            if longer == _ENDLESS or archive.rejects(z_longer, gamma * longer**2):  # Step 4.
                archive.add(point, z, step)
                return point
            point, step = trial, longer
