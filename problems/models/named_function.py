"""A Python function that takes its arguments by name and returns its results by name."""

import inspect
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import is_dataclass
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from ..attachments import attachments_among
from ..conditional import arguments
from ..errors import EvaluationError, FieldError, InputError, listed, unknown, warn
from ..formulas.grammar import is_name, names_in, parse, parse_mended, parts_of
from ..formulas.operations import CONSTANTS, REDUCTIONS, SPARE_CONSTANTS
from ..layout import Layout, Variable
from ..name_matching import entries_of, find
from ..specs.builder import Builder
from .formula_model import FormulaModel
from .measured import Measured, Measurement

#: The names or formulas of objectives or constraints, or such formulas by their own names.
Formulas = str | Iterable[str] | Mapping[str, str]
_SPACES = "If that is one name, write _ for each space in it"
_ONE_NUMBER = 'each result is one number: have the function return the one that counts, as in {"peak": max(values)}'


def _number(entry: Any) -> float | None:
    """None for what is no single number, such as a text or a mesh."""
    if entry is None:
        return math.nan
    if isinstance(entry, Real | np.bool_):
        return float(entry)
    if isinstance(entry, complex):
        return entry.real if entry.imag == 0 else math.nan
    if isinstance(entry, str | bytes) or np.size(np.asarray(entry, dtype=object)) != 1:
        return None
    try:
        return float(np.ravel(entry)[0])
    except (TypeError, ValueError):
        return None


class NamedFunction:
    """A user's function as the source of named values.

    `labels` has, for each name that formulas use, the label under which the function returns it.
    The formulas use the `reserved` names in another meaning, as a constant or a choice.
    """

    def __init__(
        self, function: Callable[..., Any], variables: Sequence[Variable], labels: dict[str, str], reserved: set[str]
    ) -> None:
        self.function = function
        self._variables = variables
        self.labels = list(labels.values())
        self.outputs = list(labels)
        self._has_worked = False
        self._reserved = reserved

    def run(self, x: np.ndarray) -> Measurement:
        returned = self.function(**arguments(self._variables, x))
        if (entries := entries_of(returned)) is None:
            if returned is None or (isinstance(returned, float) and not math.isfinite(returned)):
                raise EvaluationError(f"the function returned {returned}")
            example = ", ".join(f'"{label}": ...' for label in self.labels[:3])
            raise InputError(f"the function must return its results by name, as {{{example}}}, not {returned!r:.80}")
        computed = [label for label in self.labels if isinstance(getattr(type(returned), label, None), property)]
        entries += [(label, getattr(returned, label)) for label in computed if is_dataclass(returned)]
        results = {label: number for label, entry in entries if (number := _number(entry)) is not None}
        for label in sorted(self._reserved.intersection(results)):
            raise InputError(f"in a formula '{label}' is a constant or a choice, so give that result another name")
        labels = list(results)
        places = [find(label, labels, self.labels) for label in self.labels]
        if None in places:
            self._refuse(self.labels[places.index(None)], dict(entries), len(results))
        self._has_worked = True
        others = {label: results[label] for k, label in enumerate(labels) if k not in places}
        attachments, remark = attachments_among(entries)
        return Measurement(np.array([results[labels[k or 0]] for k in places]), None, others, remark, attachments)

    def _refuse(self, label: str, entries: dict[str, Any], numbers: int) -> None:
        if label in entries:
            reason = f"the function's '{label}' must be one number, not {entries[label]!r:.60}"
        else:
            known = [*entries, *(variable.name for variable in self._variables)]
            reason = f"the function returned {listed(entries, 12) or 'nothing'}; {unknown('result', label, known)}"
            if not is_name(label) and any(sign in label for sign in "+-*/^("):
                reason += f'. A formula needs a name, as in minimize={{"cost": "{label}"}}'
        # A short answer, or one after others that were whole, says something about the point and not about the names.
        is_whole = numbers >= len(self.labels) - 1 > 0 and not isinstance(entries.get(label), str)
        raise InputError(reason) if is_whole and not self._has_worked else EvaluationError(reason)


def parameters_of(function: Callable[..., Any]) -> inspect.Signature | None:
    if not callable(function):
        raise InputError(f"from_function takes the function itself first, not {function!r:.60}")
    try:
        return inspect.signature(function)
    except (TypeError, ValueError):
        return None


def _check_arguments(function: Callable[..., Any], names: list[str]) -> None:
    if (signature := parameters_of(function)) is None:
        return
    try:
        signature.bind(**dict.fromkeys(names))
    except TypeError as error:
        taken = list(signature.parameters)
        if len(taken) == 1 < len(names):
            hint = "For a function of one array, use Problem(...) or Problem.from_blackbox(...)"
        elif strangers := [name for name in names if name not in taken]:
            hint = unknown("argument", strangers[0], taken).capitalize()
        else:
            hint = "Make it a variable, give it a default, or fix it with functools.partial"
        raise InputError(f"the function cannot be called with {listed(names, 12)} by name: {error}. {hint}") from None


