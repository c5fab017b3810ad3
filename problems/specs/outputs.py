"""Compile a spec's objectives and constraints, and name and describe their columns."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .. import limits
from ..errors import FieldError
from ..formulas.compiler import Counters, Term
from ..formulas.grammar import CONDITIONS, Node, names_in, parts_of
from ..formulas.namespace import stems
from ..layout import Output, Variable
from .constraints import NEEDS_A_COMPARISON, Grader, Part, Relation
from .entries import GOALS, Spec, formula_of, objective_entries
from .scope import Scope


class Columns(NamedTuple):
    """What one objective, or one part of a constraint, becomes."""

    outputs: list[Output]
    term: Term
    #: The names in its formula.
    names: set[str]
    comparison: Relation | None = None

    @property
    def equality(self) -> bool:
        return self.comparison is not None and self.comparison.sign == "=="


class OutputCompiler:
    """Compiles the outputs, in a `scope` that holds all names, also of the `variables` and the `measured` values."""

    def __init__(self, spec: Spec, scope: Scope, variables: Sequence[Variable], measured: Sequence[str]) -> None:
        self._spec = spec
        self._scope = scope
        self._measured = measured
        self._compiler = scope.compiler
        self._mistakes = scope.mistakes
        self._objectives = objective_entries(spec)
        self._taken = {variable.name for variable in variables}

    def objective(self, goal: str, name: str, entry: Any) -> list[Columns]:
        if not (tree := self._scope.tree_of(goal, name, entry)):
            return []
        with self._scope.compiling(goal, name, tree):
            if tree.kind in CONDITIONS:
                reason = "an objective is one value: write only its formula, and put a limit under [constraints]"
                raise FieldError(reason, tree.position)
            term = self._compiler.compile(tree)
            if (tree.kind, tree.text) == ("name", name) and name in self._taken:
                name = f"{goal[:3]}_{name}"
            if name in self._taken:
                raise FieldError(f"the name '{name}' is used twice", field="name")
            self._taken.add(name)
            unit = formula_of(entry)[1]
            maximize = goal == "maximize"
            output = Output(name, unit, maximize, self._quantity(tree), expression=self._expression(tree))
            return [Columns([output], term, set(names_in(tree)))]
        return []

    def constraints(self, from_bounds: dict[tuple[str, str], str]) -> list[Columns]:
        """Those of the file, then those that stand for a bound, which are given by variable and field."""
        found = []
        for name, entry in self._spec.get("constraints", {}).items():
            if tree := self._scope.tree_of("constraints", name, entry):
                with self._scope.compiling("constraints", name, tree):
                    found += self._constraint(name, tree, *formula_of(entry))
        for (name, field), text in from_bounds.items():
            if tree := self._scope.tree_of("variables", name, text):
                with self._mistakes.entry("variables", name, field):
                    unit = str(self._spec["variables"][name].get("unit", ""))
                    found += self._constraint(f"{name}_{field}", tree, text, unit)
        return found

    def _constraint(self, name: str, whole: Node, text: str, unit: str) -> list[Columns]:
        tree, counters, numbers = whole, {}, [""]
        if whole.kind == "for":
            counters, _ = self._compiler.expand(whole, {})
            limits.check(len(counters[whole.text]), limits.CONSTRAINTS, "constraints")
            tree, numbers = whole.children[0], [f"{k:.0f}" for k in counters[whole.text]]
        if tree.kind in ("chain", "power", "negate") and not any(p.kind in CONDITIONS for p in parts_of(tree)):
            raise FieldError(NEEDS_A_COMPARISON, len(text))
        parts = Grader(self._scope, counters).parts(tree)
        found = []
        for part in parts:
            written = part.tree.written if len(parts) > 1 else text
            names = [self._free_name(name + number + part.suffix) for number in numbers]
            outputs = [replace(each, unit=unit, written=written) for each in self._outputs_of(part, names, counters)]
            found.append(Columns(outputs, part.term, set(names_in(part.tree)), part.comparison))
        return found

    def _free_name(self, name: str) -> str:
        """An unused name for a constraint, which is often called after the variable or the objective that it limits."""
        while name in self._taken:
            name += "_limit"
        self._taken.add(name)
        return name

    def _outputs_of(self, part: Part, names: list[str], counters: Counters) -> list[Output]:
        """The columns of one part. Where just one side of a comparison is constant, it is the other's limit."""
        comparison = part.comparison
        if not comparison or callable(comparison.left) == callable(comparison.right):
            return [Output(name, expression=None if counters else self._expression(part.tree)) for name in names]
        side = part.tree.children[callable(comparison.right)]
        at_least = callable(comparison.left) == (comparison.sign == ">=")
        expression = None if counters else self._expression(side)
        output = Output("", quantity=self._quantity(side), at_least=at_least, expression=expression)
        constant = comparison.right if callable(comparison.left) else comparison.left
        pairs = zip(names, np.broadcast_to(np.ravel(constant), len(names)).tolist(), strict=True)
        return [replace(output, name=name, limit=limit if np.isfinite(limit) else None) for name, limit in pairs]

    def _quantity(self, tree: Node) -> str | None:
        """The program's output, if the formula is nothing more than that."""
        return tree.text if tree.kind == "name" and tree.text in self._measured else None

    def _expression(self, tree: Node) -> str | None:
        """A digest of a formula on a program's outputs, with all that it depends on in the file."""
        if not self._measured:
            return None
        tables = [self._spec.get("variables", {}), self._spec.get("definitions", {})]
        tables += [{name: entry for its, name, entry in self._objectives if its == goal} for goal in GOALS]
        names = sorted({stem for name in self._scope.closure(names_in(tree)) for stem in stems(name)})
        entries = [_essence(table.get(name), table is tables[0]) for name in names for table in tables]
        return hashlib.sha256(repr([_shape(tree), entries]).encode()).hexdigest()[:16]


def _essence(entry: Any, is_variable: bool) -> Any:
    """The part of an entry that decides values: not a variable's bounds, but the properties of its choices."""
    if not isinstance(entry, dict):
        return entry
    return entry.get("choices") if is_variable else entry.get("formula", entry)


def _shape(tree: Node) -> tuple[Any, ...]:
    return tree.kind, tree.text, *map(_shape, tree.children)
