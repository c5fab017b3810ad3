"""Build a problem from its spec: the tables of a problem file, as plain data."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from . import limits, remarks
from .compiler import Compiler, Term, Vector, column, difference, lookup, names_in
from .errors import FieldError, InputError, unknown
from .formula import Node, is_name, parse
from .formula_model import FormulaModel, Program
from .labels import numbers_of
from .layout import Layout, Output, Variable
from .operations import CONSTANTS
from .origin import Origin
from .problem import About, Problem
from .program.command import Command
from .source import Source
from .spec_variables import read_variable

Spec = dict[str, Any]
SECTIONS = ("variables", "definitions", "minimize", "maximize", "constraints")
_KEYS = ("name", "description", "tolerance", "command", *SECTIONS)
#: A definition with `show = true` is kept as a column.
_FORMULA_KEYS = ("formula", "unit", "show")


@contextmanager
def _entry(section: str, key: str) -> Iterator[None]:
    """Give any mistake inside the name of the entry that it was found in."""
    try:
        yield
    except FieldError as error:
        raise error.within(section, key) from None
    except InputError as error:
        raise FieldError(str(error), None, section, key) from None


def formula_of(entry: Any) -> tuple[str, str]:
    """The text and the unit of an entry, which is a formula or a table with `formula` and `unit`."""
    table = entry if isinstance(entry, dict) else {"formula": entry}
    for key in table.keys() - _FORMULA_KEYS:
        raise FieldError(unknown("key", key, _FORMULA_KEYS))
    text = table.get("formula")
    if isinstance(text, bool) or not isinstance(text, str | int | float):
        raise FieldError('expected a formula in quotes, such as "width * height", or a number')
    return str(text), str(table.get("unit", ""))


def objective_entries(spec: Spec) -> list[tuple[str, str, Any]]:
    """The section, name and entry of each objective, in the order of the file."""
    sections = [section for section in spec if section in ("minimize", "maximize")]
    return [(section, name, entry) for section in sections for name, entry in spec[section].items()]


def problem_from_spec(spec: Spec, folder: Path | None = None) -> Problem:
    """The problem that `spec` defines. A `[command]` is allowed only with the `folder` of its file."""
    for key, value in spec.items():
        if key not in _KEYS:
            raise InputError(unknown("section or key", key, _KEYS))
        if key in (*SECTIONS, "command") and not isinstance(value, dict):
            raise InputError(f"'{key}' must be a section: write [{key}] on a line of its own")
    if "command" in spec and folder is None:
        raise InputError(
            "this problem runs an external program, which is allowed only for a file named on the "
            "command line, as in: paretoscope problem.toml"
        )
    builder = _Builder(spec, folder)
    problem = Problem.from_layout(builder.layout, builder.model, builder.start)
    problem.about = About(description=str(spec.get("description", "")), formulas=spec)
    problem.origin = None if "command" in spec else Origin(spec=spec)
    problem.notices += builder.notices
    return problem


def formulas_around(source: Source, variables: Sequence[Variable], spec: Spec) -> tuple[Layout, FormulaModel]:
    """For a Python function, whose variables are given as they are, and whose outputs the formulas of `spec` use."""
    builder = _Builder(spec, None, (variables, source))
    return builder.layout, builder.model


class _Columns(NamedTuple):
    """What one objective or constraint of the file becomes."""

    outputs: list[Output]
    term: Term
    #: The names in its formula.
    names: set[str]
    equality: bool = False


class _Builder:
    def __init__(self, spec: Spec, folder: Path | None, given: tuple[Sequence[Variable], Source] | None = None) -> None:
        self._compiler, self._spec = Compiler(), spec
        self._needs: dict[str, set[str]] = {}
        self._definitions: dict[str, Term] = {}
        command = None
        if given:
            variables, source = given
            for position, variable in enumerate(variables):
                if is_name(variable.name):
                    self._declare_variable(variable, position)
        else:
            variables, self.start = self._read_variables(spec.get("variables", {}), "command" in spec)
            if folder is not None and "command" in spec:
                with _entry("command", ""):
                    choices = {name: entry.get("choices") for name, entry in spec.get("variables", {}).items()}
                    lists = {name: each for name, each in choices.items() if isinstance(each, list)}
                    command = Command(spec["command"], folder, variables, lists)
            source = command
        self._measured = source.outputs if source else []
        with _entry("command", ""):
            for k, name in enumerate(self._measured):
                self._declare(name, column(len(variables) + k))
        self._read_definitions(spec)
        objectives = [self._objective(*entry) for entry in objective_entries(spec)]
        stated = [self._constraint(*entry) for entry in spec.get("constraints", {}).items()]
        constraints, equalities = ([each for each in stated if each.equality == equal] for equal in (False, True))
        f, g, h = (tuple(o for each in kind for o in each.outputs) for kind in (objectives, constraints, equalities))
        entries = objectives + constraints + equalities
        used = self._all_names_in(entries)
        # Without a program or a case, no formula can return a stand-in for a failure.
        stand_ins = source is not None or self._compiler.has_cases
        name = str(spec.get("name", "Problem"))
        self.layout = Layout(name, tuple(variables), f, g, h, spec.get("tolerance"), True, stand_ins)
        extras = self._extras(self.layout)
        self.layout = replace(self.layout, extras=tuple(each.outputs[0] for each in extras))
        measured = [self._all_names_in([each]).intersection(self._measured) if source else set() for each in entries]
        uses = [names for names, each in zip(measured, entries, strict=True) for _ in each.outputs]
        programs = self._program(entries + extras), self._program(constraints + equalities)
        self.model = FormulaModel(*programs, self.layout.sizes, source, uses, [o.name for o in self.layout.extras])
        as_numbers = [v for v in variables if v.name in used or (command and command.convention == "nomad")]
        self.model.numbered_choices = [v.name for v in as_numbers if numbers_of(v)]
        self.notices = remarks.on_choices_in_formulas(v for v in variables if v.name in used)
        if command:
            self.notices += remarks.on_shell_signs(command.words)
        elif not given:
            stems = {form for name in used for form in _stems(name)}
            self.notices += remarks.on_unused_variables([name for name in spec["variables"] if name not in stems])

    def _declare(self, name: str, meaning: Any) -> None:
        if not all(map(is_name, name.split("."))):
            raise FieldError(f"'{name}' cannot be a name: use letters, digits and _, beginning with a letter")
        if name in self._compiler.names and name not in CONSTANTS:
            raise FieldError(f"the name '{name}' is used twice")
        self._compiler.names[name] = meaning

    def _declare_variable(self, variable: Variable, position: int) -> None:
        numbers = np.array(numbers_of(variable))
        self._declare(variable.name, lookup(position, numbers) if len(numbers) else column(position))

    def _extras(self, layout: Layout) -> list[_Columns]:
        """The measured values that are not columns already, and the definitions that ask to be shown."""
        taken = {*layout.names, *(objective.quantity for objective in layout.objectives)}
        units = {each.quantity: each.unit for each in layout.conditions}
        kept = {name: units.get(name, "") for name in self._measured}
        for name, entry in self._spec.get("definitions", {}).items():
            if isinstance(entry, dict) and entry.get("show"):
                kept[name] = formula_of(entry)[1]
        names = [name for name in kept if name not in taken]
        return [_Columns([Output(name, kept[name])], self._compiler.names[name], {name}) for name in names]

    def _read_variables(self, table: Spec, keep_names: bool) -> tuple[list[Variable], list[float] | None]:
        variables, starts = [], []
        for name, entry in table.items():
            with _entry("variables", name):
                read = read_variable(name, entry, keep_names)
                limits.check(len(variables) + len(read.variables), limits.VARIABLES, "variables")
                if "size" in entry:
                    self._declare(name, Vector(len(variables), len(read.variables)))
                for key, values in read.properties.items():
                    self._declare(f"{name}.{key}", lookup(len(variables), values))
                for variable in read.variables:
                    self._declare_variable(variable, len(variables))
                    variables.append(variable)
                starts += read.starts
        if all(start is None for start in starts):
            return variables, None
        middles = [
            np.clip(np.nan_to_num((v.lower + v.upper) / 2, posinf=0, neginf=0), v.lower, v.upper) for v in variables
        ]
        return variables, [middle if start is None else start for start, middle in zip(starts, middles, strict=True)]

    def _read_definitions(self, spec: Spec) -> None:
        """Compile the definitions, and the objectives so that formulas can use them too."""
        entries = [("definitions", name, entry) for name, entry in spec.get("definitions", {}).items()]
        limits.check(len(entries), limits.DEFINITIONS, "definitions")
        taken = {*self._compiler.names, *spec.get("definitions", {})}
        entries += [entry for entry in objective_entries(spec) if entry[1] not in taken and is_name(entry[1])]
        trees: dict[str, tuple[str, Node]] = {}
        for section, name, entry in entries:
            with _entry(section, name):
                if section == "definitions" and isinstance(entry, list):
                    if not all(isinstance(number, int | float) for number in entry):
                        raise FieldError("a list must hold numbers only")
                    self._declare(name, entry)
                else:
                    trees[name] = section, parse(formula_of(entry)[0])
        direct = {name: set(names_in(tree)) for name, (_, tree) in trees.items()}
        try:
            graph = {name: sorted(names & trees.keys()) for name, names in direct.items()}
            order = list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            circle = error.args[1][::-1]
            reason = f"these refer to each other in a circle: {' → '.join(circle[:12])}"
            raise FieldError(reason, None, trees[circle[0]][0], circle[0]) from None
        for name in order:
            section, tree = trees[name]
            self._needs[name] = direct[name]
            with _entry(section, name):
                term = self._compiler.compile(tree)
                if callable(term):
                    self._definitions[name] = term
                self._declare(name, (lambda known, key=name: known[key]) if callable(term) else term)

    def _all_names_in(self, entries: Iterable[_Columns]) -> set[str]:
        """The names that these entries use, directly or through definitions."""
        return self._closure(set().union(*(each.names for each in entries)))

    def _closure(self, names: set[str]) -> set[str]:
        for name in reversed(self._needs):
            if name in names:
                names |= self._needs[name]
        return names

    def _quantity(self, tree: Node) -> str | None:
        """The program's output, if the formula is nothing more than that."""
        return tree.text if tree.kind == "name" and tree.text in self._measured else None

    def _expression(self, tree: Node) -> str | None:
        """A digest of a formula on a program's outputs, with all that it depends on in the file."""
        if not self._measured:
            return None
        stems = {form for name in self._closure(set(names_in(tree))) for form in _stems(name)}
        entries = [self._spec.get(section, {}).get(name) for name in sorted(stems) for section in SECTIONS[:4]]
        # A variable's bounds change no value, but the properties of its choices do.
        entries = [
            entry.get("choices", entry.get("formula")) if isinstance(entry, dict) else entry for entry in entries
        ]
        return hashlib.sha256(repr([_shape(tree), entries]).encode()).hexdigest()[:16]

    def _objective(self, section: str, name: str, entry: Any) -> _Columns:
        with _entry(section, name):
            text, unit = formula_of(entry)
            tree = parse(text)
            output = Output(name, unit, section == "maximize", self._quantity(tree), expression=self._expression(tree))
            return _Columns([output], self._compiler.compile(tree), set(names_in(tree)))

    def _constraint(self, name: str, entry: Any) -> _Columns:
        with _entry("constraints", name):
            text, unit = formula_of(entry)
            tree = whole = parse(text)
            counters, names = {}, [name]
            if tree.kind == "for":
                counters, _ = self._compiler.expand(tree, {})
                limits.check(len(counters[tree.text]), limits.CONSTRAINTS, "constraints")
                names, tree = [f"{name}{k:.0f}" for k in counters[tree.text]], tree.children[0]
            if tree.kind != "compare":
                raise FieldError("a constraint needs <=, >= or ==, as in: stress <= 250", len(text))
            if tree.text in ("<", ">"):
                raise FieldError(f"write {tree.text}= : a strict limit cannot be reached", tree.position)
            sides = tree.children[::-1] if tree.text == ">=" else tree.children
            lesser, greater = (self._compiler.compile(side, counters) for side in sides)
            expression = None if counters else self._expression(tree)
            outputs = [Output(each, unit, expression=expression, written=text) for each in names]
            if callable(lesser) != callable(greater):
                at_least = callable(greater)
                constants = np.broadcast_to(np.ravel(lesser if at_least else greater), len(names)).tolist()
                quantity = self._quantity(sides[at_least])
                expression = None if counters else self._expression(sides[at_least])
                outputs = [
                    Output(
                        each, unit, False, quantity, limit if np.isfinite(limit) else None, at_least, expression, text
                    )
                    for each, limit in zip(names, constants, strict=True)
                ]
            return _Columns(outputs, difference(lesser, greater), set(names_in(whole)), tree.text == "==")

    def _program(self, entries: list[_Columns]) -> Program:
        """What computes these entries, with only the definitions that they need."""
        needed = self._all_names_in(entries)
        steps = {name: term for name, term in self._definitions.items() if name in needed}
        return Program(steps, [(len(each.outputs), each.term) for each in entries], int(self._compiler.terms))


def _stems(name: str) -> tuple[str, ...]:
    """The entries of the file that a name may refer to: itself, a choice by its property, a vector by its element."""
    return name, name.partition(".")[0], name.rstrip("0123456789")


def _shape(tree: Node) -> tuple[Any, ...]:
    return tree.kind, tree.text, *map(_shape, tree.children)
