"""Read the `bounds` of a `Problem`, and the keywords that refer to variables or outputs by name or position."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .errors import InputError, unknown
from .layout import Variable, given_choices
from .name_matching import entries_of


def as_list(entries: Iterable[str | int] | str | int) -> list[str | int]:
    """One name or position, or several, or flags by name."""
    if (flags := entries_of(entries)) is not None and all(isinstance(flag, bool | np.bool_) for _, flag in flags):
        return [name for name, flag in flags if flag]
    return [entries] if isinstance(entries, str | int) else list(entries)


def positions(entries: list[str | int], names: Sequence[str], what: str) -> set[int]:
    """The positions meant by a list of names, of positions, or of one flag for each."""
    # No list of positions has one twice, so [0, 0, 1] is flags, as SciPy writes them.
    zeros_and_ones = len(entries) == len(names) > len(set(entries)) and set(entries) <= {0, 1}
    if zeros_and_ones or (entries and all(isinstance(entry, bool | np.bool_) for entry in entries)):
        if len(entries) != len(names):
            raise InputError(f"{len(entries)} flags were given for {len(names)} {what}s")
        return {k for k, flag in enumerate(entries) if flag}
    for entry in entries:
        if entry not in names and entry not in range(len(names)):
            raise InputError(unknown(what, entry, names))
    return {list(names).index(entry) if isinstance(entry, str) else int(entry) for entry in entries}


def _by_name(bounds: Any, names: Sequence[str]) -> tuple[list[Any], Sequence[str]]:
    """The entries of `bounds` in the order of the variables, and their names if any are known."""
    if hasattr(bounds, "lb"):
        return list(zip(*np.broadcast_arrays(np.atleast_1d(bounds.lb), bounds.ub), strict=True)), names
    labelled = dict(entries_of(bounds) or []) if isinstance(bounds, Mapping) or hasattr(bounds, "iloc") else {}
    if labelled and set(names) == set(labelled):
        return [labelled[name] for name in names], names
    if isinstance(bounds, Mapping):
        for name in labelled.keys() - names if names else ():
            raise InputError(unknown("variable among the bounds", name, names))
        return list(labelled.values()), names or list(labelled)
    entries = list(bounds) if isinstance(bounds, Iterable) else [bounds]
    own = {entry.name: entry for entry in entries if isinstance(entry, Variable)}
    return [own[name] for name in names] if len(own) == len(entries) and own.keys() == set(names) else entries, names


def variables_of(
    bounds: Any, names: Sequence[str], integers: list[str | int], units: Mapping[str, str]
) -> tuple[Variable, ...]:
    entries, names = _by_name(bounds, list(names))
    if names and len(names) != len(entries):
        raise InputError(f"{len(names)} variable names were given for {len(entries)} bounds")
    names = names or [entry.name if isinstance(entry, Variable) else f"x{k + 1}" for k, entry in enumerate(entries)]
    whole = positions(integers, names, "variable")
    variables = []
    for k, (name, entry) in enumerate(zip(names, entries, strict=True)):
        if not isinstance(entry, Variable):
            if np.shape(entry) != (2,):
                hint = ": for (lower bounds, upper bounds), write list(zip(lower, upper))" if len(entries) == 2 else ""
                raise InputError(f"the bounds of '{name}' must be a pair (lower, upper), not {entry!r:.80}{hint}")
            entry = Variable(name, *entry)
        unit, integer = units.get(name, entry.unit), entry.integer or k in whole
        variables.append(replace(entry, name=name, unit=unit, integer=integer, choices=given_choices(entry)))
    return tuple(variables)
