"""The step that a linear model of objectives and constraints suggests."""

import numpy as np

from ..parts.restoration import least_distance
from ..search import Search
from .frontier import Target


def _inequalities(search: Search, values: np.ndarray, jacobian: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The linearized constraints as rows @ d <= limits."""
    m, equal = search.f.shape[1], search.equalities
    rows, limits = jacobian[m:], -values[m:]
    if equal:
        return np.vstack([rows, -rows[-equal:]]), np.append(limits, -limits[-equal:]) + 1e-9
    return rows, limits


def repair(
    search: Search, x: np.ndarray, values: np.ndarray, jacobian: np.ndarray, overshoot: float
) -> np.ndarray | None:
    """The nearest point that the model holds feasible, or failing that the nearest part of the way."""
    rows, limits = _inequalities(search, values, jacobian)
    margin = 0.0 if search.equalities else overshoot * np.maximum(-limits, 0)
    for share in (1.0, 0.5, 0.1):
        step = least_distance(
            rows, np.where(limits < 0, share * (limits - margin), limits), search.lower - x, search.upper - x
        )
        if step is not None:
            return x + step
    return None


def descent_step(
    search: Search, x: np.ndarray, values: np.ndarray, jacobian: np.ndarray, target: Target, inverse_root: np.ndarray
) -> np.ndarray | None:
    """Minimize the linearized target plus ½ dᵀBd within the linearized constraints and the box.

    `inverse_root` is R with R Rᵀ = B⁻¹. With d = R z, and the target's value t as one more
    coordinate far from its origin, this is a least-distance problem.
    """
    m, n = search.f.shape[1], search.n
    used = target.weights > 0
    slopes = (target.weights[:, None] * jacobian[:m] + target.tie_break @ jacobian[:m])[used] @ inverse_root
    levels = (target.weights * (values[:m] - target.reference))[used]
    far = 3 * np.linalg.norm(slopes, axis=1).max()
    if not 0 < far < np.inf:
        return None
    rows, limits = _inequalities(search, values, jacobian)
    rows = np.vstack([rows @ inverse_root, inverse_root, -inverse_root])
    matrix = np.block([[slopes, np.full((len(slopes), 1), -far)], [rows, np.zeros((len(rows), 1))]])
    limits = np.concatenate([levels.max() - levels - far**2, limits, search.upper - x, x - search.lower])
    solution = least_distance(matrix, limits, np.full(n + 1, -np.inf), np.full(n + 1, np.inf))
    return None if solution is None else inverse_root @ solution[:n]
