"""A pymoo problem, used through its attributes so that pymoo need not be installed."""

import re
from typing import Any

import numpy as np

from ..errors import InputError
from ..layout import Variable
from .model import Model
from .returned_values import KINDS, Values, read_block

_MISCOUNT = re.compile(r"Problem Error: ([FGH]) can not be set, expected shape (\(.*?\)) but provided (\(.*?\))")
_ONE_VALUE = ("()", "(1,)", "(1, 1)")
#: By how much pymoo lets an equality be off.
EQUALITY_TOLERANCE = 1e-4


def is_pymoo_problem(candidate: Any) -> bool:
    return all(hasattr(candidate, attribute) for attribute in ("n_var", "n_obj", "xl", "xu", "evaluate"))


def _type_of(vtype: Any) -> type:
    """bool, int or float, for Python's types and NumPy's."""
    try:
        return {"b": bool, "i": int, "u": int}.get(np.dtype(vtype).kind, float)
    except TypeError:
        return float


def _variable(name: str, kind: type, lower: Any, upper: Any) -> Variable:
    least, most = (0, 1) if kind is bool else (-np.inf, np.inf)
    bounds = least if lower is None else lower, most if upper is None else upper
    return Variable(name, *bounds, integer=kind is not float)


class PymooModel(Model):
    """A pymoo problem, which gets each variable in the type that pymoo's own operators would give it."""

    def __init__(self, problem: Any) -> None:
        self.costly_part = problem
        self._has_worked = False
        self.vectorized = not getattr(problem, "elementwise", False)
        self._mixed: dict[str, Any] = getattr(problem, "vars", None) or {}
        if self._mixed:
            self.variables = [
                Variable(name, choices=tuple(kind.options))
                if hasattr(kind, "options")
                else _variable(name, _type_of(kind.vtype), *getattr(kind, "bounds", (None, None)))
                for name, kind in self._mixed.items()
            ]
            return
        # Before pymoo 0.6 the attribute was `type_var`; given as a keyword now, it ends up in `data`.
        vtype = getattr(problem, "vtype", None) or getattr(problem, "type_var", None)
        self._type = _type_of(vtype or getattr(problem, "data", {}).get("type_var"))
        lower, upper = (np.broadcast_to(bound, problem.n_var) for bound in (problem.xl, problem.xu))
        self.variables = [_variable(f"x{k + 1}", self._type, lower[k], upper[k]) for k in range(problem.n_var)]

    def _named(self, row: np.ndarray) -> dict[str, Any]:
        return {
            name: kind.options[int(value)] if hasattr(kind, "options") else _type_of(kind.vtype)(value)
            for (name, kind), value in zip(self._mixed.items(), row, strict=True)
        }

    def values(self, x: np.ndarray) -> Values:
        points = np.array([self._named(row) for row in x]) if self._mixed else x.astype(self._type)
        try:
            returned = self.costly_part.evaluate(points, return_values_of=["F", "G", "H"])
        except Exception as error:
            # pymoo raises a plain Exception for this.
            found = _MISCOUNT.search(str(error))
            # A model that gives up may set one value in place of all.
            if found and not (found[3] in _ONE_VALUE and (found[1] == "F" or self._has_worked)):
                what, declared = {"F": "n_obj", "G": "n_ieq_constr", "H": "n_eq_constr"}[found[1]], found[2]
                counts = f"out['{found[1]}'] has the shape {found[3]}, but its {what} asks for {declared}"
                raise InputError(f"the pymoo problem returns a wrong number of values: {counts}") from None
            raise
        self._has_worked = True
        return Values.of(*(read_block(block, len(x), what) for block, what in zip(returned, KINDS, strict=True)))
