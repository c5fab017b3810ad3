"""A variable as people write it, in the manual's own spelling."""

from itertools import pairwise
from typing import Any

from ..errors import FieldError, unknown
from ..labels import as_number
from .alias_words import TYPE_WORDS, VARIABLE_WORDS, plain, with_bounds_apart
from .entries import is_number

_FORMS = 'write { min = 0, max = 1 }, { values = [6, 8, 10] }, { choices = ["a", "b"] } or { boolean = true }'


def looks_like_a_variable(entry: Any) -> bool:
    if not isinstance(entry, dict):
        return False
    words = {VARIABLE_WORDS.get(plain(key)) for key in entry}
    is_boolean = any(TYPE_WORDS.get(plain(value)) == "boolean" for value in entry.values()) and "type" in words
    return is_boolean or {"min", "max"} <= words or bool(words & {"bounds", "choices", "boolean"})


def as_table(entry: Any) -> dict[str, Any]:
    """The table for a variable that is given as a list or a text."""
    if isinstance(entry, dict):
        return entry
    if isinstance(entry, list) and entry:
        return _of_list(entry)
    if isinstance(entry, str):
        if TYPE_WORDS.get(plain(entry)) == "boolean":
            return {"boolean": True}
        ends = [as_number(end) for end in entry.replace(" to ", "..").split("..")]
        if len(ends) == 2 and None not in ends:
            return {"min": ends[0], "max": ends[1]}
    fixed = "A fixed value or a formula belongs under [definitions]"
    raise FieldError(f"expected a table: {_FORMS}. {fixed}")


def _of_list(items: list[Any]) -> dict[str, Any]:
    if all(isinstance(item, bool) for item in items) and len(set(items)) == 2:
        return {"boolean": True}
    if all(isinstance(item, str) for item in items):
        return {"choices": items}
    if len(items) == 2:
        return {"min": items[0], "max": items[1]}
    if all(map(is_number, items)):
        if len(items) != 3 or all(a < b for a, b in pairwise(items)):
            return {"values": items}
        stepped = "{{ min = {}, max = {}, step = {} }}".format(*items)
        raise FieldError(f"these three numbers have two readings: write {stepped} or {{ values = {items} }}")
    raise FieldError(f"this list is neither two bounds nor values nor names: {_FORMS}")


def _flags_of(kind: Any, entry: dict[str, Any]) -> dict[str, bool]:
    word = TYPE_WORDS.get(plain(kind))
    if word is None:
        raise FieldError(unknown("type", kind, ("real", "integer", "boolean", "log", "choice")))
    if word == "choice" and not entry.keys() & {"choices", "values"}:
        raise FieldError('say what the choices are, as in choices = ["steel", "oak"]')
    if word == "discrete" and not entry.keys() & {"choices", "values", "step", "integer"}:
        raise FieldError("say which values it takes: give integer = true, a step, or values = [6, 8, 10]")
    if word == "real" and plain(kind) != "linear" and entry.get("integer") is True:
        raise FieldError(f"it cannot be both '{kind}' and an integer: keep one")
    return {word: True} if word in ("integer", "boolean", "log") else {}


def respelled_variable(entry: dict[str, Any]) -> dict[str, Any]:
    """For an entry whose keys are those of `VARIABLE_WORDS` already."""
    entry = dict(with_bounds_apart(entry))
    if "start" in entry and entry.keys() <= {"start", "unit"}:
        raise FieldError("'min' and 'max' are missing. A fixed value belongs under [definitions]")
    for kind in entry.pop("type", ()):
        entry |= _flags_of(kind, entry)
    values = entry.get("values")
    named = isinstance(values, dict) or (isinstance(values, list) and any(isinstance(each, str) for each in values))
    if named and "choices" not in entry:
        entry = {"choices" if key == "values" else key: value for key, value in entry.items()}
    if entry.get("boolean") is True and isinstance(entry.get("start"), bool):
        entry["start"] = int(entry["start"])
    return entry
