"""Judge the settings that a person reports: are they those of a known design, and may the variables take them?"""

import math
from decimal import Decimal

import numpy as np

from ...problems import InputError, Variable
from ...problems.layout import Layout, offered

#: As shares of a variable's range: a design this near a pending one takes its place, and one this far beyond a
#: bound is not on the front.
_NEAR, _BEYOND = 0.02, 0.1
#: Numbers that differ by this share are the same number, written by another program or in single precision.
_SAME = 2e-7


def same(a: float | np.ndarray, b: float | np.ndarray) -> np.ndarray:
    return np.abs(a - b) <= _SAME * np.abs(b)


def _shares(variable: Variable, values: np.ndarray, value: float) -> np.ndarray:
    """How far these values are from one, as shares of the variable's range."""
    if variable.choices:
        return (values != value).astype(float)
    ends = np.array([variable.lower, variable.upper])
    with np.errstate(all="ignore"):
        if variable.log:
            values, value, ends = np.log(values), np.log(value), np.log(ends)
        span = ends[1] - ends[0] if 0 < ends[1] - ends[0] < math.inf else max(abs(value), 1e-300)
        return np.nan_to_num(np.abs(values - value) / span, nan=np.inf)


def nearest(layout: Layout, known: np.ndarray, x: list[float]) -> list[int]:
    """The positions of the rows of `known` that `x` may stand for, the nearest first."""
    distances = np.zeros(len(known))
    for variable, values, value in zip(layout.variables, known.T, x, strict=True):
        shares = _shares(variable, values, value)
        distances = np.maximum(distances, np.where(shares > 0, np.inf, 0) if variable.integer else shares)
    near = np.flatnonzero(distances <= _NEAR)
    return near[distances[near].argsort(kind="stable")].tolist()


def is_rounding(told: float, exact: float) -> bool:
    """Whether `told` is `exact`, at most to fewer decimals."""
    last_digit = 10.0 ** min(int(Decimal(repr(told)).normalize().as_tuple().exponent), 0)
    return bool(same(told, exact)) or abs(told - exact) <= 0.500001 * last_digit < abs(exact)


def is_rounded(layout: Layout, told: list[float], exact: list[float]) -> bool:
    return bool(nearest(layout, np.array([exact]), told)) and all(map(is_rounding, told, exact))


def tidied(variable: Variable, value: float) -> float:
    """Without the noise in the last digits that would set it apart from a bound, a step or a whole number."""
    allowed = np.array([variable.lower, variable.upper, *variable.values, *([round(value)] * variable.integer)])
    closest = float(allowed[np.abs(allowed - value).argmin()])
    return closest if math.isfinite(closest) and same(value, closest) else value


def is_outside(variable: Variable, value: float, strictly: bool = False) -> bool:
    """Whether a value keeps its design off the front. Unless `strictly`, a bound may be missed by a little."""
    if variable.choices:
        return value not in offered(variable)
    inside = min(max(value, variable.lower), variable.upper)
    return value != inside and (strictly or _shares(variable, np.array([value]), inside)[0] > _BEYOND)


def oddity(variable: Variable, value: float) -> str:
    """In what way a value that can be kept is not one to suggest; empty if it is. Any other is refused."""
    bounds = f"{variable.lower:.12g} to {variable.upper:.12g}"
    if variable.boolean and value not in (0, 1):
        raise InputError(f"{value:.12g} is neither yes (1) nor no (0)")
    if variable.integer and value % 1:
        raise InputError(f"{value:.12g} is not a whole number")
    if variable.log and value <= 0:
        raise InputError(f"{value:.12g} is not above 0, as a logarithmic scale needs")
    if variable.retired and value not in offered(variable):
        return "retired"
    if not variable.lower <= value <= variable.upper:
        return f"outside its bounds, {bounds}"
    if variable.values and value not in variable.values:
        return "between its steps" if variable.step else "none of its listed values"
    return ""