def _by_name(given: Formulas, what: str) -> list[tuple[str | None, str]]:
    """Each text, with the name that the user gave it."""
    texts = [given] if isinstance(given, str) or callable(given) else given
    pairs: list[tuple[Any, Any]] = (
        list(texts.items()) if isinstance(texts, Mapping) else [(None, text) for text in texts]
    )
    for _, text in pairs:
        if not isinstance(text, str):
            example = '"stress <= 250"' if what == "constraints" else '"mass"'
            raise InputError(f"{what} takes texts such as {example}, not {text!r:.60}")
    return pairs


def function_model(
    function: Callable[..., Any] | None,
    variables: Sequence[Variable],
    aims: Mapping[str, Formulas],
    constraints: Formulas,
    units: Mapping[str, str],
    constants: Mapping[str, float],
    measured: Mapping[str, Any],
    varying: Sequence[str] = (),
    **settings: Any,
) -> tuple[Layout, FormulaModel]:
    """The layout and the model of `Problem.from_function`.

    `aims` has the objectives under "minimize" and "maximize"; `settings` are top-level keys of a problem file.
    The `constants` are further arguments. The model takes those that are `varying` as columns after the variables.
    """
    names = [variable.name for variable in variables]
    if function is not None:
        _check_arguments(function, [*names, *constants])
        function = partial(function, **constants) if constants else function
    labels: dict[str, str] = {}
    reserved: set[str] = set()
    spec: dict[str, Any] = {key: value for key, value in settings.items() if value is not None}

    if constants:
        spec["definitions"] = dict(constants)

    def note_results(text: str) -> set[str]:
        hint = ""
        try:
            tree, missing_stars = parse_mended(text)
            if missing_stars:
                hint = f". {_SPACES}" if re.search(r"[^\W\d] +[^\W\d]", text) else ""
                raise missing_stars
        except FieldError as error:
            raise InputError(f"in '{text:.80}', {error}{hint}") from None
        used = set(names_in(tree))
        for part in parts_of(tree):
            of_one_name = part.kind == "call" and [child.kind for child in part.children] == ["name"]
            if part.kind == "index" or (of_one_name and part.text in REDUCTIONS):
                raise InputError(f"in '{text:.80}', {_ONE_NUMBER}")
        choices = {choice for variable in variables for choice in variable.choices}
        choices |= {f"{variable.name}.{key}" for variable in variables for key in variable.properties or ()}
        labels.update(
            {name: name for name in sorted(used.difference(names, constants, CONSTANTS, SPARE_CONSTANTS, choices))}
        )
        reserved.update(used.difference(names, constants, labels))
        if function is None and "e" in reserved and re.search(r"\be\b(?!\s*(\^|\*\*))", text):
            warn(f"In '{text:.80}', e is Euler's number. If it is meant to be measured, give it another name.")
        return used

    for section, given in aims.items():
        spec[section] = {}
        for name, text in _by_name(given, section):
            if name is not None:
                note_results(text)
            elif text in names:
                name = f"{text} (objective)"
            else:
                name, text = text, text if is_name(text) else f"result_{len(labels)}_"
                labels[text] = name
            if any(name in spec.get(each, ()) for each in aims):
                raise InputError(f"'{name}' is named twice among the objectives")
            spec[section][name] = {"formula": text, "unit": units.get(name, units.get(text, ""))}
    spec["constraints"] = {}
    for k, (name, text) in enumerate(_by_name(constraints, "constraints"), 1):
        used = note_results(text)
        own = {variable.name: variable.unit for variable in variables} | dict(units)
        unit = own.get(next(iter(used)), "") if len(used) == 1 and _is_simple(text) else ""
        spec["constraints"][name or f"g{k}"] = {"formula": text, "unit": units.get(name or "", unit)}
    if (count := sum(len(spec[section]) for section in aims)) < 2:
        raise InputError(f"name at least two results under minimize= and maximize=, and not {count}")
    if measured:
        spec["measured"] = _bounds_by_key(measured, labels)
    if function is None:
        source = Measured(labels, units)
    else:
        source = NamedFunction(function, [*variables, *map(Variable, varying)], labels, reserved - labels.keys())
    try:
        builder = Builder(spec, given=(variables, source), varying=varying)
    except FieldError as error:
        entry = spec.get(error.section, {}).get(error.key)
        if error.section in ("variables", "measured"):
            raise
        raise InputError(f"in '{entry['formula']:.80}', {error.reason}" if entry else error.reason) from None
    builder.model.formulas = spec
    return builder.layout, builder.model


def _bounds_by_key(measured: Mapping[str, Any], labels: Mapping[str, str]) -> dict[str, dict[str, float]]:
    """As the [measured] section of a problem file has them."""
    keys = {label: key for key, label in labels.items()}
    entries = {}
    for label, ends in measured.items():
        if label not in keys:
            raise InputError(unknown("measured value", label, keys))
        if np.shape(ends) != (2,) or not all(isinstance(end, Real | None) for end in ends):
            raise InputError(f"the bounds of '{label}' must be a pair (lower, upper), with None for no bound")
        pairs = zip(("min", "max"), ends, strict=True)
        entries[keys[label]] = {key: float(end) for key, end in pairs if end is not None and math.isfinite(end)}
    return entries


def _is_simple(text: str) -> bool:
    """Whether a constraint compares one name as it stands, so that it has that name's unit."""
    return all(side.kind in ("name", "number", "negate") for side in parse(text).children)
