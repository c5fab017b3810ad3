"""Turn the formulas among a variable's bounds, step, size and start into numbers.

A bound that depends on other variables becomes the widest number that it can be, and a constraint.
"""

import math
from typing import Any

import numpy as np

from ..errors import FieldError
from ..formulas.grammar import Node, names_in, parse
from ..formulas.namespace import stems
from .entries import Spec
from .mistakes import MistakeList
from .scope import Scope, in_order
from .variables import read_variable

_FIELDS = ("min", "max", "step", "size", "start")
_SIGNS = {"min": ">=", "max": "<="}
_INFINITE = {"inf": math.inf, "+inf": math.inf, "-inf": -math.inf}


def _formulas_in(entry: Any) -> dict[str, str]:
    if not isinstance(entry, dict) or "choices" in entry:
        return {}
    return {field: entry[field] for field in _FIELDS if isinstance(entry.get(field), str)}


def bound_constraint(name: str, field: str, entry: Spec) -> str:
    """The constraint that says what the "min" or "max" of a variable's entry says."""
    if "size" in entry:
        return f"{name}[k_] {_SIGNS[field]} {entry[field]} for k_ in 1..{entry['size']}"
    return f"{name} {_SIGNS[field]} {entry[field]}"


class Bounds:
    """Resolves the formulas in [variables]. `promised` are all names of the file, and `results` those of outputs."""

    def __init__(self, spec: Spec, mistakes: MistakeList, promised: set[str], results: set[str]) -> None:
        self._written: Spec = spec.get("variables", {})
        self._mistakes = mistakes
        self._results = results
        #: The entries of [variables] with numbers only, without those whose formulas have a mistake.
        self.entries = {name: entry for name, entry in self._written.items() if not _formulas_in(entry)}
        #: The formula for each variable and field whose bound depends on other variables.
        self.constraints: dict[tuple[str, str], str] = {}
        if len(self.entries) < len(self._written):
            # Mistakes in anything but these formulas are reported when the problem itself is built.
            self._scope = Scope(MistakeList())
            self._scope.compiler.promise(promised, self._written)
            self._resolve_all(spec.get("definitions", {}))
            self.entries = {name: self.entries[name] for name in self._written if name in self.entries}

    def _resolve_all(self, definitions: Spec) -> None:
        trees: dict[str, dict[str, Node]] = {name: {} for name in [*definitions, *self._written]}
        for name, entry in definitions.items():
            if tree := self._scope.tree_of("definitions", name, entry):
                trees[name]["formula"] = tree
        for name, entry in self._written.items():
            for field, text in _formulas_in(entry).items():
                with self._mistakes.entry("variables", name, field):
                    trees[name][field] = parse(text)
        graph = {
            name: {stem for tree in fields.values() for used in names_in(tree) for stem in _entries_for(used, trees)}
            for name, fields in trees.items()
        }
        order, circles = in_order(graph)
        for circle in circles:
            for name in [name for name in circle if name in self._written][:1]:
                field = next(f for f, tree in trees[name].items() if _uses_any(tree, circle))
                self._mistakes.add(self._refusal(name, field, "depends on this variable in turn"))
        for name in order:
            if name in self._written:
                self._resolve(name, trees[name])
            else:
                self._scope.define([("definitions", name, definitions[name])])

    def _resolve(self, name: str, trees: dict[str, Node]) -> None:
        entry = self._written[name]
        numbers = {}
        for field in [field for field in trees if field in _FIELDS]:
            with self._mistakes.entry("variables", name, field):
                numbers[field] = self._number(name, field, trees[field])
        if len(numbers) < len(_formulas_in(entry)):
            return
        self.entries[name] = entry | numbers if numbers else entry
        with self._scope.mistakes.entry():
            self._scope.declare_entry(name, read_variable(name, self.entries[name], False), 0)

    def _number(self, name: str, field: str, tree: Node) -> float:
        entry = self._written[name]
        compiler = self._scope.compiler
        if entry[field].strip() in _INFINITE:
            return _INFINITE[entry[field].strip()]
        if self._results & self._scope.closure(names_in(tree)):
            raise self._refusal(name, field, "depends on a result")
        term = compiler.compile(tree)
        if not callable(term):
            number = float(np.ravel(term)[0])
            return int(number) if field == "size" and number.is_integer() else number
        span = compiler.spans.of(tree)
        widest = span.low if field == "min" else span.high
        # Steps count from the lower bound, so they would move with it.
        if field not in _SIGNS or not math.isfinite(widest) or (field == "min" and "step" in entry):
            raise self._refusal(name, field, "depends on another variable")
        self.constraints[name, field] = bound_constraint(name, field, entry)
        return widest

    def _refusal(self, name: str, field: str, cause: str) -> FieldError:
        reason = f"'{field}' {cause}: give it a number"
        if field in _SIGNS:
            constraint = bound_constraint(name, field, self._written[name])
            reason += f', and write under [constraints]: {name}_{field} = "{constraint}"'
        return FieldError(reason, None, "variables", name, field)


def _entries_for(name: str, entries: Spec) -> tuple[str, ...]:
    return (name,) if name in entries else stems(name)


def _uses_any(tree: Node, entries: list[str]) -> bool:
    return any(stem in entries for name in names_in(tree) for stem in stems(name))
