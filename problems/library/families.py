"""Six families of constraints that fit any problem with three or more variables.

They are stated as in section 5.2 of Silva and Custódio, each with its suggested start.
"""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..layout import Output
from ..loading import problem_from_spec
from ..models.model import Model
from ..models.returned_values import Values
from ..problem import About, Problem
from .entry import box_spec

_TRIDIAGONAL = "(3 - {} * x[j + 1]) * x[j + 1] - x[j] - 2 * x[j + 2] + {}"
_ELLIPSE = "x[j]^2 + x[j + 1]^2 + x[j] * x[j + 1]"
FAMILIES = {
    1: (_TRIDIAGONAL.format(2, 1) + " <= 0 for j in 1..n - 2", 1.0),
    2: (_TRIDIAGONAL.format(2, 2.5) + " <= 0 for j in 1..n - 2", 2.0),
    3: (_ELLIPSE + " - 2 * x[j] - 2 * x[j + 1] + 1 <= 0 for j in 1..n - 1", 0.5),
    4: (_ELLIPSE + " - 1 <= 0 for j in 1..n - 1", 0.0),
    5: (_TRIDIAGONAL.format(0.5, 1) + " <= 0 for j in 1..n - 2", 2.0),
    6: (f"sum({_TRIDIAGONAL.format(0.5, 1)} for j in 1..n - 2) <= 0", 2.0),
}


class _Constrained(Model):
    vectorized = separate_constraints = screens = True
    runs_user_code = False

    def __init__(self, base: Model, family: Model) -> None:
        self._base = base
        self._family = family
        self.has_jacobian = base.has_jacobian

    def _extended(self, own: Values, x: np.ndarray) -> Values:
        return Values(own.f, np.hstack([own.g, self._family.constraints(x).g]), own.h)

    def values(self, x: np.ndarray) -> Values:
        return self._extended(self._base.values(x), x)

    def constraints(self, x: np.ndarray) -> Values:
        return self._extended(self._base.constraints(x), x)

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        return np.vstack([self._base.jacobian(x), self._family.jacobian(x)[2:]])


def with_family(base: Problem, family: int) -> Problem:
    """`base` with one family of constraints added to its own."""
    n = len(base.lower)
    own = base.layout.constraints
    if n < 3:
        raise InputError(f"the constraint families need three or more variables, and {base.name} has {n}")
    text, start = FAMILIES[family]
    extra = problem_from_spec(box_spec(n, 0, 1, ["0", "0"], [text]))
    added = tuple(Output(f"g{len(own) + k + 1}") for k in range(len(extra.layout.constraints)))
    layout = replace(base.layout, name=f"{base.name}-g{family}", constraints=own + added)
    inside = ((base.lower <= start) & (start <= base.upper)).all()
    problem = Problem.from_layout(layout, _Constrained(base.model, extra.model), [start] * n if inside else None)
    about, spec = base.about, dict(base.about.formulas)
    spec["definitions"] = {"n": n, **spec.get("definitions", {})}
    spec["constraints"] = {**spec.get("constraints", {}), f"family{family}_": text}
    description = f"{about.description} Constraint family {family} is added."
    problem.about = About(description, about.source, (*about.tags, "constrained"), spec)
    return problem
