"""Definitions, objectives and constraints as people write them, in the manual's own spelling.

A table that is passed to these functions has the manual's keys already.
"""

import re
from typing import Any

from ..errors import FieldError, unknown
from ..formulas.grammar import is_name, parse, parse_mended
from .alias_words import GOAL_WORDS, plain, with_bounds_apart
from .entries import GOALS

_DIRECTION = re.compile(r"\s*(m(?:in|ax)(?:imi[sz]e)?)\b\s*:?\s*(.*)", re.IGNORECASE | re.DOTALL)
_SHOW = "'show' is for [definitions]: objectives and constraints are always shown, so leave it out"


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
    table = dict(with_bounds_apart(entry)) if isinstance(entry, dict) else {"formula": entry}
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
