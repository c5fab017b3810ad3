"""A point as a program gets it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...conditional import applies
from ...layout import Variable, argument
from ...name_matching import numbers_of

#: A stepped value that is off by no more than this share of a step is off by rounding.
_ROUNDING = 1e-6


def _on_its_step(variable: Variable, value: float) -> float:
    assert variable.step
    position = min(max(round((value - variable.lower) / variable.step), 0), len(variable.values) - 1)
    if math.isclose(value, variable.values[position], abs_tol=_ROUNDING * variable.step):
        value = variable.values[position]
    whole = variable.step.is_integer() and variable.lower.is_integer() and value.is_integer()
    return round(value) if whole else value


def exact_text(variable: Variable, value: float) -> str:
    """For a person who wants to try this very value again."""
    if variable.choices:
        return variable.choices[round(value)]
    if variable.boolean:
        return "yes" if round(value) else "no"
    return repr(float(value)).removesuffix(".0")


def exact_settings(variables: Sequence[Variable], x: np.ndarray) -> dict[Variable, str]:
    """The `exact_text` of each variable that applies at this point."""
    flags = applies(variables, x[None])[0]
    return {v: exact_text(v, value) for v, value, flag in zip(variables, x, flags, strict=True) if flag}


class Inputs:
    def __init__(
        self,
        variables: Sequence[Variable],
        choices: Mapping[str, list[Any]],
        constants: Mapping[str, float],
        varying: Sequence[str],
    ) -> None:
        """`choices` are those that the file gives as a list, whose numbers and truth values keep their types.

        The uncertain `constants` go along with the variables. A point ends with the values of those that are `varying`.
        """
        self.variables = variables
        self.constants = constants
        self._varying = varying
        self._choices = {v.name: list({str(c): c for c in choices.get(v.name, v.choices)}.values()) for v in variables}

    def _typed(self, variable: Variable, value: float) -> Any:
        if variable.choices:
            return self._choices[variable.name][round(value)]
        return _on_its_step(variable, value) if variable.step and not variable.integer else argument(variable, value)

    def by_name(self, x: np.ndarray) -> dict[str, Any]:
        """With None for a variable that does not apply."""
        flags = applies(self.variables, x[None, : len(self.variables)])[0]
        return self._all_by_name(x) | {v.name: None for v, flag in zip(self.variables, flags, strict=True) if not flag}

    def _all_by_name(self, x: np.ndarray) -> dict[str, Any]:
        values = x.tolist()
        varied = dict(zip(self._varying, values[len(self.variables) :], strict=False))
        constants = {name: varied.get(name, value) for name, value in self.constants.items()}
        return {v.name: self._typed(v, value) for v, value in zip(self.variables, values, strict=False)} | constants

    def for_text(self, x: np.ndarray) -> dict[str, Any]:
        """In arguments and templates, yes and no are 1 and 0, and a variable that does not apply has a value too."""
        values = self._all_by_name(x)
        return values | {v.name: int(values[v.name]) for v in self.variables if v.boolean}

    def as_numbers(self, x: np.ndarray) -> str:
        """A choice is its name if all names are numbers, and else its position."""
        words = []
        for variable, value, given in zip(self.variables, x, self.for_text(x).values(), strict=False):
            numbers = numbers_of(variable)
            words.append(f"{numbers[round(value)]:.17g}" if numbers else round(value) if variable.choices else given)
        return " ".join(map(str, words))

    def example(self) -> np.ndarray:
        return np.array([np.clip(0, v.lower, v.upper) for v in self.variables], dtype=float)

    def samples(self, variable: Variable) -> list[Any]:
        """Values on which to try a number format: its choices, or its ends and a value close to the lower one."""
        if variable.choices:
            return self._choices[variable.name]
        values = [*variable.values[:3], *(end for end in (variable.lower, variable.upper) if math.isfinite(end))]
        if not variable.discrete and len(values) == 2:
            span = variable.lower if variable.log else variable.upper - variable.lower
            values += [variable.lower + span * share for share in (1 / 7, 3 / 7)]
        return [self._typed(variable, value) for value in values or [0.0]]
