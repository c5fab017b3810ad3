"""Values that are looked up: in a list by a variable, or between the rows of a table. Both pass on a complex step."""

from typing import Any

import numpy as np

from ..errors import FieldError
from .grammar import Node
from .operations import Operation
from .spans import Span


def check_index(node: Node, span: Span, size: int) -> None:
    """Refuse `name[index]` unless every index within the variables' bounds is one of the list."""
    name, index = node.text, node.children[0]
    called = f"'{index.text}'" if index.kind == "name" else "the index"
    if not span.whole:
        cure = "make it integer = true" if index.kind == "name" else "put round(...) around it"
        raise FieldError(
            f"{called} must be a whole number to pick from '{name}': {cure}, or use interp(x, [...], [...]) "
            "for values in between",
            index.position,
        )
    if span.low >= 1 and span.high <= size:
        return
    if span.low == 0 and span.high < size:
        cure = f"write {name}[{index.written} + 1]"
    else:
        cure = "change the bounds, or the length of the list"
    raise FieldError(
        f"{called} can run from {span.low:g} to {span.high:g}, but the indices of '{name}' run from 1 to {size}: "
        + cure,
        index.position,
    )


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
