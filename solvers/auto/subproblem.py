"""The step that a linear model of objectives and constraints suggests."""

from typing import Any

import numpy as np

from ..engine.restoration import least_distance
from ..search import Search
from .frontier import Target

#: The shares of a violation that a repair tries to remove, one after another, where the box forbids more.
_SHARES = (1.0, 0.5, 0.1)
#: The target's origin lies so many times the steepest slope away, which makes its square nearly linear.
_FAR = 3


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
    for share in _SHARES:
        step = least_distance(
            rows, np.where(limits < 0, share * (limits - margin), limits), search.lower - x, search.upper - x
        )
        if step is not None:
            return x + step
    return None


def _root(inverse: np.ndarray, free: np.ndarray) -> tuple[Any, float]:
    """For the `free` variables, R with R Rᵀ = `inverse`, and the largest eigenvalue of that."""
    from scipy.sparse import diags_array

    if inverse.ndim == 1:
        return diags_array(np.sqrt(inverse[free])), inverse[free].max()
    sizes, axes = np.linalg.eigh(inverse[np.ix_(free, free)])
    return axes * np.sqrt(np.maximum(sizes, 1e-12 * sizes[-1])), sizes[-1]


def descent_step(
    search: Search, x: np.ndarray, values: np.ndarray, jacobian: np.ndarray, target: Target, inverse: np.ndarray
) -> tuple[np.ndarray, float] | None:
    """Minimize the linearized target plus ½ dᵀBd within the linearized constraints and the box.

    `inverse` is B⁻¹ = R Rᵀ. With d = R z, and the target's value t as one more coordinate far from its
    origin, this is a least-distance problem. Returns d and the largest eigenvalue of B⁻¹ that was used.
    With many variables, `inverse` is only a diagonal.
    """
    m, used = search.f.shape[1], target.weights > 0
    slopes = (target.weights[:, None] * jacobian[:m] + target.tie_break @ jacobian[:m])[used]
    # The cost is cubic in the variables, so leave out those that every slope presses against their bound.
    outward = np.where(x - search.lower < 1e-9, 1, 0) - (search.upper - x < 1e-9)
    free = ~(outward * slopes > 0).all(axis=0) | jacobian[m:].any(axis=0)
    if not (n := int(free.sum())):
        return None
    root, softest = _root(inverse, np.asarray(free))
    slopes = slopes[:, free] @ root
    levels = (target.weights * (values[:m] - target.reference))[used]
    far = _FAR * np.linalg.norm(slopes, axis=1).max()
    if not 0 < far < np.inf:
        return None
    rows, limits = _inequalities(search, values, jacobian)
    rows = rows[:, free] @ root
    down, up = (search.lower - x)[free], (search.upper - x)[free]
    low, high = np.full(n + 1, -np.inf), np.full(n + 1, np.inf)
    if inverse.ndim == 1:
        low[:n], high[:n] = down / root.diagonal(), up / root.diagonal()
    else:
        rows, limits = np.vstack([rows, root, -root]), np.concatenate([limits, up, -down])
    matrix = np.block([[slopes, np.full((len(slopes), 1), -far)], [rows, np.zeros((len(rows), 1))]])
    solution = least_distance(matrix, np.append(levels.max() - levels - far**2, limits), low, high)
    if solution is None:
        return None
    step = np.zeros(search.n)
    step[free] = root @ solution[:n]
    return step, softest
