"""The parts of a spec: the tables of a problem file, as plain data in the manual's own spellings."""

import math
from contextlib import suppress
from typing import Any

from ..errors import FieldError, unknown

Spec = dict[str, Any]
GOALS = ("minimize", "maximize")
#: Objectives stand under "objectives", each with its `goal`, only if the two other sections cannot keep their order.
SECTIONS = ("variables", "measured", "definitions", *GOALS, "objectives", "constraints", "uncertain", "tasks")
#: These parts change no value that is computed.
WORDS_ONLY = ("name", "description", "exercise", "tasks")
#: A definition with `show = true` is kept as a column.
FORMULA_KEYS = ("formula", "unit", "show")


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def is_number_table(entry: Any) -> bool:
    """Whether a definition has a number for each name, as in { steel = 7.85, oak = 0.7 }."""
    return isinstance(entry, dict) and bool(entry) and "formula" not in entry and all(map(is_number, entry.values()))


def formula_of(entry: Any) -> tuple[str, str]:
    """The text and the unit of an entry, which is a formula or a table with `formula` and `unit`."""
    table = entry if isinstance(entry, dict) else {"formula": entry}
    for key in [key for key in table if key not in FORMULA_KEYS]:
        raise FieldError(unknown("key", key, FORMULA_KEYS))
    text = table.get("formula")
    if not (isinstance(text, str) or is_number(text)):
        raise FieldError('expected a formula in quotes, such as "width * height", or a number')
    return str(text), str(table.get("unit", ""))


def bounds_of(entry: Any) -> tuple[float, float]:
    """The least and the most that a measured value can be."""
    ends = {"min": -math.inf, "max": math.inf} | entry
    for key in [key for key in ("min", "max") if not is_number(ends[key]) or ends[key] != ends[key]]:
        raise FieldError(f"'{key}' must be a number, not {ends[key]!r:.40}", field=key)
    if ends["min"] >= ends["max"]:
        raise FieldError("'min' must be below 'max'", field="min")
    return ends["min"] if ends["min"] > -1e308 else -math.inf, ends["max"] if ends["max"] < 1e308 else math.inf


def objective_entries(spec: Spec) -> list[tuple[str, str, Any]]:
    """The goal, name and entry of each objective, in the order of the file."""
    if "objectives" in spec:
        return [
            (entry["goal"], name, {key: value for key, value in entry.items() if key != "goal"})
            for name, entry in spec["objectives"].items()
        ]
    return [(goal, name, entry) for goal in spec if goal in GOALS for name, entry in spec[goal].items()]


def constants_of(spec: Spec) -> dict[str, float]:
    """The definitions that are plain numbers."""
    constants = {}
    for name, entry in spec.get("definitions", {}).items():
        value: Any = entry.get("formula") if isinstance(entry, dict) else entry
        with suppress(TypeError, ValueError, OverflowError):
            if not isinstance(value, bool) and math.isfinite(float(value)):
                constants[name] = float(value)
    return constants
