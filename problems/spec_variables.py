"""Read one entry of a problem file's [variables] section."""

import re
from typing import Any, NamedTuple

import numpy as np

from . import limits
from .errors import FieldError, unknown
from .formula import DECIMAL_COMMA
from .labels import choice_position, numbers_of
from .layout import Variable

_KEYS = ("min", "max", "unit", "integer", "log", "values", "choices", "size", "start")


class VariableEntry(NamedTuple):
    variables: list[Variable]
    starts: list[float | None]
    #: For a named choice: each property's value for each choice.
    properties: dict[str, np.ndarray]


def _number(value: Any, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        hint = f": {DECIMAL_COMMA}" if isinstance(value, str) and "," in value else ""
        raise FieldError(f"{what} must be a number, not {value!r:.40}{hint}")
    if isinstance(value, int) and abs(value) > 1e308:
        raise FieldError(f"{what} is too large")
    return float(value)


def _per_element(entry: dict[str, Any], key: str, size: int) -> list[float]:
    value = entry[key]
    if isinstance(value, list) and len(value) != size:
        raise FieldError(f"'{key}' has {len(value)} values, but the size is {size}")
    return [_number(each, f"'{key}'") for each in (value if isinstance(value, list) else [value] * size)]


def _choices(name: str, entry: dict[str, Any], keep_names: bool) -> VariableEntry:
    choices = entry["choices"]
    if isinstance(choices, list):
        choices = {str(choice): {} for choice in choices}
    if not (isinstance(choices, dict) and choices and all(isinstance(row, dict) for row in choices.values())):
        raise FieldError("'choices' must be a list of names, or tables such as steel = { density = 7.85 }")
    if "size" in entry:
        raise FieldError("a named choice cannot be a vector")
    properties = {}
    for key in dict.fromkeys(key for row in choices.values() for key in row):
        for choice in [choice for choice, row in choices.items() if key not in row]:
            raise FieldError(f"the choice '{choice}' has no '{key}'")
        properties[key] = np.array([_number(row[key], f"'{key}'") for row in choices.values()])
    variable = Variable(name, choices=tuple(choices))
    start = choice_position(variable, entry["start"]) if "start" in entry else None
    if "start" in entry and start is None:
        raise FieldError(unknown("choice", entry["start"], variable.choices))
    numbers = numbers_of(variable)
    spelled_as_digits = all(re.search(r"\d", choice) for choice in variable.choices)
    if numbers and spelled_as_digits and not (properties or keep_names):
        whole = all(number.is_integer() for number in numbers)
        variable = Variable(name, unit=str(entry.get("unit", "")), integer=whole, values=tuple(numbers))
        return VariableEntry([variable], [None if start is None else numbers[start]], {})
    return VariableEntry([variable], [start], properties)


def read_variable(name: str, entry: Any, keep_names: bool) -> VariableEntry:
    """The variable, or the elements of the vector, that an entry describes.

    Choices that are all numbers are `values`, unless they have properties or a program needs to `keep_names`.
    """
    if not isinstance(entry, dict):
        raise FieldError("expected a table, such as { min = 0, max = 1 }")
    for key in entry.keys() - _KEYS:
        raise FieldError(unknown("key", key, _KEYS))
    for key in ("integer", "log"):
        if not isinstance(entry.get(key, False), bool):
            raise FieldError(f"'{key}' must be true or false")
    if "choices" in entry:
        return _choices(name, entry, keep_names)
    size = entry.get("size", 1)
    if isinstance(size, bool) or not isinstance(size, int) or size < 1:
        raise FieldError(f"'size' must be a whole number from 1 on, not {size!r:.40}")
    limits.check(min(size, 1e18), limits.VARIABLES, "variables")
    names = [f"{name}{k + 1}" for k in range(size)] if "size" in entry else [name]
    options = {
        "unit": str(entry.get("unit", "")),
        "integer": entry.get("integer", False),
        "log": entry.get("log", False),
    }
    if "values" in entry:
        if not isinstance(entry["values"], list) or not entry["values"]:
            raise FieldError("'values' must be a list of numbers, such as [8, 10, 12]")
        values = tuple(_number(value, "each of 'values'") for value in entry["values"])
        unbounded = {"min": -np.inf, "max": np.inf} | entry
        bounds = zip(names, _per_element(unbounded, "min", size), _per_element(unbounded, "max", size), strict=True)
        variables = [Variable(each, lower, upper, values=values, **options) for each, lower, upper in bounds]
    else:
        for key in [key for key in ("min", "max") if key not in entry]:
            raise FieldError(f"'{key}' is missing (write -inf or inf for no bound)")
        bounds = zip(names, _per_element(entry, "min", size), _per_element(entry, "max", size), strict=True)
        variables = [Variable(each, lower, upper, **options) for each, lower, upper in bounds]
    if "start" not in entry:
        return VariableEntry(variables, [None] * size, {})
    starts = _per_element(entry, "start", size)
    if not all(v.lower <= start <= v.upper for v, start in zip(variables, starts, strict=True)):
        raise FieldError("the start value is outside the bounds")
    return VariableEntry(variables, [*starts], {})
