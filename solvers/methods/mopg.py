"""Multiobjective projected gradient descent (Algorithm 3 of Lapucci, Mansueto and Schoen, 2023)."""

from collections import Counter
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
import param

from ..parts.descent import slopes_along
from ..parts.line_search import Descending, armijo
from ..parts.penalty import Penalty
from ..parts.starts import MultiStart, Turn
from ..requests import Steps
from ..search import Search
from ..solver import positive

#: After so many steps a descent rests, so that a slow one cannot use up the budget before others have begun.
_TURN = 30
#: With `remember_step`, a line search begins at this multiple of the last step.
_GROWTH = 2


@dataclass
class _Descents:
    #: For each point at which one rests: its next first step, and how many steps it has taken.
    resting: dict[int, tuple[float, int]] = field(default_factory=dict)
    visited: set[int] = field(default_factory=set)
    #: How many have ended in each way.
    endings: Counter[str] = field(default_factory=Counter)
    penalty: Penalty | None = None

    def is_first_at(self, point: int) -> bool:
        """From a point that another descent has reached, a second would only repeat it."""
        if point in self.visited:
            self.endings["at a point that another had reached before"] += 1
            return False
        self.visited.add(point)
        return True


class Mopg(MultiStart, Descending):
    key = "mopg"
    title = "Multiobjective projected gradient"
    paper = "Lapucci, Mansueto and Schoen, 2023"
    summary = "Steepest descent on all objectives at once, from each start until the point is Pareto stationary."
    published: ClassVar = {
        "remember_step": False,
        "restore_starts": False,
        "stationarity": 1e-10,
        "penalty_growth": 1.0,
    }
    outline: ClassVar = {
        "start": "Take a start point.",
        "step": "Step along the steepest direction that lowers all objectives, halving the step until they do fall.",
        "end": "Where there is no such direction, the point is stationary: go to the next start.",
    }

    iterations = param.Integer(default=10_000, bounds=(1, None), doc="The most descent steps from one start.")
    stationarity = positive(1e-5, "A point is stationary when θ is above minus this.")
    remember_step = param.Boolean(
        default=True, doc="Begin each line search at twice the last step, which saves most of the halving."
    )

    def run(self, search: Search) -> Steps[str]:
        descents = _Descents()
        yield from self.from_each_start(search, lambda points: self._descend(search, descents, points))
        ways = "; ".join(f"{count:,} {way}" for way, count in descents.endings.most_common())
        return f"Every descent has ended: {ways}." if ways else "No start point could be evaluated."

    def _descend(self, search: Search, descents: _Descents, points: np.ndarray) -> Steps[Turn]:
        """One turn of Algorithm 3 from each of these points."""
        values = descents.penalty = descents.penalty or Penalty(search, int(points[0]), self.penalty_growth)
        objectives, ends = list(range(search.f.shape[1])), []
        first_steps, counts = np.array([descents.resting.pop(p, (self.initial_step, 0)) for p in points.tolist()]).T
        for _ in range(_TURN):
            jacobians = yield from values.jacobians(points)
            directions, thetas = self.directions(search, points, jacobians, objectives, first_steps)  # Lines 4 and 5.
            moving = thetas < -self.stationarity  # Line 3.
            slopes = slopes_along(jacobians[:, objectives], directions)
            test = armijo(lambda trials, _: values(trials), values(points), slopes, self.decrease)
            tried = first_steps * moving
            reached, steps = yield from self.line_search(search, points, directions, test, tried)  # Lines 6 and 7.
            self._report(search, points, steps, thetas)
            counts += 1
            # Where a descent stops at an infeasible point, a heavier penalty lets it go on.
            stuck = (search.violation[reached] > 0) & (steps == 0)
            going = ((steps > 0) | (stuck & values.grow(reached[stuck]))) & (counts < self.iterations)
            descents.endings.update(map(_ending, search.violation[reached[~going]], moving[~going], steps[~going]))
            ends += reached[~going].tolist()
            arriving = going & (steps > 0)
            going[arriving] = [descents.is_first_at(point) for point in reached[arriving].tolist()]
            remembered = np.minimum(_GROWTH * steps, self.initial_step)
            first_steps = np.where((steps > 0) & self.remember_step, remembered, self.initial_step)
            points, first_steps, counts = reached[going], first_steps[going], counts[going]
            if not len(points):
                break
        descents.resting.update(zip(points.tolist(), zip(first_steps, counts, strict=True), strict=True))
        return Turn(ends, points.tolist())

    def _report(self, search: Search, points: np.ndarray, steps: np.ndarray, thetas: np.ndarray) -> None:
        taken, where = steps[steps > 0], "here" if len(points) == 1 else f"these {len(points)} points"
        step = float(np.median(taken)) if len(taken) else np.nan
        if not len(taken):
            note = f"No step lowers every objective from {where}."
        elif len(points) == 1:
            note = f"A step of {step:.3g} along the common descent direction lowered every objective."
        else:
            note = f"From {len(taken)} of {where}, a step along the common descent direction lowered every objective."
        line = self.line("step" if len(taken) else "end")
        search.report(note, step, points, stationarity=-float(thetas.min()), **line)


def _ending(violation: float, moving: bool, step: float) -> str:
    if step > 0:
        return "at the limit of iterations, before they were stationary"
    if violation > 0:
        return "at an infeasible point"
    return "where no step was accepted, as at a kink" if moving else "at a stationary point"
