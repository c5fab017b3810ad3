"""Read one entry of a problem file's [variables] section."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .. import limits
from ..errors import FieldError, InputError, unknown
from ..formulas.grammar import DECIMAL_COMMA, is_name
from ..layout import Variable
from ..name_matching import choice_position, numbers_of
from .entries import is_number


class VariableEntry(NamedTuple):
    variables: list[Variable]
    starts: list[float | None]


def _number(value: Any, what: str) -> float:
    if not is_number(value):
        hint = f": {DECIMAL_COMMA}" if isinstance(value, str) and "," in value else ""
        raise FieldError(f"{what} must be a number, not {value!r:.40}{hint}")
    if isinstance(value, int) and abs(value) > 1e308:
        raise FieldError(f"{what} is too large")
    return float(value)


def _per_element(entry: dict[str, Any], key: str, size: int) -> list[float]:
    value = entry[key]
    if isinstance(value, list) and len(value) != size:
        raise FieldError(f"'{key}' has {len(value)} values, but the size is {size}", field=key)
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
            raise FieldError(f"the choice '{choice}' has no '{key}'", field="values")
        if not is_name(key):
            raise FieldError(f"'{key}' cannot be a name: use letters, digits and _", field="values")
        properties[key] = tuple(_number(row[key], f"'{key}'") for row in choices.values())
    retired = entry.get("retired", [])
    if not isinstance(retired, list | str):
        raise FieldError("'retired' must be a list of choices", field="retired")
    try:
        variable = Variable(name, choices=tuple(choices), when=entry.get("when"), properties=properties or None)
        variable = replace(variable, retired=retired)
    except InputError as error:
        raise FieldError(str(error), field="retired") from None
    start = choice_position(variable, entry["start"]) if "start" in entry else None
    if "start" in entry and start is None:
        raise FieldError(unknown("choice", entry["start"], variable.choices), field="start")
    numbers = numbers_of(variable)
    spelled_as_digits = all(re.search(r"\d", choice) for choice in variable.choices)
    if numbers and spelled_as_digits and not (properties or keep_names or retired):
        whole = all(number.is_integer() for number in numbers)
        variable = Variable(
            name, unit=str(entry.get("unit", "")), integer=whole, values=tuple(numbers), when=variable.when
        )
        return VariableEntry([variable], [None if start is None else numbers[start]])
    return VariableEntry([variable], [start])


def _check_keys(entry: dict[str, Any]) -> None:
    for key in ("integer", "boolean", "log"):
        if not isinstance(entry.get(key, False), bool):
            raise FieldError(f"'{key}' must be true or false, without quotes")
    if not isinstance(entry.get("when", ""), str):
        raise FieldError("'when' must be a condition in quotes, such as \"kernel == 'rbf'\"", field="when")
    if "retired" in entry and "choices" not in entry:
        raise FieldError("'retired' goes with 'choices' only: take a number out of its values or bounds instead")
    kinds = [key for key in ("choices", "values") if key in entry]
    if "step" in entry and (kinds or entry.get("boolean")):
        raise FieldError("'step' goes with 'min' and 'max' only", field="step")
    if entry.get("boolean") and (kinds or (entry.get("min", 0), entry.get("max", 1)) != (0, 1)):
        raise FieldError("a yes-or-no variable is 0 or 1, and takes no other bounds or values")


def _elements(names: list[str], entry: dict[str, Any]) -> list[Variable]:
    options: dict[str, Any] = {key: entry.get(key, False) for key in ("integer", "boolean", "log")}
    options["unit"] = str(entry.get("unit", ""))
    options["when"] = entry.get("when")
    if "values" in entry:
        if not isinstance(entry["values"], list) or not entry["values"]:
            raise FieldError("'values' must be a list of numbers, such as [8, 10, 12]")
        options["values"] = tuple(_number(value, "each of 'values'") for value in entry["values"])
    elif not options["boolean"] and (missing := [key for key in ("min", "max") if key not in entry]):
        which = f"'{missing[0]}' is" if len(missing) == 1 else "'min' and 'max' are"
        raise FieldError(f"{which} missing (write -inf or inf for no bound)", field=missing[0])
    if "step" in entry:
        options["step"] = _number(entry["step"], "'step'")
        if options["integer"] and not options["step"].is_integer():
            raise FieldError("the step of a whole number must be whole", field="step")
    bounded = {"min": -np.inf, "max": np.inf} | entry
    lowers, uppers = (_per_element(bounded, key, len(names)) for key in ("min", "max"))
    if options["integer"] and "step" in entry:
        lowers = np.ceil(lowers).tolist()
    try:
        first = Variable(names[0], lowers[0], uppers[0], **options)
        if "step" in entry:
            limits.check(len(names) * len(first.values), limits.STEPS, "steps of a vector")
        return [first, *(Variable(*each, **options) for each in zip(names[1:], lowers[1:], uppers[1:], strict=True))]
    except InputError as error:
        about_step = "step" in entry and lowers[0] <= uppers[0]
        raise FieldError(str(error), field="step" if about_step else "min") from None


def read_variable(name: str, entry: Any, keep_names: bool) -> VariableEntry:
    """The variable, or the elements of the vector, that an entry describes.

    Choices that are all numbers are `values`, unless they have properties or a program needs to `keep_names`.
    """
    if not isinstance(entry, dict):
        raise FieldError("expected a table, such as { min = 0, max = 1 }")
    _check_keys(entry)
    if "choices" in entry:
        return _choices(name, entry, keep_names)
    size = entry.get("size", 1)
    if isinstance(size, bool) or not isinstance(size, int) or size < 1:
        raise FieldError(f"'size' must be a whole number from 1 on, not {size!r:.40}", field="size")
    limits.check(min(size, 1e18), limits.VARIABLES, "variables")
    variables = _elements([f"{name}{k + 1}" for k in range(size)] if "size" in entry else [name], entry)
    if "start" not in entry:
        return VariableEntry(variables, [None] * size)
    starts = _per_element(entry, "start", size)
    if not all(v.lower <= start <= v.upper for v, start in zip(variables, starts, strict=True)):
        raise FieldError("the start value is outside the bounds", field="start")
    return VariableEntry(variables, [*starts])


def start_point(variables: Sequence[Variable], starts: Sequence[float | None]) -> list[float] | None:
    """The start values, with the middle of its bounds for a variable that has none. None if no variable has one."""
    if all(start is None for start in starts):
        return None
    middles = [np.clip(np.nan_to_num((v.lower + v.upper) / 2, posinf=0, neginf=0), v.lower, v.upper) for v in variables]
    return [middle if start is None else start for start, middle in zip(starts, middles, strict=True)]
