"""Warnings about a problem's definition: things that are allowed, but are seldom what the person meant."""

import dis
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from types import FunctionType
from typing import Any

import numpy as np

from .errors import listed
from .layout import Variable
from .name_matching import numbers_of
from .uncertainty import Scatter

#: Other optimizers take a bound of this size for infinity.
_AS_INFINITY = 1e19
_SHELL_SIGNS = ("<", ">", ">>", "2>", "2>&1", "|", "&&")


def on_two_lists(bounds: Any) -> list[str]:
    """Warn that with two variables, SciPy's (lowers, uppers) has the shape of our two pairs."""
    if not isinstance(bounds, tuple | list) or not all(isinstance(entry, list | np.ndarray) for entry in bounds):
        return []
    if len(bounds) != 2 or any(np.shape(entry) != (2,) or None in list(entry) for entry in bounds):
        return []
    (a, b), (c, d) = bounds
    if a < c and b < d and (isinstance(bounds, tuple) or a == b or c == d):
        return [
            f"The bounds are read as a pair for each variable: the first from {a:g} to {b:g}, the second from {c:g} "
            f"to {d:g}. If they are (lower bounds, upper bounds), write list(zip(lower, upper))."
        ]
    return []


def on_huge_bounds(variables: Iterable[Variable]) -> list[str]:
    names = [
        variable.name
        for variable in variables
        if variable.lower <= 0 and any(_AS_INFINITY <= bound < np.inf for bound in (-variable.lower, variable.upper))
    ]
    if not names:
        return []
    return [
        f"The huge bounds of {listed(names)} are taken literally, so the search is far too coarse for values of "
        "ordinary size. For no bound at all, write inf."
    ]


def on_numbers_as_choices(variables: Iterable[Variable]) -> list[str]:
    """Warn that a Python function gets the positions of choices that are numbers."""
    return [
        f"The function gets '{variable.name}' as the position of its choice ({listed(range(len(numbers)))}), "
        f"while the results show {listed(variable.choices)}. To get those numbers themselves, "
        "give them as values= and not as choices=."
        for variable in variables
        if (numbers := numbers_of(variable)) and numbers != list(range(len(numbers)))
    ]


def on_compared_choices(function: Any, variables: Sequence[Variable]) -> list[str]:
    """Warn of a function of an array that compares with a choice's name, although it gets the position."""
    instructions = list(dis.get_instructions(function)) if isinstance(function, FunctionType) else []
    compared = {a.argval for a, b in pairwise(instructions) if isinstance(a.argval, str) and b.opname == "COMPARE_OP"}
    return [
        f"The function compares something with '{listed(named)}', but it gets '{variable.name}' as the position of "
        "its choice, from 0. To get the name itself, use Problem.from_function."
        for variable in variables
        if (named := [choice for choice in variable.choices if choice in compared])
    ]


def on_choices_in_formulas(used: Iterable[Variable]) -> list[str]:
    return [
        f"In a formula, '{variable.name}' stands for the position of its choice: "
        f"{listed(f'{choice} is {position}' for position, choice in enumerate(variable.choices))}. "
        f"To compute with other numbers, give each choice a property, and write {variable.name}.property."
        for variable in used
        if variable.choices and not numbers_of(variable)
    ]


def on_short_tables(ends: Mapping[str, tuple[float, float]]) -> list[str]:
    return [
        f"The table of interp runs from {low:g} to {high:g}, but the bounds of '{name}' go further. "
        "Beyond the table, its first or last value is used."
        for name, (low, high) in ends.items()
    ]


def on_unused_variables(names: Sequence[str]) -> list[str]:
    if not names:
        return []
    return [f"No objective or constraint depends on {listed(names)}, so the values shown for that mean nothing."]


def on_shell_signs(words: Iterable[str]) -> list[str]:
    return [
        f"'{word}' in 'run' reaches the program as it is, since no shell is used. "
        'To use one, write run = ["sh", "-c", "the whole command"].'
        for word in dict.fromkeys(words)
        if word in _SHELL_SIGNS
    ]


def on_uncertain_constants(
    uncertain: Mapping[str, Scatter], constants: Mapping[str, float], used: Collection[str]
) -> list[str]:
    notices = []
    for name in [name for name in uncertain if name in constants]:
        mean = uncertain[name].mean
        if name not in used:
            notices.append(
                f"'{name}' is uncertain, but no formula uses it and no program is seen to read it, "
                "so a tolerance test may show no effect of it."
            )
        elif mean is not None and mean != constants[name]:
            notices.append(
                f"The search uses {name} = {constants[name]:g}, as it is defined, "
                f"while a tolerance test scatters it around its mean of {mean:g}."
            )
    return notices


def on_absent_variables(used: Mapping[str, Variable]) -> list[str]:
    """`used` has, by the name of an output, a variable that counts in it also where it does not apply."""
    return [
        f"In {name}, {variable.name} counts as 0 unless {variable.when}. "
        f"If that is not meant, write if({variable.when}, ..., ...)."
        for name, variable in used.items()
    ]
