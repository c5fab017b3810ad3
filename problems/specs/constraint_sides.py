"""The two sides of a constraint that compares one formula with another, such as `weld <= thickness`."""

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .builder import Builder
from .entries import Spec


class Sides(NamedTuple):
    left: float
    #: "<=", ">=" or "==".
    sign: str
    right: float


class SideReader:
    """A run stores only their difference. The right sides are computed again from the formulas."""

    def __init__(self, spec: Spec) -> None:
        builder = Builder(spec)
        constraints = builder.constraints
        self._comparisons = [each.comparison for each in constraints for _ in each.outputs]
        right_sides = [each._replace(term=each.comparison.right) if each.comparison else each for each in constraints]
        self._right_sides = builder.program(right_sides)

    def sides(self, x: np.ndarray, position: int, written: str, difference: float) -> Sides:
        """For the constraint at this `position` among all, with the formula and the value that the run has for it.

        Raises `InputError` for one that has no two sides, such as an `or`.
        """
        if not (comparison := self._comparisons[position]):
            raise InputError(f"'{written}' is not a comparison of two numbers")
        right = float(self._right_sides(np.asarray(x, dtype=float)[None])[0, position])
        return Sides(right - difference if comparison.sign == ">=" else right + difference, comparison.sign, right)
