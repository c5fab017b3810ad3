"""Match the labels that a person wrote to the names that a problem uses."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from .errors import InputError, listed, unknown, warn
from .layout import Variable, offered, resting_value

_WITH_UNIT = re.compile(r"(.*\S)\s*[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
_TRUTHS = {"yes": 1.0, "no": 0.0}
_SEPARATOR = re.compile(r"[_()\[\]]|(?<=\w)-(?=\w)|^# ")


def split_unit(label: str) -> tuple[str, str]:
    """The name and the unit in a label such as "t (mm)" or "t [mm]"."""
    found = _WITH_UNIT.fullmatch(label.strip())
    return (found[1], found[2].strip()) if found else (label, "")


@lru_cache(maxsize=20_000)
def loosely(label: str) -> str:
    """A label's words, whatever their case and whatever parts them."""
    return " ".join(_SEPARATOR.sub(" ", unicodedata.normalize("NFKC", label)).casefold().split())


@lru_cache(maxsize=20_000)
def _forms(label: str) -> tuple[set[str], ...]:
    """What a label may mean, from the surest: itself, without its unit, loosely, and without stars."""
    bare = split_unit(label)[0].strip()
    plain = split_unit(unicodedata.normalize("NFKC", label).strip("* "))[0].strip("* ")
    return {label}, {bare}, {loosely(label), loosely(bare)}, {loosely(plain)}


def candidates(name: str, labels: Sequence[str], others: Sequence[str] = ()) -> list[int]:
    """The positions of the labels that mean `name` in the surest way in which any does.

    A label that means one of the `others` more surely belongs to that, so `t` never takes the column of `T`.
    """
    if name in labels:
        return [k for k, label in enumerate(labels) if label == name]
    own, exact = loosely(name), set(others)
    rivals = set(map(loosely, others)) - {own}
    for level, wanted in enumerate((name, own, loosely(name.strip("*"))), 1):
        found = [k for k, label in enumerate(labels) if wanted in _forms(label)[level] and label not in exact]
        # Strength (Std) is the column of Strength_Std, if there is one, and no Strength in a unit called Std.
        found = [k for k in found if loosely(labels[k]) not in rivals]
        found = [k for k in found if level == 1 or loosely(labels[k]) == own or exact.isdisjoint(_forms(labels[k])[1])]
        if found:
            return found
    return []


def find(name: str, labels: Sequence[str], others: Sequence[str] = ()) -> int | None:
    """The position of the one label that means `name`, as `candidates` has it."""
    found = candidates(name, labels, others)
    if len(found) > 1:
        raise InputError(f"both '{labels[found[0]]}' and '{labels[found[1]]}' could mean '{name}': rename one")
    return found[0] if found else None


def count_named(names: Sequence[str], labels: Sequence[str]) -> int:
    """How many of the names some label may mean."""
    meant = {form for label in labels if names for forms in _forms(label)[2:] for form in forms}
    return sum(loosely(name) in meant for name in names)


def entries_of(value: Any) -> list[tuple[str, Any]] | None:
    """The labelled entries of a dict, Series, data frame, named tuple or dataclass; None for anything else."""
    if isinstance(value, list | np.ndarray) or type(value) is tuple:
        return None
    if isinstance(value, Mapping) or hasattr(value, "iloc"):
        pairs = list(value.items())
    elif isinstance(value, tuple):
        pairs = list(zip(getattr(value, "_fields", ()), value, strict=False))
    elif is_dataclass(value):
        pairs = [(field.name, getattr(value, field.name)) for field in fields(value)]
    else:
        return None
    # The numbers by which pandas counts rows and columns are no labels.
    labelled = isinstance(value, Mapping) or any(isinstance(label, str) for label, _ in pairs)
    return [(str(label), entry) for label, entry in pairs] if labelled else None


def choice_position(variable: Variable, cell: Any) -> int | None:
    """Which of a variable's choices a cell names, whatever its spacing and case, or its way to write a number."""
    text = str(cell).strip()
    for form in (str.strip, _spaced_alike, _number_with_either_mark):
        found = [k for k, choice in enumerate(variable.choices) if form(choice) == form(text)]
        if len(found) == 1 and form(text) is not None:
            return found[0]
    return None


