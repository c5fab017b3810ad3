"""The multiobjective augmented Lagrangian (Tougma and Somé), with the corrections in docs/solvers.md."""

from collections import deque

import numpy as np
import param

from ..parts.descent import shortest_combination
from ..parts.line_search import armijo, backtrack
from ..parts.starts import MultiStart
from ..requests import Steps
from ..search import Search
from ..solver import fraction, positive

_LARGEST_PENALTY = 1e8


class Lagrangian:
    """Equation (3.5): the objectives plus one term for all constraints, with multipliers and a penalty τ."""

    def __init__(self, search: Search, penalty: float) -> None:
        self._search, self.penalty = search, penalty
        count = search.c.shape[1]
        self.multipliers = np.zeros(count)
        self._equal = np.arange(count) >= count - search.equalities

    def residual(self, point: int) -> np.ndarray:
        """The equalities, and the inequalities cut off below at -μ / τ."""
        c = self._search.c[point]
        return np.where(self._equal, c, np.maximum(c, -self.multipliers / self.penalty))

    def __call__(self, point: int) -> np.ndarray:
        if not len(self.multipliers):
            return self._search.f[point]
        residual = self.residual(point)
        return self._search.f[point] + residual @ (self.multipliers + self.penalty / 2 * residual)

    def gradients(self, point: int, jacobian: np.ndarray) -> np.ndarray:
        if not (count := len(self.multipliers)):
            return jacobian
        return jacobian[:-count] + (self.multipliers + self.penalty * self.residual(point)) @ jacobian[-count:]

    def update_multipliers(self, point: int, largest: float) -> None:
        moved = self.multipliers + self.penalty * self._search.c[point]
        self.multipliers = moved.clip(np.where(self._equal, -largest, 0), largest)


class AugmentedLagrangian(MultiStart):
    key = "augmented-lagrangian"
    title = "Multiobjective augmented Lagrangian"
    paper = "Tougma and Somé"
    summary = "Gradient descent with multipliers, for smooth problems with equalities; each start gives one point."
    constraint_handling = "Multipliers and a growing penalty drive the violation to zero."
    handles_discrete = False
    handles_equalities = True

    first_penalty = positive(10.0, "The first penalty τ.")
    penalty_factor = param.Number(default=10.0, bounds=(1, None), doc="The factor α on τ when the violation stalls.")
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
        return self.from_each_start(search, lambda start: self._solve(search, start))

    def _solve(self, search: Search, point: int) -> Steps[int]:
        """Algorithm 1."""
        lagrangian, tolerance, before, step = Lagrangian(search, self.first_penalty), self.first_tolerance, np.inf, 1.0
        for k in range(self.outer_iterations):
            # Near feasibility a loose tolerance would leave the point where it is, and τ would only grow.
            wanted = (
                min(tolerance, 0.1 * before**2) if 0 < before < np.inf else self.tolerance if before == 0 else tolerance
            )
            start = point
            point, theta, step = yield from self._descend(search, lagrangian, point, wanted, step)
            residual = float(np.linalg.norm(lagrangian.residual(point)))
            settled = -theta <= self.tolerance or (point == start and k > 0)
            if search.violation[point] == 0 and settled and residual < 1e-3:
                break
            lagrangian.update_multipliers(point, self.max_multiplier)
            if residual > self.progress * before and search.violation[point] > 0:
                lagrangian.penalty = min(lagrangian.penalty * self.penalty_factor, _LARGEST_PENALTY)
            before, tolerance = residual, tolerance * (0.9 if k else 0.75)
        return point

    def _descend(
        self, search: Search, lagrangian: Lagrangian, point: int, tolerance: float, step: float
    ) -> Steps[tuple[int, float, float]]:
        """Algorithm 2, non-monotone steepest descent. Returns the last point, its θ, and the next step."""
        recent = deque([lagrangian(point)], maxlen=self.memory + 1)
        last, theta = None, 0.0
        for k in range(self.inner_iterations + 1):
            x = search.x[point]
            gradients = lagrangian.gradients(point, (yield from search.jacobian(point)))
            direction, weights = _feasible_direction(gradients, x <= search.lower, x >= search.upper)
            theta = -0.5 * float(direction @ direction)
            if -theta <= tolerance or k == self.inner_iterations:
                break
            if not self.spectral_step:
                step = 1.0
            elif last:
                moved = x - last[0]
                curvature = weights @ (gradients - last[1]) @ moved
                step = min(moved @ moved / curvature if curvature > 0 else 4 * step, 1e4)
            # What a bound cuts off from the step cannot be promised as decrease.
            slopes = np.minimum(gradients @ ((x + step * direction).clip(search.lower, search.upper) - x) / step, 0)
            test = armijo(lagrangian, np.maximum.reduce(recent), slopes, self.decrease)
            found = yield from backtrack(search, x, direction, test, step, self.shrink, 1e-12 / (-2 * theta) ** 0.5)
            if not found or found[0] == point:
                return point, theta, 1.0
            note = (
                f"A step of {found[1]:.3g} on the augmented Lagrangian was "
                f"accepted, with penalty {lagrangian.penalty:g}."
            )
            search.report(note, found[1], point, stationarity=-theta, penalty=lagrangian.penalty)
            (point, step), last = found, (x, gradients)
            recent.append(lagrangian(point))
        return point, theta, step


def _feasible_direction(
    gradients: np.ndarray, at_lower: np.ndarray, at_upper: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Minus the shortest mix of the gradients, over the coordinates that no bound blocks; and the mix."""
    free, attempt = np.ones(gradients.shape[1], dtype=bool), 0
    while True:
        weights = shortest_combination(gradients * free)
        direction = -weights @ gradients
        allowed = ~np.where(direction < 0, at_lower, at_upper)
        # Freeing coordinates again can go round in a circle, so later rounds only block them.
        allowed &= free | (attempt < 4)
        if (allowed == free).all():
            return direction * free, weights
        free, attempt = allowed, attempt + 1
