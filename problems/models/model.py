"""The ways in which a problem's values are computed, behind one interface."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

import numpy as np

from ..errors import EvaluationError, InputError
from ..name_matching import entries_of, find
from .measured import BY_HAND
from .returned_values import KINDS, PLAIN, ReturnForm, Values, read_block

#: What people call the parts of a black box's answer.
_PART_NAMES = (r"f|obj\w*", r"g|cons\w*|ineq\w*", r"h|eq\w*")


class Model:
    """Computes values for rows of points. Unless `vectorized`, it is given one row at a time."""

    vectorized = False
    #: Whether `constraints` gives all constraints without paying for the objectives.
    separate_constraints = False
    #: The positions of the constraints that `constraints` cannot give, if it can give some.
    costly_constraints: tuple[int, ...] = ()
    #: Whether `constraints` can rule a point out before it is paid for.
    screens = False
    has_jacobian = False
    #: Whether it runs code of the user's, which may be slow, hang or crash.
    runs_user_code = True
    #: The user's object whose values cannot be had without paying, and those that give the other values.
    costly_part: Any = None
    cheap_part: Any = None
    #: The costly values that its formulas use by name, if it is made of formulas around an `OutputSource`.
    measured: tuple[str, ...] = ()
    #: Whether that is an external program. Such a model keeps its own time limit.
    runs_a_program = False
    #: The folder of that program's problem file.
    program_folder: str | None = None
    #: Whether it lacks a way to compute its costly values, since a person measures them.
    by_hand = False
    #: If each evaluation gets a working folder of its own: the files to put there.
    own_folder: tuple[str, ...] | None = None
    #: Defaults for a run: the seconds allowed for one evaluation, and the retries after a failure.
    timeout: float | None = None
    retries = 0

    @property
    def has_free_constraints(self) -> bool:
        """Whether `constraints` runs none of the user's code."""
        return bool(self.measured) or not self.runs_user_code

    def require_runnable(self) -> None:
        if self.by_hand:
            raise InputError(BY_HAND)

    def values(self, x: np.ndarray) -> Values:
        raise NotImplementedError

    def constraints(self, x: np.ndarray) -> Values:
        """The constraints and the equalities alone; 0 for the costly ones."""
        raise NotImplementedError

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        """At the single point `x`: a row for each objective, and for each constraint if known."""
        raise NotImplementedError

    def derived(self, x: np.ndarray, outputs: Mapping[str, np.ndarray]) -> dict[int, np.ndarray]:
        """By position, the values that formulas give from `x` and from these `measured` values."""
        return {} if self.runs_user_code else dict(enumerate(self.values(x).joined().T))

    def with_timeout(self, seconds: float) -> Self:
        """The model with another time limit for its program."""
        return self


def complex_step(function: Callable[[np.ndarray], np.ndarray], x: np.ndarray) -> np.ndarray:
    """The Jacobian of a vectorized analytic function. Nothing is subtracted, so it is exact to rounding."""
    step = 1e-40
    with np.errstate(all="ignore"):
        return np.imag(function(x + 1j * step * np.eye(len(x)))).T / step


def _check_function(function: Any, what: str) -> None:
    if function is not None and not callable(function):
        raise InputError(f"the {what} must be one function of x that returns a list, not {function!r:.80}")


def _by_labels(labels: Sequence[Any], names: Sequence[str]) -> list[int] | slice:
    places = [find(name, [str(label) for label in labels], names) for name in names]
    return [k for k in places if k is not None] if names and None not in places else slice(None)