def setting_from(variable: Variable, cell: Any, allowed_only: bool = True) -> float:
    """The value that a person has given for a variable. Unless `allowed_only`, it may pass its bounds and steps."""
    text, name = str(cell).strip(), variable.name
    if variable.choices:
        if (position := choice_position(variable, text)) is None:
            raise InputError(unknown(f"choice of {name}", text, variable.choices))
        if allowed_only and position not in offered(variable):
            raise InputError(f"'{text}' is retired from the choices of {name}")
        return position
    if re.search(rf"[\d\s]{re.escape(variable.unit)}$", text):
        text = text.removesuffix(variable.unit).rstrip()
    # 1,500 may be a thousand and a half.
    value = None if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text) else _number_with_either_mark(text)
    value = _TRUTHS.get(text.casefold(), value) if variable.boolean else value
    if value is None or not np.isfinite(value) or (variable.boolean and value not in (0, 1)):
        raise InputError(f"'{name}' takes {'yes or no' if variable.boolean else 'a number'}, not '{text:.40}'")
    if allowed_only and not variable.lower <= value <= variable.upper:
        raise InputError(f"{name} = {text} is outside its bounds, {variable.lower:g} to {variable.upper:g}")
    if allowed_only and variable.values:
        nearest = min(variable.values, key=lambda allowed: abs(allowed - value))
        if not np.isclose(value, nearest, rtol=1e-12, atol=0):
            raise InputError(f"'{name}' cannot be {text}: its nearest value is {nearest:.15g}")
        return nearest
    if variable.integer and value % 1:
        raise InputError(f"'{name}' takes a whole number, not {text}")
    return value


def _spaced_alike(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _number_with_either_mark(text: str) -> float | None:
    return as_number(text.replace(",", "."))


def as_number(text: str) -> float | None:
    """The number that a choice's name spells, with true as 1 and false as 0; None for any other name."""
    if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text.strip(), re.ASCII):
        return float(text)
    return {"true": 1.0, "false": 0.0}.get(text.strip().casefold())


def numbers_of(variable: Variable) -> list[float]:
    """The numbers that a variable's choices spell; none unless they all do."""
    numbers = [as_number(choice) for choice in variable.choices]
    return [] if None in numbers else [number for number in numbers if number is not None]


def as_points(given: Any, variables: Sequence[Variable], what: str) -> np.ndarray:
    """One point or several as rows. Labels are matched to the variables, and a choice may go by its name."""
    names, entries = [variable.name for variable in variables], entries_of(given)
    if entries is None and isinstance(given, list | tuple) and given and entries_of(given[0]) is not None:
        return np.vstack([as_points(point, variables, what) for point in given])
    places = [find(name, [label for label, _ in entries], names) for name in names] if entries else []
    if entries and all(k is not None or v.when for v, k in zip(variables, places, strict=True)):
        cells = [None if k is None else entries[k][1] for k in places]
        columns = [_numbers(variable, cell, what) for variable, cell in zip(variables, cells, strict=True)]
        return np.column_stack(np.broadcast_arrays(*columns))
    if entries is not None:
        lacking = next((v.name for v, k in zip(variables, places, strict=False) if k is None and not v.when), names[0])
        in_place = len(entries) == len(names) and all(k in (None, own) for own, k in enumerate(places))
        if isinstance(given, Mapping) or not in_place:
            raise InputError(f"{what} has no value for '{lacking}': its labels are {listed(dict(entries))}")
        warn(f"The labels of {what} ({listed(dict(entries))}) are not the variables' names, so it is read in order.")
    try:
        points = np.array(given, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        raise InputError(
            f"{what} must be a list of numbers, or a dict by the variables' names, not {given!r:.80}"
        ) from None
    if points.shape[1:] != (len(names),):
        raise InputError(f"{what} has {points.shape[-1]} values, but there are {len(names)} variables")
    return points


def _numbers(variable: Variable, cells: Any, what: str) -> list[float]:
    numbers = []
    for cell in np.atleast_1d(np.asarray(cells, dtype=object)):
        named = choice_position(variable, cell) if variable.choices else None
        if named is None and variable.when and str(cell) in ("None", "nan", "<NA>", ""):
            named = resting_value(variable)
        try:
            numbers.append(float(cell if named is None else named))
        except (TypeError, ValueError):
            raise InputError(f"{what} has {cell!r:.40} for '{variable.name}', which it cannot take") from None
    return numbers
