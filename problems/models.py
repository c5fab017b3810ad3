"""The ways in which a problem's values are computed, behind one interface."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .errors import EvaluationError, InputError
from .layout import Variable

#: Objectives, constraints and equalities, each with one row per point.
Values = tuple[np.ndarray, np.ndarray, np.ndarray]
_KINDS = ("objectives", "constraints", "equalities")


class Model:
    """Computes values for rows of points. Unless `vectorized`, it is given one row at a time."""

    vectorized = False
    #: Whether `conditions` can be had without paying for the objectives.
    separate_constraints = False
    has_jacobian = False
    #: Whether it runs code of the user's, which may be slow, hang or crash.
    foreign = True
    #: Defaults for a run: the seconds allowed for one evaluation, and the retries after a failure.
    timeout: float | None = None
    retries = 0

    def values(self, x: np.ndarray) -> Values:
        raise NotImplementedError

    def conditions(self, x: np.ndarray) -> np.ndarray:
        """The constraints and then the equalities."""
        return np.hstack(self.values(x)[1:])

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        """At the single point `x`: a row for each objective, and for each constraint if known."""
        raise NotImplementedError


def complex_step(function: Callable[[np.ndarray], np.ndarray], x: np.ndarray) -> np.ndarray:
    """The Jacobian of a vectorized analytic function. Nothing is subtracted, so it is exact to rounding."""
    step = 1e-40
    with np.errstate(all="ignore"):
        return np.imag(function(x + 1j * step * np.eye(len(x)))).T / step


def _rows(returned: Any, count: int | None, what: str) -> np.ndarray:
    """What a user's function returned for `count` points (None: for a single one), as rows."""
    if returned is None:
        if what == "objectives":
            raise EvaluationError("the function returned None")
        return np.empty((count or 1, 0))
    try:
        array = np.asarray(returned)
        if array.dtype.kind == "c":
            array = np.where(np.imag(array) == 0, np.real(array), np.nan)
        array = array.astype(float)
    except (TypeError, ValueError):
        raise InputError(f"the {what} must be a flat list of numbers, not {returned!r:.80}") from None
    if count is None:
        return array.reshape(1, -1)
    if array.size and array.shape[:1] != (count,):
        raise InputError(f"the vectorized {what} have shape {array.shape} for {count} points: return one row per point")
    return array.reshape(count, -1) if array.size else np.empty((count, 0))


def _require_function(function: Any, what: str) -> None:
    if not callable(function):
        raise InputError(f"the {what} must be one function of x that returns a list, not {function!r:.80}")


class Functions(Model):
    """Separate Python functions for the objectives, the constraints and the equalities."""

    separate_constraints = True

    def __init__(self, functions: tuple[Any, Any, Any], jacobians: tuple[Any, Any, Any], vectorized: bool) -> None:
        for function, what in zip(functions, _KINDS, strict=True):
            if function is not None or what == "objectives":
                _require_function(function, what)
        self._functions, self.vectorized = functions, vectorized
        self.has_jacobian = jacobians[0] is not None
        needed = [jacobian for function, jacobian in zip(functions, jacobians, strict=True) if function]
        self._jacobians = needed if all(needed) else needed[:1]

    def _call(self, k: int, x: np.ndarray) -> np.ndarray:
        function = self._functions[k]
        if function is None:
            return np.empty((len(x), 0))
        if self.vectorized:
            return _rows(function(x.copy()), len(x), _KINDS[k])
        return _rows(function(x[0].copy()), None, _KINDS[k])

    def values(self, x: np.ndarray) -> Values:
        return self._call(0, x), self._call(1, x), self._call(2, x)

    def conditions(self, x: np.ndarray) -> np.ndarray:
        return np.hstack([self._call(1, x), self._call(2, x)])

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        blocks = [np.array(jacobian(x.copy()), dtype=float, ndmin=2) for jacobian in self._jacobians]
        for block in blocks:
            if block.shape[1:] != x.shape:
                raise InputError(
                    f"a Jacobian has shape {block.shape}, but needs a column for each of {len(x)} variables"
                )
        return np.vstack(blocks)


class BlackBox(Model):
    """One Python function for all values."""

    def __init__(self, simulate: Callable[[np.ndarray], Any], vectorized: bool) -> None:
        _require_function(simulate, "black box")
        self._simulate, self.vectorized = simulate, vectorized

    def values(self, x: np.ndarray) -> Values:
        returned = self._simulate(x.copy() if self.vectorized else x[0].copy())
        if returned is None or (isinstance(returned, float) and not np.isfinite(returned)):
            raise EvaluationError(f"the function returned {returned}")
        if not isinstance(returned, tuple | list) or len(returned) not in (2, 3):
            raise InputError(f"a black box returns (objectives, constraints), but this returned {returned!r:.80}")
        count = len(x) if self.vectorized else None
        f, g, h = (_rows(block, count, what) for block, what in zip([*returned, None], _KINDS, strict=False))
        return f, g, h


class PymooModel(Model):
    """A pymoo problem, used through its attributes so that pymoo need not be installed."""

    def __init__(self, problem: Any) -> None:
        self._problem = problem
        self.vectorized = not getattr(problem, "elementwise", False)
        self._mixed: dict[str, Any] = getattr(problem, "vars", None) or {}
        if self._mixed:
            self.variables = [_pymoo_variable(name, kind) for name, kind in self._mixed.items()]
            return
        lower, upper = (
            np.broadcast_to(default if bound is None else bound, problem.n_var)
            for bound, default in ((problem.xl, -np.inf), (problem.xu, np.inf))
        )
        whole = getattr(problem, "vtype", None) in (int, bool)
        self.variables = [Variable(f"x{k + 1}", lower[k], upper[k], integer=whole) for k in range(problem.n_var)]

    def _named(self, row: np.ndarray) -> dict[str, Any]:
        return {
            name: kind.options[int(value)] if variable.choices else int(value) if variable.integer else value
            for (name, kind), variable, value in zip(self._mixed.items(), self.variables, row, strict=True)
        }

    def values(self, x: np.ndarray) -> Values:
        points = np.array([self._named(row) for row in x]) if self._mixed else x.copy()
        if not self._mixed and self.variables[0].integer:
            points = points.astype(int)
        returned = self._problem.evaluate(points, return_values_of=["F", "G", "H"])
        f, g, h = (_rows(block, len(x), what) for block, what in zip(returned, _KINDS, strict=True))
        return f, g, h


def _pymoo_variable(name: str, kind: Any) -> Variable:
    if hasattr(kind, "options"):
        return Variable(name, choices=tuple(kind.options))
    lower, upper = getattr(kind, "bounds", (0, 1))
    return Variable(name, lower, upper, integer=kind.vtype in (int, bool))
