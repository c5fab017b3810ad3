"""One line of the library's catalogue, and the shorthand that the families are written in."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...analysis import non_dominated
from ..layout import Layout, Output, Variable
from ..loading import problem_from_spec
from ..models.model import Model, complex_step
from ..models.returned_values import Values
from ..problem import Problem

Bound = float | Sequence[float]


@dataclass(frozen=True)
class LibraryEntry:
    """How to build a problem with n variables and m objectives, and what to say about it."""

    name: str
    build: Callable[[int, int], Problem]
    n: int
    m: int
    difficulty: str
    source: str
    tags: str = ""
    #: The fewest variables for a number of objectives; None if n is fixed.
    least_n: Callable[[int], int] | None = None
    adjustable_m: bool = False
    #: The Pareto front for given n and m.
    front: Callable[[int, int], np.ndarray] | None = None


def box_spec(
    n: int, lower: Bound, upper: Bound, objectives: Sequence[str], constraints: Sequence[str] = (), **definitions: str
) -> dict[str, Any]:
    """A spec over the vector x. A list of bounds that is too short repeats its last one."""

    def padded(bound: Bound) -> Any:
        return [*bound, *[bound[-1]] * n][:n] if isinstance(bound, Sequence) else bound

    uses_n = any("..n" in text for text in (*objectives, *constraints, *definitions.values()))
    return {
        "variables": {"x": {"size": n, "min": padded(lower), "max": padded(upper)}},
        "definitions": {**({"n": n} if uses_n else {}), **definitions},
        "minimize": {f"f{k}": text for k, text in enumerate(objectives, 1)},
        "constraints": {f"g{k}": text for k, text in enumerate(constraints, 1)},
    }


def formulas(
    name: str,
    box: tuple[int, Bound, Bound],
    objectives: Sequence[str],
    difficulty: str,
    source: str,
    tags: str = "",
    *,
    constraints: Sequence[str] = (),
    least_n: int | None = None,
    front: Callable[[int, int], np.ndarray] | None = None,
    **definitions: str,
) -> LibraryEntry:
    """A problem made of formulas. `box` is the number of variables, then their bounds."""

    def build(n: int, m: int) -> Problem:
        return problem_from_spec(box_spec(n, box[1], box[2], objectives, constraints, **definitions))

    least = None if least_n is None else lambda m: least_n
    tags += " constrained" if constraints else ""
    return LibraryEntry(name, build, box[0], len(objectives), difficulty, source, tags, least, front=front)


class _Arrays(Model):
    vectorized = separate_constraints = True
    runs_user_code = False

    def __init__(self, function: Callable[[np.ndarray], np.ndarray], smooth: bool) -> None:
        self._function, self.has_jacobian = function, smooth

    def values(self, x: np.ndarray) -> Values:
        with np.errstate(all="ignore"):
            return Values(self._function(x), x[:, :0], x[:, :0])

    def constraints(self, x: np.ndarray) -> Values:
        return Values(x[:, :0], x[:, :0], x[:, :0])

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        return complex_step(self._function, x)


def array_problem(
    function: Callable[[np.ndarray], np.ndarray], lower: np.ndarray, upper: np.ndarray, m: int, *, smooth: bool
) -> Problem:
    """A bound-constrained problem written with NumPy, for what formulas cannot say briefly."""
    variables = tuple(Variable(f"x{k + 1}", *bounds) for k, bounds in enumerate(zip(lower, upper, strict=True)))
    layout = Layout("", variables, tuple(Output(f"f{k + 1}") for k in range(m)), complete=True)
    return Problem.from_layout(layout, _Arrays(function, smooth))


def curve(
    points: Callable[[np.ndarray], Any], first: float = 0.0, last: float = 1.0
) -> Callable[[int, int], np.ndarray]:
    """A known front: the non-dominated part of a curve, whose objectives are `points(t)`."""

    def front(n: int, m: int) -> np.ndarray:
        share = (1 - np.cos(np.linspace(0, np.pi, 1500))) / 2
        f = np.column_stack(points(first + (last - first) * share))
        return f[non_dominated(f, keep_duplicates=False)]

    return front


def simplex(m: int) -> np.ndarray:
    """Points spread over the unit simplex, with its corners."""
    return np.vstack([np.eye(m), np.random.default_rng(0).dirichlet(np.ones(m), 1500)])


def sphere(n: int, m: int) -> np.ndarray:
    """The positive part of the unit sphere, a front that many problems share."""
    points = simplex(m)
    return points / np.linalg.norm(points, axis=1, keepdims=True)