class Functions(Model):
    """Separate Python functions for the objectives, the constraints and the equalities.

    `names` are those of the variables and of the three kinds of output, for a Jacobian that is a data frame.
    """

    separate_constraints = True

    def __init__(
        self,
        functions: tuple[Any, Any, Any],
        jacobians: tuple[Any, Any, Any],
        vectorized: bool,
        names: Sequence[Sequence[str]],
    ) -> None:
        for function, what in zip(functions, KINDS, strict=True):
            _check_function(function, what)
        self._functions = functions
        self._variable_names = names[0]
        self.vectorized = vectorized
        self.costly_part, self.cheap_part = functions[0], functions[1:]
        self.by_hand = self.costly_part is None
        self.screens = any(function is not None for function in self.cheap_part)
        self.has_jacobian = jacobians[0] is not None
        needed = [(jacobians[k], names[k + 1]) for k, function in enumerate(functions) if function]
        self._jacobians = needed if all(jacobian for jacobian, _ in needed) else needed[:1]

    def _call(self, k: int, x: np.ndarray) -> tuple[np.ndarray, ReturnForm]:
        function = self._functions[k]
        if function is None:
            return np.empty((len(x), 0)), PLAIN
        returned = function(x.copy() if self.vectorized else x[0].copy())
        rows, form = read_block(returned, len(x) if self.vectorized else None, KINDS[k])
        if form.absent:
            remark = f"The function for the {KINDS[k]} returned None, so there are none. Is a `return` missing?"
            form = form._replace(remark=remark)
        return rows, form

    def values(self, x: np.ndarray) -> Values:
        self.require_runnable()
        return Values.of(self._call(0, x), self._call(1, x), self._call(2, x))

    def constraints(self, x: np.ndarray) -> Values:
        return Values.of((x[:, :0], PLAIN), self._call(1, x), self._call(2, x))

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        blocks = []
        for jacobian, names in self._jacobians:
            returned = jacobian(x.copy())
            if hasattr(returned, "columns"):
                returned = returned.iloc[_by_labels(returned.index, names)]
                returned = returned.iloc[:, _by_labels(returned.columns, self._variable_names)]
            elif isinstance(returned, Mapping):
                returned = np.array(list(returned.values()))[_by_labels(list(returned), names)]
            block = np.array(returned, dtype=float, ndmin=2)
            if block.shape[1:] != x.shape:
                needed = f"a column for each of {len(x)} variables"
                raise InputError(f"a Jacobian has shape {block.shape}, but needs {needed}")
            blocks.append(block)
        return np.vstack(blocks)


def _kind_named(label: str) -> int:
    return next((k for k, words in enumerate(_PART_NAMES) if re.fullmatch(words, label, re.IGNORECASE)), -1)


def _parts(returned: Any, vectorized: bool) -> tuple[Any, bool]:
    """What a black box returned as (objectives, constraints, ...), and whether the first holds all, by name."""
    if type(returned) is tuple:
        return returned, False
    rows = vectorized and isinstance(returned, list) and returned and entries_of(returned[0])
    if (entries := entries_of(returned[0] if rows else returned)) is None:
        return returned, False
    kinds = [_kind_named(label) for label, _ in entries]
    if not rows and sorted(kinds) in ([0, 1], [0, 1, 2]) and np.size(entries[kinds.index(0)][1]) > 1:
        return [entries[kinds.index(kind)][1] for kind in sorted(kinds)], False
    # A named tuple of two lists is the usual pair, whatever they are called.
    if isinstance(returned, tuple) and (isinstance(returned[0], list | Mapping) or np.ndim(returned[0]) > vectorized):
        return returned, False
    return (returned, []), True


class BlackBox(Model):
    """One Python function for all values."""

    def __init__(self, simulate: Callable[[np.ndarray], Any] | None, vectorized: bool) -> None:
        _check_function(simulate, "black box")
        self.costly_part = simulate
        self.vectorized = vectorized
        self.by_hand = simulate is None

    def values(self, x: np.ndarray) -> Values:
        self.require_runnable()
        returned = self.costly_part(x.copy() if self.vectorized else x[0].copy())
        if returned is None or (isinstance(returned, float) and not np.isfinite(returned)):
            raise EvaluationError(f"the function returned {returned}")
        count = len(x) if self.vectorized else None
        parts, pooled = _parts(returned, self.vectorized)
        if not isinstance(parts, tuple | list) or len(parts) not in (2, 3):
            raise InputError(f"a black box returns (objectives, constraints), but this returned {returned!r:.80}")
        blocks = [read_block(block, count, what) for block, what in zip(parts, KINDS, strict=False)]
        return Values.of(*[*blocks, (x[:, :0], PLAIN)][:3], pooled=pooled)
