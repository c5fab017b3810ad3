"""The whitelist of what a formula may compute.

Each function also takes complex numbers and branches on their real parts, which is what
differentiation by a complex step needs.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from ..errors import FieldError

Operation = Callable[..., Any]


def _flat(function: Operation) -> Operation:
    """A function that is constant between its jumps."""
    return lambda a: function(np.real(a))


def _absolute(a: Any) -> Any:
    return a * np.sign(np.real(a))


def _extreme(beats: Operation) -> Operation:
    # Adding 0 * b carries over a NaN in b, which the comparison alone would hide.
    return lambda *terms: reduce(lambda a, b: np.where(beats(np.real(b), np.real(a)), b, a + 0 * b), terms)


def _atan2(y: Any, x: Any) -> Any:
    angle = np.arctan2(np.real(y), np.real(x))
    if not (np.iscomplexobj(y) or np.iscomplexobj(x)):
        return angle
    return angle + 1j * (np.real(x) * np.imag(y) - np.real(y) * np.imag(x)) / (np.real(x) ** 2 + np.real(y) ** 2)


def _choose(condition: Any, yes: Any, no: Any) -> Any:
    return np.where(np.real(condition) != 0, yes, no)


def _remainder(a: Any, b: Any) -> Any:
    times, rest = np.divmod(np.real(a), np.real(b))
    return rest + 1j * (np.imag(a) - times * np.imag(b)) if np.iscomplexobj(a) or np.iscomplexobj(b) else rest


def _joined(both: Operation) -> Operation:
    return lambda *conditions: reduce(both, [np.real(condition) != 0 for condition in conditions]) * 1.0


def _comparison(test: Operation) -> Operation:
    return lambda a, b: test(np.real(a), np.real(b)) * 1.0


#: Name: the function, and how many arguments it takes (0 for two or more).
FUNCTIONS: dict[str, tuple[Operation, int]] = {
    **{name: (getattr(np, name), 1) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"a{name}": (getattr(np, f"arc{name}"), 1) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: (getattr(np, name), 1) for name in ("exp", "log", "log2", "log10", "sqrt")},
    **{name: (_flat(getattr(np, name)), 1) for name in ("floor", "ceil", "round", "sign")},
    "ln": (np.log, 1),
    "abs": (_absolute, 1),
    "cbrt": (lambda a: np.sign(np.real(a)) * _absolute(a) ** (1 / 3), 1),
    "atan2": (_atan2, 2),
    "hypot": (lambda a, b: np.sqrt(a * a + b * b), 2),
    "mod": (lambda a, b: a - b * np.floor(np.real(a / b)), 2),
    "pow": (operator.pow, 2),
    "min": (_extreme(operator.lt), 0),
    "max": (_extreme(operator.gt), 0),
    "if": (_choose, 3),
}
OPERATORS: dict[str, Operation] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": _remainder,
    "^": operator.pow,
    "<": _comparison(operator.lt),
    "<=": _comparison(operator.le),
    ">": _comparison(operator.gt),
    ">=": _comparison(operator.ge),
    "==": _comparison(operator.eq),
    "!=": _comparison(operator.ne),
    "and": _joined(np.logical_and),
    "or": _joined(np.logical_or),
    "not": lambda condition: (np.real(condition) == 0) * 1.0,
}
REDUCTIONS = {"sum": np.add, "mean": np.add, "prod": np.multiply, "min": np.minimum, "max": np.maximum}
CONSTANTS = {"pi": np.pi, "π": np.pi, "e": np.e}
#: These yield to any name of the problem's own.
SPARE_CONSTANTS = {
    **dict.fromkeys(("true", "True", "TRUE"), 1.0),
    **dict.fromkeys(("false", "False", "FALSE"), 0.0),
    **dict.fromkeys(("PI", "Pi", "math.pi", "np.pi", "numpy.pi"), np.pi),
    **dict.fromkeys(("math.e", "np.e", "numpy.e"), np.e),
}
FUNCTION_NAMES = tuple(dict.fromkeys([*FUNCTIONS, *REDUCTIONS, "interp"]))
_OTHER_NAMES = {
    "power": "pow", "fabs": "abs", "ceiling": "ceil", "average": "mean", "avg": "mean", "product": "prod",
    "minimum": "min", "maximum": "max", "where": "if", "ifelse": "if", "interpolate": "interp",
    "arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2",
}  # fmt: skip


def function_named(word: str) -> str:
    """Our name for a function as Python or a spreadsheet spells it, such as np.sqrt or SQRT. Other words stay."""
    module, _, name = word.lower().rpartition(".")
    name = _OTHER_NAMES.get(name, name)
    # In a spreadsheet, LOG has the base 10 and ATAN2 takes x first.
    ambiguous = word in ("LOG", "ATAN2")
    return name if module in ("", "math", "np", "numpy") and name in FUNCTION_NAMES and not ambiguous else word


def picked(rows: np.ndarray, index: Any) -> np.ndarray:
    """From one row of values for all points, or from a row for each, those at `index`. NaN where there is none."""
    position = np.round(np.real(index)) - 1
    inside = (position >= 0) & (position < rows.shape[1])
    return np.where(inside, np.take_along_axis(rows, np.where(inside, position, 0).astype(int), axis=1), np.nan)


def interpolation(xs: np.ndarray, ys: np.ndarray, position: int) -> Operation:
    """Straight lines through the points, and level beyond the ends."""
    if len(xs) != len(ys) or len(xs) < 2:
        reason = f"interp needs two lists of one length, at least 2, but these have {len(xs)} and {len(ys)} numbers"
        raise FieldError(reason, position)
    if xs[0] > xs[-1]:
        xs, ys = xs[::-1], ys[::-1]
    if not (np.diff(xs) > 0).all():
        raise FieldError("the numbers in the first list of interp must rise, or fall, all the way", position)
    slopes = np.diff(ys) / np.diff(xs)

    def interpolate(x: Any) -> Any:
        real = np.real(x)
        value = np.interp(real, xs, ys)
        if not np.iscomplexobj(x):
            return value
        slope = slopes[np.clip(np.searchsorted(xs, real, side="right") - 1, 0, len(slopes) - 1)]
        return value + 1j * np.imag(x) * np.where((real < xs[0]) | (real > xs[-1]), 0, slope)

    return interpolate
