"""Turn formula trees into NumPy functions that take many points at once.

A value has one row per point. Outside a sum it has one column; inside, one column for each term.
What does not depend on the point is computed once, here.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import limits
from ..errors import FieldError, unknown
from ..name_matching import choice_position, numbers_of
from ..specs.mistakes import FollowOnError
from .grammar import Node, links_of
from .namespace import Choice, Namespace, Vector
from .operations import FUNCTION_NAMES, FUNCTIONS, OPERATORS, REDUCTIONS, Operation, interpolation, picked
from .value_ranges import Spans, check_index

#: The inputs (a row per point) under the key "", and each definition computed so far under its name.
Known = dict[str, np.ndarray]
#: A constant, or a function of what is known.
Term = Any
Counters = dict[str, np.ndarray]
_TRUTHS = {"yes": 1.0, "y": 1.0, "on": 1.0, "no": 0.0, "n": 0.0, "off": 0.0}


def column(position: int) -> Term:
    return lambda known: known[""][:, position : position + 1]


def lookup(position: int, table: np.ndarray) -> Term:
    """The property of whichever choice an input column holds. It is 0 for a variable that does not apply."""
    table = np.append(table, 0)
    return lambda known: table[np.real(known[""][:, position : position + 1]).round().astype(int)]


def as_function(term: Term) -> Callable[[Known], Any]:
    return term if callable(term) else lambda known: term


def apply(operation: Operation, terms: list[Term]) -> Term:
    if not any(map(callable, terms)):
        return operation(*terms)
    if len(terms) == 1:
        return lambda known, a=terms[0]: operation(a(known))
    if len(terms) == 2:
        a, b = terms
        if not callable(a):
            return lambda known: operation(a, b(known))
        if not callable(b):
            return lambda known: operation(a(known), b)
        return lambda known: operation(a(known), b(known))
    functions = [as_function(term) for term in terms]
    return lambda known: operation(*[function(known) for function in functions])


def difference(first: Term, second: Term) -> Term:
    return apply(OPERATORS["-"], [first, second])


class Compiler(Namespace):
    """Compiles the formulas of one problem against its `names`."""

    def __init__(self) -> None:
        super().__init__()
        self.spans = Spans()
        #: The choices that a formula computes with, and does not just compare with a name.
        self.used_by_position: set[str] = set()
        #: The variables that can leave the table of an interp, each with that table's ends.
        self.short_tables: dict[str, tuple[float, float]] = {}
        self.terms = 0
        #: Whether any formula has an if(...).
        self.has_cases = False
        self._work = 0

    def compile(self, node: Node, counters: Counters | None = None) -> Term:
        counters = counters or {}
        self._work += _width(counters)
        if self._work > 40 * limits.FORMULA_TERMS:
            raise FieldError("the sums of this problem are too large to compute", node.position)
        with np.errstate(all="ignore"):
            term = self._term(node, counters)
        if not callable(term) and not counters and not np.isfinite(term).all():
            raise FieldError("this part is too large to compute, or has no value", node.position)
        return term

    def condition(self, node: Node, counters: Counters) -> Term:
        """As `compile`, but a choice between yes and no holds at yes, wherever that stands in its list."""
        if choice := self._choice(node, counters):
            truths = [_TRUTHS.get(name.casefold()) for name in choice.variable.choices]
            if None not in truths:
                return lookup(choice.position, np.array(truths))
        return self.compile(node, counters)

    def _choice(self, node: Node, counters: Counters) -> Choice | None:
        return self.choices.get(node.text) if node.kind == "name" and node.text not in counters else None

    def _term(self, node: Node, counters: Counters) -> Term:
        match node.kind:
            case "number":
                return np.float64(node.text)
            case "name":
                return self._name(node, counters)
            case "index":
                return self._element(node, counters)
            case "call":
                return self._call(node, counters)
            case "negate":
                return apply(np.negative, [self.compile(node.children[0], counters)])
            case "power":
                return apply(OPERATORS["^"], [self.compile(child, counters) for child in node.children])
            case "chain":
                return self._chain(node, counters)
            case "compare":
                return apply(OPERATORS["and"], [self._link(link, counters) for link in links_of(node)])
            case "and" | "or" | "not":
                return apply(OPERATORS[node.kind], [self.condition(child, counters) for child in node.children])
            case "text":
                reason = "a text in quotes can only be compared with a variable that has choices, by == or !="
                raise FieldError(reason, node.position)
            case "list":
                reason = "a list fits only in interp(...), or as a definition without quotes, such as price = [4, 5]"
                raise FieldError(reason, node.position)
        raise FieldError("'for' belongs in sum(...), mean, prod, min, max, or after a constraint", node.position)

    def _name(self, node: Node, counters: Counters) -> Term:
        if node.text in counters:
            return counters[node.text]
        term = self.meaning(node, counters)
        if isinstance(term, Vector | list):
            example = f"{node.text}[1], or sum({node.text}[i] for i in 1..{_size(term)})"
            raise FieldError(f"'{node.text}' is a vector: write {example}", node.position)
        if isinstance(term, dict):
            example = f"{node.text}[{next(iter(self.choices), 'material')}]"
            raise FieldError(f"'{node.text}' has a value for each choice: write {example}", node.position)
        if node.text in self.choices:
            self.used_by_position.add(node.text)
        return term

    def named_choice(self, link: Node, counters: Counters) -> tuple[Choice, Node] | None:
        """The variable and the name of its choice, if a comparison of two sides is like material == "steel"."""
        if any(side.kind == "name" and side.text in counters for side in link.children):
            return None
        for side, other in (link.children, link.children[::-1]):
            if side.kind == "name" and self.is_broken(side.text):
                raise FollowOnError
            choice = self._choice(side, counters)
            is_free = other.kind == "name" and other.text not in self.names and not self.is_broken(other.text)
            if choice and (other.kind == "text" or (is_free and not numbers_of(choice.variable))):
                return choice, other
        return None

    def _link(self, link: Node, counters: Counters) -> Term:
        if not (found := self.named_choice(link, counters)):
            return apply(OPERATORS[link.text], [self.compile(side, counters) for side in link.children])
        choice, name = found
        if link.text not in ("==", "!="):
            raise FieldError("choices have no order: compare them by == or !=", link.position)
        position = choice_position(choice.variable, name.text)
        if position is None:
            raise FieldError(unknown("choice", name.text, choice.variable.choices), name.position)
        return lookup(choice.position, OPERATORS[link.text](np.arange(len(choice.variable.choices)), position))

    def _by_name(self, node: Node, table: dict[str, float], counters: Counters) -> Term:
        """An entry of a table such as { steel = 7.85, oak = 0.7 }."""
        index = node.children[0]
        if index.kind == "text":
            if index.text not in table:
                raise FieldError(unknown("entry", index.text, table), index.position)
            return np.float64(table[index.text])
        if not (choice := self._choice(index, {})):
            self.compile(index, counters)
            raise FieldError(f"'{node.text}' is looked up by a variable that has named choices", index.position)
        for name in [name for name in choice.variable.choices if name not in table]:
            raise FieldError(f"'{node.text}' has no value for the choice '{name}'", node.position)
        return lookup(choice.position, np.array([table[name] for name in choice.variable.choices], dtype=float))

    def _by_variable(self, node: Node, vector: Vector | list[float], index: Term, counters: Counters) -> Term:
        check_index(node, self.spans.of(node.children[0], counters), _size(vector))
        if isinstance(vector, list):
            return apply(picked, [np.array([vector], dtype=float), index])
        return lambda known: picked(known[""][:, vector.first : vector.first + vector.size], index(known))

    def _element(self, node: Node, counters: Counters) -> Term:
        vector = self.meaning(node, counters)
        inside = node.children[0]
        if isinstance(vector, dict):
            return self._by_name(node, vector, counters)
        if not isinstance(vector, Vector | list):
            raise FieldError(f"'{node.text}' is one value, not a list or a vector", node.position)
        choice = self._choice(inside, counters)
        if choice and isinstance(vector, list) and not numbers_of(choice.variable):
            if len(vector) != len(choice.variable.choices):
                raise FieldError(f"'{node.text}' needs one value for each choice of '{inside.text}'", node.position)
            return lookup(choice.position, np.array(vector, dtype=float))
        if callable(term := self.compile(inside, counters)):
            return self._by_variable(node, vector, term, counters)
        index = _whole(term, inside, counters)
        outside = index[(index < 1) | (index > _size(vector))]
        if len(outside):
            reason = f"there is no {node.text}[{outside[0]:g}]: its indices run from 1 to {_size(vector)}"
            raise FieldError(reason, node.position)
        if isinstance(vector, list):
            return np.array(vector, dtype=float)[index.astype(int) - 1]
        positions = index.astype(int) - 1 + vector.first
        return lambda known: known[""].take(positions, axis=1)

    def _chain(self, node: Node, counters: Counters) -> Term:
        first, *rest = (self.compile(child, counters) for child in node.children)
        steps = list(zip((OPERATORS[sign] for sign in node.text), rest, strict=True))
        while steps and (len(steps) < 4 or not (callable(first) or callable(steps[0][1]))):
            operation, term = steps.pop(0)
            first = apply(operation, [first, term])
        if not steps:
            return first
        # A loop, since a long chain of nested closures would overflow the stack.
        start = as_function(first)
        functions = [(operation, as_function(term)) for operation, term in steps]

        def chain(known: Known) -> Any:
            value = start(known)
            for operation, function in functions:
                value = operation(value, function(known))
            return value

        return chain

    def _call(self, node: Node, counters: Counters) -> Term:
        name, arguments = node.text, node.children
        if name in REDUCTIONS and len(arguments) == 1 and (loop := self._as_loop(arguments[0])):
            return self._reduction(name, loop, counters)
        if name == "interp":
            return self._interpolation(node, counters)
        if name not in FUNCTION_NAMES:
            raise self.unknown_function(node)
        if name not in FUNCTIONS:
            raise FieldError(f"write it as {name}(x[i]^2 for i in 1..10)", node.position)
        function, count = FUNCTIONS[name]
        if len(arguments) != count if count else len(arguments) < 2:
            wanted = f"{count or 'two or more'} argument{'s' * (count != 1)}"
            raise FieldError(f"{name} takes {wanted}, not {len(arguments)}", node.position)
        if name == "if":
            self.has_cases = True
            test, *cases = arguments
            return apply(function, [self.condition(test, counters), *(self.compile(case, counters) for case in cases)])
        return apply(function, [self.compile(argument, counters) for argument in arguments])

    def _as_loop(self, node: Node) -> Node | None:
        """The loop of sum(x[i] for i in 1..n), which sum(x) is short for."""
        if node.kind == "name" and self.is_broken(node.text):
            raise FollowOnError
        vector = self.names.get(node.text)
        at = node.position
        if node.kind != "name" or not isinstance(vector, Vector | list):
            return node if node.kind == "for" else None
        element = Node("index", node.text, at, (Node("name", "#", at),))
        return Node("for", "#", at, (element, Node("number", "1", at), Node("number", str(_size(vector)), at)))

    def _constants(self, node: Node) -> np.ndarray:
        if node.kind == "name" and isinstance(numbers := self.meaning(node), list):
            return np.array(numbers, dtype=float)
        terms = [self.compile(item) for item in node.children] if node.kind == "list" else []
        if not terms or any(map(callable, terms)):
            raise FieldError("this must be a list of constants, such as [20, 50, 80], or its name", node.position)
        return np.hstack(terms)

    def _interpolation(self, node: Node, counters: Counters) -> Term:
        if len(node.children) != 3:
            raise FieldError("write it as interp(x, [20, 50, 80], [1.0, 0.55, 0.35])", node.position)
        at, xs, ys = node.children[0], *map(self._constants, node.children[1:])
        term = apply(interpolation(xs, ys, node.position), [self.compile(at, counters)])
        variable = self.variables.get(at.text) if at.kind == "name" else None
        if variable and (variable.lower < xs.min() or variable.upper > xs.max()):
            self.short_tables[variable.name] = xs.min(), xs.max()
        return term

    def expand(self, loop: Node, counters: Counters) -> tuple[Counters, np.ndarray]:
        """The counters' values for every term of a loop, and how many terms each outer term has."""
        first, last, *given = (_whole(self.compile(child, counters), child, counters) for child in loop.children[1:])
        stride = given[0] if given else np.ones_like(first)
        if (stride < 1).any():
            raise FieldError("the stride after 'by' must be 1 or more", loop.position)
        counts = np.maximum((last - first) // stride + 1, 0)
        self.terms += counts.sum()
        if not self.terms <= limits.FORMULA_TERMS:
            reason = f"{self.terms:,.0f} terms are more than the limit of {limits.FORMULA_TERMS:,}"
            raise FieldError(reason, loop.position)
        counts = counts.astype(int)
        inner = {name: np.repeat(values, counts) for name, values in counters.items()}
        offsets = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        inner[loop.text] = np.repeat(first, counts) + offsets * np.repeat(stride, counts)
        return inner, counts

    def _reduction(self, name: str, loop: Node, counters: Counters) -> Term:
        inner, counts = self.expand(loop, counters)
        combine = REDUCTIONS[name]
        width = counts.sum()
        filled = counts > 0
        starts = (counts.cumsum() - counts)[filled]
        none_empty = filled.all()
        if combine.identity is None and not none_empty:
            raise FieldError(f"this range is empty, so it has no {name}", loop.position)
        body = self.compile(loop.children[0], inner)

        def reduction(values: Any) -> np.ndarray:
            if np.shape(values)[-1:] != (width,):
                values = values * np.ones(width)
            # Unlike sum, reduceat rounds the same way however many points come at once.
            if none_empty:
                result = combine.reduceat(values, starts, axis=-1)
            else:
                result = np.full((*values.shape[:-1], len(counts)), combine.identity, dtype=values.dtype)
                if width:
                    result[..., filled] = combine.reduceat(values, starts, axis=-1)
            return result / np.maximum(counts, 1) if name == "mean" else result

        return apply(reduction, [body])


def _whole(term: Term, node: Node, counters: Counters) -> np.ndarray:
    if callable(term) or not np.array_equal(term, np.round(term)):
        raise FieldError("this must be a whole number that does not depend on a variable", node.position)
    return np.broadcast_to(np.ravel(term), _width(counters))


def _width(counters: Counters) -> int:
    return len(next(iter(counters.values()))) if counters else 1


def _size(vector: Vector | list[float]) -> int:
    return vector.size if isinstance(vector, Vector) else len(vector)
