"""Variables that apply only `when` a condition on other variables holds.

A point always has a number for such a variable. Where it does not apply, that is its resting value, so that two
designs which differ in nothing else are the same point.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from .errors import FieldError
from .formulas.compiler import Term
from .formulas.grammar import CONDITIONS, is_name, names_in, parse
from .layout import Variable, argument, resting_value
from .specs.mistakes import MistakeList
from .specs.scope import Scope, in_order


def _compiled(variable: Variable, scope: Scope) -> tuple[Term, set[str]]:
    """Its condition, and the variables that this mentions."""
    tree = parse(variable.when or "")
    named = scope.compiler.variables.get(tree.text) if tree.kind == "name" else None
    is_switch = named is not None and (named.boolean or len(named.choices) == 2)
    if not (tree.kind in CONDITIONS or is_switch):
        raise FieldError("this must be a condition on other variables, such as kernel == 'rbf'")
    term = scope.compiler.condition(tree, {})
    if not callable(term):
        raise FieldError("this condition must mention another variable")
    return term, {name.partition(".")[0] for name in names_in(tree)}


@lru_cache(maxsize=32)
def _conditions(variables: tuple[Variable, ...], _properties: str) -> dict[int, Term]:
    """By position, each after those that it mentions. Variables that are equal can still differ in properties."""
    scope = Scope(MistakeList())
    for position, variable in enumerate(variables):
        if is_name(variable.name):
            scope.declare_variable(variable, position)
    positions = {variable.name: k for k, variable in enumerate(variables)}
    terms, mentioned = {}, {}
    for variable in [variable for variable in variables if variable.when]:
        try:
            terms[variable.name], mentioned[variable.name] = _compiled(variable, scope)
        except FieldError as error:
            raise error.within("variables", variable.name, "when") from None
    order, circles = in_order(mentioned)
    for circle in circles:
        reason = f"these conditions refer to each other in a circle: {' → '.join(circle)}"
        raise FieldError(reason, None, "variables", circle[0], "when")
    return {positions[name]: terms[name] for name in order}


def conditions_of(variables: Sequence[Variable]) -> dict[int, Term]:
    """The compiled conditions by position. A mistake in one raises `FieldError`."""
    if not any(variable.when for variable in variables):
        return {}
    return _conditions(tuple(variables), repr([variable.properties for variable in variables]))


def _void(variable: Variable, number: float) -> float:
    """For a choice, a position that no comparison matches; for another variable, this `number`."""
    return len(variable.choices) if variable.choices else 0 if variable.boolean else number


def applies(variables: Sequence[Variable], x: np.ndarray) -> np.ndarray:
    """Whether each variable applies in each row. A comparison with one that does not apply is false."""
    flags = np.ones((len(x), len(variables)), dtype=bool)
    if conditions := conditions_of(variables):
        x = np.array(np.real(x), dtype=float)
        with np.errstate(all="ignore"):
            for k, condition in conditions.items():
                flags[:, k] = np.nan_to_num(condition({"": x}))[:, 0] != 0
                x[~flags[:, k], k] = _void(variables[k], np.nan)
    return flags


def at_rest(variables: Sequence[Variable], x: np.ndarray) -> np.ndarray:
    """The points with the resting value for each variable that does not apply."""
    flags = applies(variables, x)
    return x if flags.all() else np.where(flags, x, [resting_value(v) if v.when else 0 for v in variables])


def as_formulas_see(variables: Sequence[Variable], inputs: np.ndarray) -> np.ndarray:
    """Rows that begin with the variables, in which one that does not apply counts as 0, or as none of its choices."""
    x, others = np.split(inputs, [len(variables)], axis=1)
    return np.hstack([np.where(applies(variables, x), x, [_void(v, 0) for v in variables]), others])


def arguments(variables: Sequence[Variable], x: Any) -> dict[str, Any]:
    """One point by name, each value in its own type, and None for a variable that does not apply."""
    flags = applies(variables, np.array(x, dtype=float, ndmin=2))[0].tolist()
    return {v.name: argument(v, value) if flag else None for v, value, flag in zip(variables, x, flags, strict=True)}
