"""Multiobjective projected gradient descent (Algorithm 3 of Lapucci, Mansueto and Schoen, 2023)."""

import param

from ..parts import penalty
from ..parts.line_search import Descending, armijo
from ..parts.starts import MultiStart
from ..requests import Steps
from ..search import Search


class Mopg(MultiStart, Descending):
    key = "mopg"
    title = "Multiobjective projected gradient"
    paper = "Lapucci, Mansueto and Schoen, 2023"
    summary = "Steepest descent on all objectives at once; each start ends at one Pareto stationary point."
    constraint_handling = penalty.DESCRIPTION

    iterations = param.Integer(default=30, bounds=(1, None), doc="The most descent steps from one start.")

    def run(self, search: Search) -> Steps[str]:
        visited: set[int] = set()
        return self.from_each_start(search, lambda start: self._descend(search, start, visited))

    def _descend(self, search: Search, point: int, visited: set[int]) -> Steps[int]:
        values = penalty.Penalty(search, point)
        for _ in range(self.iterations):
            # From a point that another descent has passed, this one would only repeat it.
            if point in visited:
                break
            visited.add(point)
            gradients = yield from values.jacobian(point)
            direction, theta = self.direction(search, point, gradients)
            test = armijo(values, values(point), gradients @ direction, self.decrease)
            if theta >= -self.stationarity or not (
                found := (yield from self.line_search(search, point, direction, test))
            ):
                note = "No step lowers every objective from here, so this descent has ended."
                search.report(note, self.min_step, point, stationarity=-theta)
                break
            note = f"A step of {found[1]:.3g} along the common descent direction lowered every objective."
            search.report(note, found[1], point, stationarity=-theta)
            point = found[0]
        return point
