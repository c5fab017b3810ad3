"""The two sides of a constraint that compares one formula with another, such as `weld <= thickness`."""

from typing import NamedTuple

import numpy as np

from .formula import parse
from .spec import Spec, formula_of, problem_from_spec


class Sides(NamedTuple):
    left: float
    #: "<=", ">=" or "==".
    sign: str
    right: float


class SideReader:
    """A run stores only their difference. The right sides come from a problem in which every left side is 0."""

    def __init__(self, spec: Spec) -> None:
        without_left = {name: "0 " + _comparison(entry) for name, entry in spec.get("constraints", {}).items()}
        self._problem = problem_from_spec(spec | {"constraints": without_left})

    def sides(self, x: np.ndarray, position: int, written: str, difference: float) -> Sides:
        """For the constraint at this `position` among all, with the formula and the value that the run has for it."""
        point, sign = self._problem.evaluate(x), _comparison(written)[:2]
        alone = float(np.append(point.g, point.h)[position])
        return Sides(alone - difference, sign, alone) if sign == ">=" else Sides(difference - alone, sign, -alone)


def _comparison(entry: object) -> str:
    """A constraint's formula from its sign on."""
    text = formula_of(entry)[0]
    tree = parse(text)
    return text[(tree.children[0] if tree.kind == "for" else tree).position :]
