"""Multiobjective implicit filtering (Cocchi, Liuzzi, Papini and Sciandrone, 2018)."""

from typing import ClassVar

import numpy as np
import param

from ...problems.errors import counted
from ..parts import penalty
from ..parts.archive import Archive
from ..parts.centers import Stepping, at_once
from ..parts.descent import steepest_direction
from ..parts.polling import first_undominated, poll_points, shrunk
from ..parts.restarts import Restarting
from ..parts.starts import start_setting
from ..requests import Steps, together
from ..search import Search
from ..solver import fraction, positive


class Moif(Stepping, Restarting):
    key = "moif"
    title = "Multiobjective implicit filtering"
    paper = "Cocchi, Liuzzi, Papini and Sciandrone, 2018"
    summary = "Coordinate search that turns a failed poll into a gradient estimate and follows it; tolerates noise."
    published: ClassVar = {
        "start": "center",
        "center_rule": "largest-gap",
        "min_step": 1e-3,
        "gap_expansion": 1.0,
        "penalty_growth": 1.0,
        "restarts": 0,
    }
    outline: ClassVar = {
        "center": "Take a point, with its stencil size h.",
        "stencil": "Try h along each axis, both ways, and keep what is better.",
        "search": "If nothing is, estimate the gradients from the stencil, and search along them.",
        "fail": "If that fails too, halve h.",
    }

    start = start_setting("center+line")
    single_point = param.Boolean(default=False, doc="Find one Pareto stationary point instead of a front.")
    purity_coefficient = param.Number(
        default=1.0,
        bounds=(0, 1),
        doc="A line search is tried only from points whose step is at most this share of the largest. "
        "0 gives coordinate DMS.",
    )
    initial_step = positive(1.0, "The first stencil size h.")
    contraction = fraction(0.5, "The factor δ on the stencil size after a failure.")
    stationarity = fraction(1e-2, "A point is h-stationary when θ is above minus this τ times h.")
    decrease = fraction(1e-5, "The share γ of the promised decrease that a step must achieve.")

    def run(self, search: Search) -> Steps[str]:
        if self.single_point:
            return self._one_point(search)
        return self.from_each_start(search, self.initial_step, self._improve)

    def _improve(self, search: Search, archive: Archive, values: penalty.Penalty) -> Steps[None]:
        while centers := self.centers(search, archive, at_once(search, 2 * search.n, len(archive))):
            yield from together([self._iterate(search, archive, values, c, archive.step(c)) for c in centers])

    def _iterate(self, search: Search, archive: Archive, values: penalty.Penalty, center: int, h: float) -> Steps[None]:
        """One pass of Algorithm 7."""
        ids, inside = yield from self._stencil(search, center, h)
        theta = np.nan
        if added := archive.merge(ids, values(ids), h):  # (20) and (21a).
            self.adjust_steps(search, archive, center, added)
            note, line = f"The stencil of size {h:.3g} added {counted(len(added), 'new point')} to the list.", "stencil"
        else:
            point, step = center, 0.0
            if h <= self.purity_coefficient * archive.steps.max():
                point, step, theta = yield from self._descend(search, values, center, h, ids, inside)
            if step and archive.add(point, values(point), step):  # (21b).
                line = "search"
                note = f"The stencil failed, but its gradient led to a better point with step {step:.3g}."
            else:
                archive.set_step(center, h * self.contraction)  # (21c).
                line = "fail"
                note = f"Nothing around here was better, so {shrunk(self.contraction, h * self.contraction)}."
        note += values.tighten(archive, [center], h)
        search.report(note, h, center, stationarity=-theta, **self.line(line))

    def _one_point(self, search: Search) -> Steps[str]:
        """Algorithms 4 and 5."""
        point = (yield from self.begin(search))[0]
        values = penalty.Penalty(search, point, self.penalty_growth)
        h = self.initial_step
        line_searches = 0
        search.final_list = lambda: [point]
        while h >= self.min_step:
            center, size, theta = point, h, np.nan
            ids, inside = yield from self._stencil(search, center, h)
            if better := first_undominated(ids, values(ids), values(center) - self.decrease * h):
                point, line = better[0], "stencil"
                note = "A stencil point is better in every objective, so the search moved there."
            else:
                point, step, theta = yield from self._descend(search, values, center, h, ids, inside)
                if step:
                    line_searches += 1
                    note, line = "The stencil failed, but its gradient led to a better point.", "search"
                elif values.grow([point]):
                    note, line = "The stencil failed at an infeasible point, so the penalty was raised.", "fail"
                else:
                    h *= self.contraction
                    note, line = f"The stencil failed, so {shrunk(self.contraction, h)}.", "fail"
            search.report(note, size, center, stationarity=-theta, line_searches=line_searches, **self.line(line))
        return f"The stencil size has fallen below {self.min_step:g}, so no stencil finds a better point."

    def _stencil(self, search: Search, center: int, h: float) -> Steps[tuple[list[int], np.ndarray]]:
        points, inside = poll_points(search, center, np.eye(search.n), h)
        return (yield from search.evaluate(points[inside], "poll")), inside

    def _descend(
        self, search: Search, values: penalty.Penalty, center: int, h: float, ids: list[int], inside: np.ndarray
    ) -> Steps[tuple[int, float, float]]:
        """The point and step that a line search on the stencil gradient reached (0: none), and θ."""
        x, z = search.x[center], values(center)
        # Equation (8): where one side is missing, the centre stands in for it.
        ends = np.full(2 * search.n, center)
        ends[inside] = ids
        ends[search.violation[ends] == np.inf] = center
        forward, backward = ends[: search.n], ends[search.n :]
        widths = np.diagonal(search.x[forward] - search.x[backward])
        if not (widths > 0).all():
            return center, 0.0, np.nan
        gradients = (values(forward) - values(backward)).T / widths
        reach = np.where(search.space.bounded, np.inf, 1.0)
        low, high = np.maximum(search.lower - x, -reach), np.minimum(search.upper - x, reach)
        direction, slope = steepest_direction(gradients, low, high)  # (9) and (10).
        theta = float(slope)
        point, step, trial_step = center, 0.0, h
        # Algorithm 6, Goldstein: double the step while it passes. Beyond 1 it would leave the box.
        while theta < -self.stationarity * h and trial_step <= 1:
            [trial] = yield from search.evaluate(x + trial_step * direction, "line search")
            if not (values(trial) <= z + self.decrease * trial_step * theta).all():
                break
            point, step, trial_step = trial, trial_step, 2 * trial_step
        return (point, step, theta) if -step * theta > self.stationarity * h else (center, 0.0, theta)
