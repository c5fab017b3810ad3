"""The names that a problem's formulas can use: its variables, measured values and definitions."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from ..errors import FieldError, InputError
from ..formulas.compiler import Compiler, Term, column, lookup
from ..formulas.grammar import CONDITIONS, Node, is_name, names_in, parse_mended, parts_of
from ..formulas.namespace import Choice, Vector
from ..formulas.operations import CONSTANTS
from ..formulas.value_ranges import Meaning
from ..layout import Variable
from ..name_matching import numbers_of
from .entries import formula_of, is_number_table
from .mistakes import FollowOnError, MistakeList
from .variables import VariableEntry

_LONGEST_CIRCLE_SHOWN = 12


def in_order(graph: dict[str, set[str]]) -> tuple[list[str], list[list[str]]]:
    """The names, each after those that it needs, without those that go round in circles; and these circles."""
    graph, circles = dict(graph), []
    while True:
        try:
            needs = {name: sorted(names & graph.keys()) for name, names in graph.items()}
            return list(TopologicalSorter(needs).static_order()), circles
        except CycleError as error:
            circles.append(error.args[1][::-1])
            graph = {name: names for name, names in graph.items() if name not in circles[-1]}


def _separate_parts(tree: Node) -> Iterator[Node]:
    """The outermost look-ups, calls and comparisons inside a formula, if they need no counter."""
    for child in tree.children if tree.kind != "for" else ():
        if child.kind in ("index", "call", "compare") and all(part.kind != "for" for part in parts_of(child)):
            yield child
        else:
            yield from _separate_parts(child)


class Scope:
    def __init__(self, mistakes: MistakeList) -> None:
        self.compiler = Compiler()
        self.mistakes = mistakes
        #: The definitions that depend on the point, each after those that it needs.
        self.definitions: dict[str, Term] = {}
        #: The definitions that are conditions.
        self.conditions: dict[str, Node] = {}
        #: The results of a program, a function or a measurement.
        self.measured: set[str] = set()
        self._mentioned: set[str] = set()
        self._all_parsed = True
        self._needs: dict[str, set[str]] = {}

    def declare(self, name: str, term: Any, meaning: Meaning = ()) -> None:
        if not all(map(is_name, name.split("."))):
            reason = f"'{name}' cannot be a name: use letters, digits and _, beginning with a letter"
            raise FieldError(reason, field="name")
        if name in self.compiler.names and name not in CONSTANTS:
            raise FieldError(f"the name '{name}' is used twice", field="name")
        self.compiler.names[name] = term
        self.compiler.spans.add(name, meaning or [-np.inf, np.inf])

    def declare_variable(self, variable: Variable, position: int) -> None:
        numbers = np.array(numbers_of(variable))
        self.declare(variable.name, lookup(position, numbers) if len(numbers) else column(position), [variable])
        self.compiler.variables[variable.name] = variable
        if variable.choices:
            self.compiler.choices[variable.name] = Choice(position, variable)
        for key, values in (variable.properties or {}).items():
            if is_name(key):
                self.declare(f"{variable.name}.{key}", lookup(position, np.array(values)), values)

    def declare_entry(self, name: str, read: VariableEntry, first: int) -> None:
        """An entry of [variables], whose columns begin at `first`."""
        if read.variables[0].name != name:
            self.declare(name, Vector(first, len(read.variables)), read.variables)
        for position, variable in enumerate(read.variables, first):
            self.declare_variable(variable, position)

    def tree_of(self, section: str, name: str, entry: Any) -> Node | None:
        """The entry's formula; None if that has a mistake, which is noted."""
        with self.mistakes.entry(section, name):
            text = formula_of(entry)[0]
            with self.mistakes.entry(section, name, "formula"):
                tree, missing_stars = parse_mended(text)
                if missing_stars:
                    self.mistakes.add(missing_stars.within(section, name, "formula"))
                self._mentioned.update(names_in(tree))
                return tree
        self._all_parsed = False
        return None

    def idle_conditions(self) -> list[str]:
        """The conditions that no formula mentions. None are known to be so while a formula cannot be read."""
        return [name for name in self.conditions if self._all_parsed and name not in self._mentioned]

    @contextmanager
    def compiling(self, section: str, name: str, tree: Node) -> Iterator[None]:
        """Note a mistake inside. The compiler stops at the first, so the formula's other parts are checked here."""
        with self.mistakes.entry(section, name, "formula"):
            try:
                yield
            except (InputError, FollowOnError):
                for error in self.compiler.unknown_names(tree):
                    self.mistakes.add(error.within(section, name, "formula"))
                for part in _separate_parts(tree):
                    with self.mistakes.entry(section, name, "formula"):
                        self.compiler.compile(part)
                raise

    def define(self, entries: Sequence[tuple[str, str, Any]]) -> None:
        """Compile entries, each given with its section and name, that may use each other in any order."""
        trees: dict[str, tuple[str, Node]] = {}
        for section, name, entry in entries:
            if section == "definitions" and (isinstance(entry, list) or is_number_table(entry)):
                with self.mistakes.entry(section, name):
                    self._define_numbers(name, entry)
            elif tree := self.tree_of(section, name, entry):
                trees[name] = section, tree
        direct = {name: set(names_in(tree)) for name, (_, tree) in trees.items()}
        order, circles = in_order(direct)
        for circle in circles:
            reason = f"these refer to each other in a circle: {' → '.join(circle[:_LONGEST_CIRCLE_SHOWN])}"
            if len(set(circle)) == 1:
                reason = f"'{circle[0]}' refers to itself, in a circle: write only the formula that computes it"
            self.mistakes.add(FieldError(reason, None, trees[circle[0]][0], circle[0], "formula"))
        for name in order:
            section, tree = trees[name]
            self._needs[name] = direct[name]
            with self.compiling(section, name, tree):
                self._define_formula(name, tree)

    def _define_numbers(self, name: str, entry: list[Any] | dict[str, float]) -> None:
        numbers = list(entry.values()) if isinstance(entry, dict) else entry
        if not all(isinstance(number, int | float) for number in numbers):
            raise FieldError("a list must hold numbers only")
        if any(isinstance(number, int) and abs(number) > 1e308 for number in numbers):
            raise FieldError("one of these numbers is too large")
        self.declare(name, entry, numbers)
        for key, number in entry.items() if isinstance(entry, dict) else ():
            if is_name(key):
                self.declare(f"{name}.{key}", np.float64(number), [number])

    def _define_formula(self, name: str, tree: Node) -> None:
        term = self.compiler.compile(tree)
        if callable(term):
            self.declare(name, lambda known: known[name], tree)
            self.definitions[name] = term
        else:
            self.declare(name, term, np.ravel(term).tolist())
        if tree.kind in CONDITIONS:
            self.conditions[name] = tree

    def closure(self, names: Iterable[str]) -> set[str]:
        """These names, and all that their definitions use."""
        found = set(names)
        for name in reversed(self._needs):
            if name in found:
                found |= self._needs[name]
        return found
