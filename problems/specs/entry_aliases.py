"""Each kind of entry as people write it, in the manual's own spelling.

A table that is passed to a `respelled_` function has the manual's keys already.
"""

import re
from itertools import pairwise
from typing import Any

from ..errors import FieldError, unknown
from ..formulas.grammar import is_name, parse, parse_mended
from ..name_matching import as_number
from .alias_words import GOAL_WORDS, TYPE_WORDS, VARIABLE_WORDS, plain
from .entries import GOALS, is_number

_DIRECTION = re.compile(r"\s*(m(?:in|ax)(?:imi[sz]e)?)\b\s*:?\s*(.*)", re.IGNORECASE | re.DOTALL)
_SHOW = "'show' is for [definitions]: objectives and constraints are always shown, so leave it out"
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
    raise FieldError(f"expected a table: {_FORMS}. A fixed value or a formula belongs under [definitions]")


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
    entry = dict(_with_bounds_apart(entry))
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


def _with_bounds_apart(entry: dict[str, Any]) -> dict[str, Any]:
    """The entry with `min` and `max` in the place of `bounds`."""
    if "bounds" not in entry:
        return entry
    pair = entry["bounds"]
    if not (isinstance(pair, list) and len(pair) == 2) or "min" in entry or "max" in entry:
        raise FieldError("give the bounds once, as min = 0, max = 1 or as bounds = [0, 1]")
    return {"min": pair[0], "max": pair[1]} | {key: value for key, value in entry.items() if key != "bounds"}


def respelled_measured(name: str, entry: Any) -> dict[str, Any]:
    """A text is its unit, unless it is the name itself, as in a list of names."""
    if isinstance(entry, str):
        entry = {"unit": entry} if entry not in ("", name) else {}
    if not isinstance(entry, dict) or not isinstance(entry.get("unit", ""), str):
        raise FieldError(
            f'write a measured value as in {name} = {{ unit = "%", min = 0, max = 100 }}, or {name} = {{}}'
        )
    return _with_bounds_apart(entry)


def _reads(text: str, *, mended: bool = False) -> bool:
    try:
        (parse_mended if mended else parse)(text)
    except FieldError:
        return False
    return True


def _direction_in(text: Any) -> tuple[str, str] | None:
    """The goal and the formula in a text such as "minimize mass". But min(a, b) is a formula."""
    found = _DIRECTION.fullmatch(text) if isinstance(text, str) else None
    if not found:
        return None
    word, rest = found[1].lower(), found[2]
    if word in ("min", "max") and rest.startswith("(") and not _reads(rest, mended=True):
        return None
    return GOAL_WORDS[word], rest


def respelled_definition(entry: Any) -> Any:
    if isinstance(entry, dict) and not isinstance(entry.get("show", False), bool):
        raise FieldError("'show' must be true or false, without quotes")
    if isinstance(entry, dict) and isinstance(entry.get("formula"), list):
        if entry.get("show"):
            raise FieldError("a list cannot be shown as a column: leave 'show' out")
        return entry["formula"]
    return int(entry) if isinstance(entry, bool) else entry


def respelled_objective(name: str, entry: Any, goal: str | None) -> tuple[str | None, Any]:
    """Its goal, if the entry or its section's `goal` states one, and the entry without that."""
    table = dict(entry) if isinstance(entry, dict) else {"formula": entry}
    if "show" in table:
        raise FieldError(_SHOW)
    stated = {goal} if goal else set()
    if "goal" in table:
        if plain(word := table.pop("goal")) not in GOAL_WORDS:
            raise FieldError(unknown("goal", word, GOALS))
        stated.add(GOAL_WORDS[plain(word)])
    for key, opposite in (GOALS, GOALS[::-1]):
        if key in table:
            value = table.pop(key)
            stated.add(opposite if value is False else key)
            if not isinstance(value, bool):
                table["formula"] = value
    text = table.get("formula")
    # Where the goal is known, "max - 1" is a formula on something called max.
    is_formula = stated and _reads(str(text)) and not re.match(r"\s*m(in|ax)imi[sz]e\s*\(", str(text))
    if (found := _direction_in(text)) and not is_formula:
        stated.add(found[0])
        table["formula"] = found[1] or name
    if len(stated) > 1:
        raise FieldError("this says both minimize and maximize: keep one")
    table.setdefault("formula", name)
    is_table = isinstance(entry, dict) and (table == entry or len(table) > 1)
    return next(iter(stated), None), table if is_table else table["formula"]


def respelled_constraint(name: str, entry: Any) -> Any:
    """A limit without a formula is on what the constraint is called after."""
    table = dict(_with_bounds_apart(entry)) if isinstance(entry, dict) else {"formula": entry}
    if "show" in table:
        raise FieldError(_SHOW)
    if isinstance(entry, list):
        raise FieldError(f'write the limits as a formula, such as "0 <= {name} <= 1"')
    low, high, equal = (table.pop(key, None) for key in ("min", "max", "equals"))
    if (low, high, equal) != (None, None, None):
        pieces = [] if low is None or high is None else [low, "<="]
        pieces.append(table.get("formula", name))
        if high is not None:
            pieces += ["<=", high]
        elif low is not None:
            pieces += [">=", low]
        if equal is not None:
            pieces += ["==", equal]
        table["formula"] = " ".join(map(str, pieces))
    text = table.get("formula")
    if isinstance(text, str) and is_name(name) and text.lstrip().startswith(tuple("<>=≤≥")):
        table["formula"] = f"{name} {text.strip()}"
    return table if isinstance(entry, dict) else table["formula"]
