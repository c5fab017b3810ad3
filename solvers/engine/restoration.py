"""Move a point towards feasibility by the shortest steps, calling only the constraints."""

import numpy as np

from ...analysis.linear_algebra import MOST_FOR_DENSE, least_squares, sparse_if_it_pays
from ..requests import Steps, together
from ..search import Search

#: The most Newton steps: if they cost no evaluation, if they do, and onto equalities.
_FREE_ROUNDS, _PAID_ROUNDS, _PROJECTION_ROUNDS = 12, 4, 20
#: A fresh Jacobian may be taken for every so many rounds, and a failed step from one is shortened by that factor.
_ROUNDS_PER_JACOBIAN, _DAMPING = 4, 4
#: A step aims at this share of what is allowed, or where nothing is, inside by that share of the violation.
_AIM, _INSIDE = 0.98, 0.01
#: An iterative solution may leave this share of the largest violation.
_CLOSE_ENOUGH = 0.005


def _by_the_dual(rows: np.ndarray, limits: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray | None:
    """As `least_distance`, for rows of length 1. Given a price for each row, the best step is a mere clipping."""
    from scipy.optimize import Bounds, minimize

    matrix = sparse_if_it_pays(rows)
    transposed = matrix.T

    def step(prices: np.ndarray) -> np.ndarray:
        return (transposed @ -prices).clip(low, high)

    def loss(prices: np.ndarray) -> tuple[float, np.ndarray]:
        room = limits - matrix @ (d := step(prices))
        return prices @ room - d @ d / 2, room

    options = {"ftol": 0, "gtol": 1e-10, "maxfun": 80}
    prices = minimize(loss, np.zeros(len(rows)), jac=True, bounds=Bounds(0, 1e8), options=options).x
    return step(prices) if (loss(prices)[1] > -_CLOSE_ENOUGH).all() else None


def least_distance(rows: np.ndarray, limits: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray | None:
    """The shortest d with `rows @ d <= limits` and `low <= d <= high`; None if there is none.

    This is Lawson and Hanson's reduction to non-negative least squares.
    """
    from scipy.optimize import nnls

    norms = np.linalg.norm(rows, axis=1)
    if (limits[norms == 0] < 0).any():
        return None
    rows, limits = rows[norms > 0] / norms[norms > 0, None], limits[norms > 0] / norms[norms > 0]
    bounds = np.concatenate([limits, high, -low])
    size = -bounds.min()
    if size <= 0:
        return np.zeros(len(low))
    if len(low) > MOST_FOR_DENSE and len(rows):
        step = _by_the_dual(rows, limits / size, low / size, high / size)
        return None if step is None else (size * step).clip(low, high)
    matrix = np.vstack([rows, np.eye(len(low)), -np.eye(len(low))])
    near = bounds < 1e4 * size
    system = -np.vstack([matrix[near].T, bounds[near] / size])
    target = np.append(np.zeros(len(low)), 1.0)
    try:
        residual = system @ nnls(system, target)[0] - target
    except RuntimeError:
        return None
    return (-size * residual[:-1] / residual[-1]).clip(low, high) if residual[-1] < -1e-8 else None


class Restorer:
    """Newton steps on the constraints. Between fresh Jacobians it uses Broyden's update, to spend little.

    With `cheap`, it heeds only the constraints that cost no evaluation.
    """

    def __init__(self, search: Search, *, cheap: bool = False) -> None:
        self._search = search
        self._cheap = cheap
        self._jacobian: np.ndarray | None = None

    def reduce_violation(self, x: np.ndarray, c: np.ndarray, share: float) -> Steps[np.ndarray]:
        """A point near `x` where each broken constraint is at most `share` times as broken, or the best try."""
        rounds = _FREE_ROUNDS if self._cheap or self._search.abilities.separate_constraints else _PAID_ROUNDS
        return (yield from self._newton(x, c, share, np.ones(len(c), dtype=bool), None, rounds))

    def onto_equalities(self, points: np.ndarray) -> Steps[np.ndarray]:
        """Each point moved until the equalities hold, as far as that succeeds."""
        search = self._search
        points = search.space.snap(points)
        values = yield from self._constraints(points, "projection")
        wanted = np.arange(values.shape[1]) >= values.shape[1] - search.equalities
        # The first point goes alone, so that the others can begin with its Jacobian.
        alone = 1 if self._jacobian is None else 0
        for part in (slice(0, alone), slice(alone, None)):
            pairs = list(zip(points[part], values[part], strict=True))
            if pairs:
                points[part] = yield from together(
                    self._newton(x, c, 0.0, wanted, self._jacobian, _PROJECTION_ROUNDS) for x, c in pairs
                )
        return points

    def _constraints(self, x: np.ndarray, kind: str) -> Steps[np.ndarray]:
        return self._search.cheap_constraints(x) if self._cheap else self._search.constraints(x, kind)

    def _gradients(self, x: np.ndarray, c: np.ndarray) -> Steps[np.ndarray]:
        search = self._search
        return search.constraint_differences(x, c, cheap=True) if self._cheap else search.constraint_jacobian(x, c)

    def _newton(
        self, x: np.ndarray, c: np.ndarray, share: float, wanted: np.ndarray, jacobian: np.ndarray | None, rounds: int
    ) -> Steps[np.ndarray]:
        search = self._search
        equal = np.arange(len(c)) >= len(c) - search.equalities
        allowed = share * search.excess(c)

        def miss(values: np.ndarray) -> float:
            return float(np.linalg.norm(np.maximum(search.excess(values) - allowed, 0)[wanted]))

        error, damping, fresh, refreshes = miss(c), 1.0, False, 0
        for _ in range(rounds):
            if not error > 0 or search.space.discrete.all():
                break
            if jacobian is None:
                jacobian = yield from self._gradients(x, c)
                fresh, refreshes = True, refreshes + 1
            # Aiming a little inside keeps the iterates from creeping up on the goal from outside.
            goal = _AIM * allowed - np.where(equal | (allowed > 0), 0, _INSIDE * np.maximum(c, 0))
            rows = np.vstack([jacobian[wanted], -jacobian[equal]])
            limits = np.concatenate([(goal - c)[wanted], (goal + c)[equal]]) + 1e-9 * error
            step = least_distance(rows, limits, search.lower - x, search.upper - x)
            if step is None:
                step = least_squares(rows[limits < 0], limits[limits < 0])
            trial = search.space.snap((x + damping * step)[None])[0]
            if np.array_equal(trial, x):
                break
            [values] = yield from self._constraints(
                trial[None], "projection" if (wanted == equal).all() else "restoration"
            )
            progress, moved = miss(values) / error, trial - x
            if progress < 1:
                jacobian = self._jacobian = jacobian + np.outer(values - c - jacobian @ moved, moved / (moved @ moved))
                x, c, error, damping = trial, values, miss(values), 1.0
            elif fresh:
                damping /= _DAMPING
                continue
            if not progress < 0.5 and not fresh and refreshes < rounds // _ROUNDS_PER_JACOBIAN:
                jacobian = None
            elif not progress < 1:
                break
            fresh = False
        return x
