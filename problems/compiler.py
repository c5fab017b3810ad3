"""Turn formula trees into NumPy functions that take many points at once.

A value has one row per point. Outside a sum it has one column; inside, one column for each term.
What does not depend on the point is computed once, here.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import limits
from .errors import FieldError, unknown
from .formula import Node
from .operations import CONSTANTS, FUNCTIONS, OPERATORS, REDUCTIONS, Operation

#: The inputs (a row per point) under the key "", and each definition computed so far under its name.
Known = dict[str, np.ndarray]
#: A constant, or a function of what is known.
Term = Any
Counters = dict[str, np.ndarray]


@dataclass(frozen=True)
class Vector:
    """Input columns that a formula refers to as name[1], name[2] and so on."""

    first: int
    size: int


def column(position: int) -> Term:
    return lambda known: known[""][:, position : position + 1]


def lookup(position: int, table: np.ndarray) -> Term:
    """The property of whichever choice an input column holds."""
    return lambda known: table[np.real(known[""][:, position : position + 1]).round().astype(int)]


def as_function(term: Term) -> Callable[[Known], Any]:
    return term if callable(term) else lambda known: term


def names_in(node: Node) -> Iterator[str]:
    if node.kind in ("name", "index"):
        yield node.text
    for child in node.children:
        yield from names_in(child)


def _apply(operation: Operation, terms: list[Term]) -> Term:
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
    return _apply(OPERATORS["-"], [first, second])


class Compiler:
    """Compiles the formulas of one problem against its `names`."""

    def __init__(self) -> None:
        #: A term, a `Vector`, or a list of constants.
        self.names: dict[str, Any] = {name: np.float64(value) for name, value in CONSTANTS.items()}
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
                return _apply(np.negative, [self.compile(node.children[0], counters)])
            case "power":
                return _apply(OPERATORS["^"], [self.compile(child, counters) for child in node.children])
            case "chain":
                return self._chain(node, counters)
            case "compare":
                raise FieldError("a comparison belongs in a constraint, or first in if(...)", node.position)
        raise FieldError("'for' belongs in sum(...), mean(...), prod(...) or after a constraint", node.position)

    def _name(self, node: Node, counters: Counters) -> Term:
        if node.text in counters:
            return counters[node.text]
        if node.text not in self.names:
            if node.text in FUNCTIONS:
                raise FieldError(f"'{node.text}' is a function: write {node.text}(...)", node.position)
            raise FieldError(unknown("name", node.text, [*counters, *self.names]), node.position)
        term = self.names[node.text]
        if isinstance(term, Vector | list):
            example = f"{node.text}[1], or sum({node.text}[i] for i in 1..{_size(term)})"
            raise FieldError(f"'{node.text}' is a vector: write {example}", node.position)
        return term

    def _whole_numbers(self, node: Node, counters: Counters) -> np.ndarray:
        term = self.compile(node, counters)
        if callable(term) or not np.array_equal(term, np.round(term)):
            raise FieldError("this must be a whole number that does not depend on a variable", node.position)
        return np.broadcast_to(np.ravel(term), _width(counters))

    def _element(self, node: Node, counters: Counters) -> Term:
        vector = self.names.get(node.text)
        if not isinstance(vector, Vector | list):
            vectors = [name for name, entry in self.names.items() if isinstance(entry, Vector | list)]
            raise FieldError(unknown("vector", node.text, vectors), node.position)
        index = self._whole_numbers(node.children[0], counters)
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
            first = _apply(operation, [first, term])
        if not steps:
            return first
        # A loop, since a long chain of nested closures would overflow the stack.
        start, functions = as_function(first), [(operation, as_function(term)) for operation, term in steps]

        def chain(known: Known) -> Any:
            value = start(known)
            for operation, function in functions:
                value = operation(value, function(known))
            return value

        return chain

    def _call(self, node: Node, counters: Counters) -> Term:
        name, arguments = node.text, list(node.children)
        if name in REDUCTIONS:
            if len(arguments) != 1 or arguments[0].kind != "for":
                raise FieldError(f"write it as {name}(x[i]^2 for i in 1..10)", node.position)
            return self._reduction(name, arguments[0], counters)
        if name not in FUNCTIONS:
            if name in self.names:
                raise FieldError(f"'{name}' is not a function: is a * missing?", node.position)
            raise FieldError(unknown("function", name, [*FUNCTIONS, *REDUCTIONS]), node.position)
        function, count = FUNCTIONS[name]
        if len(arguments) != count if count else len(arguments) < 2:
            wanted = f"{count or 'two or more'} argument{'s' * (count != 1)}"
            raise FieldError(f"{name} takes {wanted}, not {len(arguments)}", node.position)
        terms = []
        self.has_cases |= name == "if"
        if name == "if" and arguments[0].kind == "compare":
            test = arguments.pop(0)
            terms.append(_apply(OPERATORS[test.text], [self.compile(side, counters) for side in test.children]))
        return _apply(function, terms + [self.compile(argument, counters) for argument in arguments])

    def expand(self, loop: Node, counters: Counters) -> tuple[Counters, np.ndarray]:
        """The counters' values for every term of a loop, and how many terms each outer term has."""
        first, last, *given = (self._whole_numbers(child, counters) for child in loop.children[1:])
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
        combine, width, filled = REDUCTIONS[name], counts.sum(), counts > 0
        starts, none_empty = (counts.cumsum() - counts)[filled], filled.all()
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

        return _apply(reduction, [body])


def _width(counters: Counters) -> int:
    return len(next(iter(counters.values()))) if counters else 1


def _size(vector: Vector | list[float]) -> int:
    return vector.size if isinstance(vector, Vector) else len(vector)
