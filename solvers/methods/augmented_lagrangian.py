"""The multiobjective augmented Lagrangian (Tougma and Somé), with the corrections in docs/departures.md."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import param

from ..parts.descent import mixed, shortest_combination, slopes_along
from ..parts.line_search import armijo, backtrack
from ..parts.starts import MultiStart, Turn
from ..requests import Steps
from ..search import Search
from ..solver import fraction, positive

#: The factors on the tolerance after the first outer iteration and after each later one, from section 5.
_FIRST_TIGHTENING, _TIGHTENING = 0.75, 0.9
#: A start is finished only when no multiplier belongs to a constraint that is farther from its limit than this.
_COMPLEMENTARY = 1e-3
#: A spectral step is at most this, and grows by that factor where the function curves the wrong way.
_LONGEST_STEP, _FLAT_GROWTH = 1e4, 4
#: A line search gives up when its move is shorter than this.
_SHORTEST_MOVE = 1e-12
#: Freeing coordinates again can go round in a circle, so after so many rounds they are only blocked.
_FREEING_ROUNDS = 4


@dataclass
class Lagrangian:
    """Equation (3.5): the objectives plus one term for all constraints. Each method takes an id for each descent."""

    search: Search
    #: A row of μ and λ for each descent, and its τ.
    multipliers: np.ndarray
    penalties: np.ndarray

    def of(self, descents: np.ndarray) -> "Lagrangian":
        return Lagrangian(self.search, self.multipliers[descents], self.penalties[descents])

    @property
    def _equal(self) -> np.ndarray:
        count = self.multipliers.shape[1]
        return np.arange(count) >= count - self.search.equalities

    def residuals(self, points: np.ndarray) -> np.ndarray:
        """The equalities, and the inequalities cut off below at -μ / τ, as in (3.3)."""
        c = self.search.c[points]
        return np.where(self._equal, c, np.maximum(c, -self.multipliers / self.penalties[:, None]))

    def __call__(self, points: np.ndarray, descents: np.ndarray | None = None) -> np.ndarray:
        if not self.multipliers.size:
            return self.search.f[points]
        own = self if descents is None else self.of(descents)
        residuals = own.residuals(points)
        terms = residuals * (own.multipliers + own.penalties[:, None] / 2 * residuals)
        return self.search.f[points] + terms.sum(axis=1, keepdims=True)

    def gradients(self, points: np.ndarray, jacobians: np.ndarray) -> np.ndarray:
        if not (count := self.multipliers.shape[1]):
            return jacobians
        pulls = self.multipliers + self.penalties[:, None] * self.residuals(points)
        return jacobians[:, :-count] + mixed(pulls, jacobians[:, -count:])[:, None]

    def update_multipliers(self, points: np.ndarray, largest: float) -> None:
        moved = self.multipliers + self.penalties[:, None] * self.search.c[points]
        self.multipliers = moved.clip(np.where(self._equal, -largest, 0), largest)

    def raise_penalties(self, descents: np.ndarray, factor: float, largest: float) -> None:
        self.penalties[descents] = np.minimum(self.penalties[descents] * factor, largest)


class AugmentedLagrangian(MultiStart):
    key = "augmented-lagrangian"
    title = "Multiobjective augmented Lagrangian"
    paper = "Tougma and Somé"
    summary = "Gradient descent with multipliers, for smooth problems with equalities; each start gives one point."
    constraint_handling = "Multipliers and a growing penalty drive the violation to zero."
    handles_discrete = False
    handles_equalities = True
    published: ClassVar = {"spectral_step": False, "restore_starts": False}
    outline: ClassVar = {
        "start": "Take a start point, with all multipliers at 0.",
        "step": "Descend on the objectives plus the constraints' term, until the point is nearly stationary.",
        "update": "Move each multiplier by its constraint's value; raise the penalty if the violation has stalled.",
        "end": "At a feasible stationary point, go to the next start.",
    }

    first_penalty = positive(10.0, "The first penalty τ.")
    penalty_factor = param.Number(default=10.0, bounds=(1, None), doc="The factor α on τ when the violation stalls.")
    max_penalty = positive(1e8, "The largest penalty τ.")
    progress = fraction(0.9, "The violation has stalled unless it falls to this share σ.")
    max_multiplier = positive(1e5, "The largest size of a multiplier.")
    first_tolerance = positive(1e-3, "The first tolerance ε on θ. It shrinks by 0.75, then by 0.9 each time.")
    tolerance = positive(1e-6, "A start is finished at a feasible point with |θ| below this.")
    memory = param.Integer(
        default=5, bounds=(0, 100), doc="A step must beat the worst of this many earlier points (M)."
    )
    decrease = fraction(1e-4, "The share ρ of the promised decrease that a step must achieve.")
    shrink = fraction(0.5, "The factor δ on a step that is not accepted.")
    spectral_step = param.Boolean(default=True, doc="Begin each line search with a Barzilai-Borwein step instead of 1.")
    inner_iterations = param.Integer(
        default=20, bounds=(1, None), doc="The most descent steps for one set of multipliers."
    )
    outer_iterations = param.Integer(default=30, bounds=(1, None), doc="The most multiplier updates from one start.")

    def run(self, search: Search) -> Steps[str]:
        unfinished: list[int] = []
        yield from self.from_each_start(search, lambda points: self._solve(search, points, unfinished))
        if not unfinished:
            return "The descent from every start has ended."
        return (
            f"The descent from every start has ended, {len(unfinished):,} of them at the limit of outer iterations "
            f"and {np.count_nonzero(search.violation[unfinished]):,} of those at an infeasible point."
        )

    def _solve(self, search: Search, points: np.ndarray, unfinished: list[int]) -> Steps[Turn]:
        """Algorithm 1 from each of these points."""
        multipliers = np.zeros((len(points), search.c.shape[1]))
        lagrangian = Lagrangian(search, multipliers, np.full(len(points), float(self.first_penalty)))
        tolerance = self.first_tolerance
        before = np.full(len(points), np.inf)
        steps = np.ones(len(points))
        ends = []
        for k in range(self.outer_iterations):
            # Near feasibility a loose tolerance would leave the point where it is, and τ would only grow.
            wanted = np.where(before > 0, np.minimum(tolerance, 0.1 * before**2), self.tolerance)
            starts = points
            points, thetas, steps = yield from self._descend(search, lagrangian, points, wanted, steps)  # Line 2.
            residuals = np.linalg.norm(lagrangian.residuals(points), axis=1)  # Line 7.
            feasible = search.violation[points] == 0
            settled = (-thetas <= self.tolerance) | ((points == starts) & (k > 0))
            going = ~(feasible & settled & (residuals < _COMPLEMENTARY))
            lagrangian.update_multipliers(points, self.max_multiplier)  # Lines 3 to 6.
            stalled = (residuals > self.progress * before) & ~feasible  # Line 8.
            lagrangian.raise_penalties(stalled, self.penalty_factor, self.max_penalty)  # Line 11.
            self._report_update(search, lagrangian, points, bool(going.any()))
            ends += points[~going].tolist()
            points, before, steps, lagrangian = points[going], residuals[going], steps[going], lagrangian.of(going)
            tolerance *= _TIGHTENING if k else _FIRST_TIGHTENING
            if not len(points):
                break
        unfinished += points.tolist()
        return Turn([*ends, *points.tolist()], [])

    def _descend(
        self, search: Search, lagrangian: Lagrangian, points: np.ndarray, tolerances: np.ndarray, steps: np.ndarray
    ) -> Steps[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Algorithm 2, non-monotone steepest descent. Returns the last points, their θ, and the next steps."""
        points, steps, thetas = points.copy(), steps.copy(), np.zeros(len(points))
        recent = np.tile(lagrangian(points), (self.memory + 1, 1, 1))  # Line 1.
        rows, last = np.arange(len(points)), None
        for k in range(self.inner_iterations + 1):
            own, here = lagrangian.of(rows), points[rows]
            x, gradients = search.x[here], own.gradients(here, (yield from search.jacobians(here)))
            directions, weights = _feasible_directions(gradients, x <= search.lower, x >= search.upper)  # Lines 4, 5.
            lengths = np.linalg.norm(directions, axis=1)
            thetas[rows] = -0.5 * lengths**2  # Line 6.
            going = -thetas[rows] > tolerances[rows]  # Line 7.
            if k == self.inner_iterations or not going.any():
                break
            first = steps[rows] if self.spectral_step else np.ones(len(rows))  # Line 10.
            if self.spectral_step and last:
                first = _spectral_steps(x - last[0], mixed(weights, gradients - last[1]), first)
            # What a bound cuts off from the step cannot be promised as decrease.
            moves = (x + first[:, None] * directions).clip(search.lower, search.upper) - x
            slopes = np.minimum(slopes_along(gradients, moves) / first[:, None], 0)
            test = armijo(own, recent[:, rows].max(axis=0), slopes, self.decrease)  # Lines 11 and 16.
            least = _SHORTEST_MOVE / np.where(going, lengths, 1.0)
            reached, taken = yield from backtrack(search, here, directions, test, first * going, self.shrink, least)
            points[rows], steps[rows[going]] = reached, np.where(taken > 0, taken, 1.0)[going]  # Line 13.
            if not (moved := taken > 0).any():
                break
            self._report_step(search, own, here[moved], taken[moved], thetas[rows])
            recent[(k + 1) % len(recent), rows] = own(reached)
            rows, last = rows[moved], (x[moved], gradients[moved])
        return points, thetas, steps

    def _report_step(
        self, search: Search, lagrangian: Lagrangian, points: np.ndarray, steps: np.ndarray, thetas: np.ndarray
    ) -> None:
        step, penalty = float(steps.max()), float(lagrangian.penalties.max())
        what = f"A step of {step:.3g}" if len(points) == 1 else f"From each of {len(points)} points, a step"
        note = f"{what} on the augmented Lagrangian was accepted."
        search.report(note, step, points, stationarity=-float(thetas.min()), penalty=penalty, **self.line("step"))

    def _report_update(self, search: Search, lagrangian: Lagrangian, points: np.ndarray, going: bool) -> None:
        if not going:
            subject = "This point is" if len(points) == 1 else "These points are"
            note, line = f"{subject} feasible and stationary.", "end"
        elif lagrangian.multipliers.size:
            largest = np.abs(lagrangian.multipliers).max()
            note, line = f"The multipliers were updated; the largest is now {largest:.3g}.", "update"
        else:
            return
        search.report(note, np.nan, points, penalty=float(lagrangian.penalties.max()), **self.line(line))


def _spectral_steps(moves: np.ndarray, gradient_changes: np.ndarray, last_steps: np.ndarray) -> np.ndarray:
    """Barzilai and Borwein's: the inverse of the curvature along the last move."""
    curvatures = (moves * gradient_changes).sum(axis=1)
    steps = np.divide((moves**2).sum(axis=1), curvatures, out=_FLAT_GROWTH * last_steps, where=curvatures > 0)
    return np.minimum(steps, _LONGEST_STEP)


def _feasible_directions(
    gradients: np.ndarray, at_lower: np.ndarray, at_upper: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Minus the shortest mix of each point's gradients, over the coordinates that no bound blocks; and the mix."""
    free, attempt = np.ones(at_lower.shape, dtype=bool), 0
    while True:
        weights = shortest_combination(gradients * free[:, None])
        directions = -mixed(weights, gradients)
        allowed = ~np.where(directions < 0, at_lower, at_upper) & (free | (attempt < _FREEING_ROUNDS))
        if (allowed == free).all():
            return directions * free, weights
        free, attempt = allowed, attempt + 1
