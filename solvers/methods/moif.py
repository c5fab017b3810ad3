"""Multiobjective implicit filtering (Cocchi, Liuzzi, Papini and Sciandrone, 2018)."""

import numpy as np
import param

from ..parts import penalty
from ..parts.archive import Archive
from ..parts.descent import steepest_direction
from ..parts.directions import poll_points
from ..parts.polling import centers_at_once, converged, count_of, first_undominated, shrunk
from ..parts.starts import Starting, start_setting
from ..requests import Steps, together
from ..search import Search
from ..solver import fraction, positive


class Moif(Starting):
    key = "moif"
    title = "Multiobjective implicit filtering"
    paper = "Cocchi, Liuzzi, Papini and Sciandrone, 2018"
    summary = "Coordinate search that turns a failed poll into a gradient estimate and follows it; tolerates noise."
    constraint_handling = penalty.DESCRIPTION

    start = start_setting("center")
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
    min_step = positive(1e-3, "The run ends when every stencil size is below this.")

    def run(self, search: Search) -> Steps[str]:
        ids = yield from self.begin(search)
        values = penalty.Penalty(search, ids[0])
        if self.single_point:
            return (yield from self._one_point(search, values, ids[0]))
        archive = Archive(search.f.shape[1])
        archive.merge(ids, values(ids), self.initial_step)
        search.final_list = lambda: archive.ids
        while centers := archive.most_isolated(
            centers_at_once(search, 2 * search.n, len(archive)), self.min_step, self.scale
        ):
            yield from together([self._iterate(search, archive, values, c, archive.step(c)) for c in centers])
        return converged(self.min_step)

    def _iterate(self, search: Search, archive: Archive, values: penalty.Penalty, center: int, h: float) -> Steps[None]:
        """One pass of Algorithm 7."""
        ids, inside = yield from self._stencil(search, center, h)
        if added := archive.merge(ids, values(ids), h):
            search.report(f"The stencil of size {h:.3g} added {count_of(len(added))} to the list.", h, center)
            return
        point, step, theta = center, 0.0, np.nan
        if h <= self.purity_coefficient * archive.steps.max():
            point, step, theta = yield from self._descend(search, values, center, h, ids, inside)
        if step and archive.add(point, values(point), step):
            note = f"The stencil failed, but its gradient led to a better point with step {step:.3g}."
        else:
            archive.set_step(center, h * self.contraction)
            note = f"Nothing around this point was better, so {shrunk(self.contraction, h * self.contraction)}."
        search.report(note, h, center, stationarity=-theta)

    def _one_point(self, search: Search, values: penalty.Penalty, point: int) -> Steps[str]:
        """Algorithms 4 and 5."""
        h, line_searches = self.initial_step, 0
        search.final_list = lambda: [point]
        while h >= self.min_step:
            center, theta = point, np.nan
            ids, inside = yield from self._stencil(search, center, h)
            if better := first_undominated(ids, values(ids), values(center) - self.decrease * h):
                point, note = better[0], "A stencil point is better in every objective, so the search moved there."
            else:
                point, step, theta = yield from self._descend(search, values, center, h, ids, inside)
                line_searches += theta < -self.stationarity * h
                h *= 1 if step else self.contraction
                note = "The stencil failed, " + (
                    "but its gradient led to a better point." if step else f"so {shrunk(self.contraction, h)}."
                )
            search.report(note, h, center, stationarity=-theta, line_searches=line_searches)
        return f"The stencil size has fallen below {self.min_step:g}, so the point is stationary."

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
        direction, theta = steepest_direction(gradients, low, high)
        point, step, trial_step = center, 0.0, h
        # Algorithm 6, Goldstein: double the step while it passes. Beyond 1 it would leave the box.
        while theta < -self.stationarity * h and trial_step <= 1:
            [trial] = yield from search.evaluate(x + trial_step * direction, "line search")
            if not (values(trial) <= z + self.decrease * trial_step * theta).all():
                break
            point, step, trial_step = trial, trial_step, 2 * trial_step
        return (point, step, theta) if -step * theta > self.stationarity * h else (center, 0.0, theta)
