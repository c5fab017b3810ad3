"""Turn the formula of a constraint into values that are at most 0 where it holds, and grow with its violation."""

from typing import NamedTuple

import numpy as np

from ..errors import FieldError
from ..formulas.compiler import Counters, Term, apply, difference
from ..formulas.grammar import CONDITIONS, Node, links_of, names_in
from ..formulas.operations import FUNCTIONS, OPERATORS
from ..formulas.value_ranges import common_grain, span_of_numbers
from .scope import Scope

_OPPOSITE = {"<=": ">", "<": ">=", ">=": "<", ">": "<=", "==": "!=", "!=": "=="}
NEEDS_A_COMPARISON = "a constraint needs <=, >= or ==, as in: stress <= 250"
#: How many definitions of conditions one constraint takes apart. Any further ones just hold or fail.
_MOST_OPENED = 20


class Relation(NamedTuple):
    """Two sides. A strict comparison of whole numbers has its limit moved, so that it is one of these three."""

    left: Term
    #: "<=", ">=" or "==".
    sign: str
    right: Term

    @property
    def excess(self) -> Term:
        return difference(self.right, self.left) if self.sign == ">=" else difference(self.left, self.right)


class Part(NamedTuple):
    """A chain, and conditions joined by `and`, become a constraint for each part, which keeps each of them smooth."""

    #: What is added to the constraint's name.
    suffix: str
    tree: Node
    term: Term
    #: None unless it is a plain comparison.
    comparison: Relation | None


def _split(tree: Node) -> list[Node]:
    if tree.kind == "and":
        return [part for child in tree.children for part in _split(child)]
    return links_of(tree) if tree.kind == "compare" and len(tree.children) > 2 else [tree]


def _suffixes(tree: Node, count: int) -> list[str]:
    signs = {sign[0] for sign in tree.text.split()} if tree.kind == "compare" and count == 2 else set()
    if signs == {"<"}:
        return ["_min", "_max"]
    if signs == {">"}:
        return ["_max", "_min"]
    return [f"_{k + 1}" for k in range(count)] if count > 1 else [""]


class Grader:
    """Compiles one constraint, for each value of the `counters`."""

    def __init__(self, scope: Scope, counters: Counters) -> None:
        self._scope = scope
        self._compiler = scope.compiler
        self._counters = counters
        self._opened = 0

    def parts(self, tree: Node) -> list[Part]:
        trees = _split(tree)
        parts = []
        for suffix, part in zip(_suffixes(tree, len(trees)), trees, strict=True):
            plain = part.kind == "compare" and part.text != "!="
            plain = plain and not self._compiler.named_choice(part, self._counters)
            comparison = self._comparison(part, part.text) if plain else None
            term = comparison.excess if comparison else self._violation(part, negated=False)
            parts.append(Part(suffix, part, term, comparison))
        return parts

    def _sides(self, link: Node) -> list[Term]:
        return [self._compiler.compile(side, self._counters) for side in link.children]

    def _gap(self, link: Node, terms: list[Term]) -> float:
        """The least by which the two sides can differ; 0 for real numbers."""
        left, right = (
            self._compiler.spans.of(side, self._counters) if callable(term) else span_of_numbers(np.ravel(term))
            for side, term in zip(link.children, terms, strict=True)
        )
        grain = common_grain(left.grain, right.grain)
        return 0.0 if grain is None else float(grain or 1)

    def _comparison(self, link: Node, sign: str) -> Relation:
        left, right = self._sides(link)
        if sign not in ("<", ">"):
            return Relation(left, sign, right)
        gap = self._gap(link, [left, right])
        room = np.float64(gap if sign == "<" else -gap)
        if callable(right) and not callable(left):
            return Relation(left + room, f"{sign}=", right)
        return Relation(left, f"{sign}=", difference(right, room))

    def _violation(self, node: Node, negated: bool) -> Term:
        if node.kind == "not":
            return self._violation(node.children[0], not negated)
        if node.kind == "compare" and len(node.children) == 2:
            return self._of_link(node, negated)
        if node.kind in CONDITIONS:
            parts = links_of(node) if node.kind == "compare" else node.children
            any_will_do = (node.kind == "or") != negated
            combine = FUNCTIONS["min" if any_will_do else "max"][0]
            return apply(combine, [self._violation(part, negated) for part in parts])
        if node.kind == "call" and node.text == "if" and len(node.children) == 3:
            test, *cases = node.children
            if any(case.kind in CONDITIONS for case in cases):
                terms = [self._violation(case, negated) for case in cases]
                return apply(FUNCTIONS["if"][0], [self._compiler.condition(test, self._counters), *terms])
        defined = self._scope.conditions.get(node.text) if node.kind == "name" else None
        if defined and not self._counters and self._opened < _MOST_OPENED:
            self._opened += 1
            return self._violation(defined, negated)
        return self._of_truth(node, negated)

    def _of_link(self, link: Node, negated: bool) -> Term:
        if self._compiler.named_choice(link, self._counters):
            return self._of_truth(link, negated)
        sign = _OPPOSITE[link.text] if negated else link.text
        if sign not in ("==", "!="):
            return self._comparison(link, sign).excess
        sides = self._sides(link)
        distance = apply(FUNCTIONS["abs"][0], [difference(*sides)])
        if sign == "==":
            return distance
        gap = self._gap(link, sides)
        if not gap and not self._scope.measured.isdisjoint(self._scope.closure(names_in(link))):
            # Nothing says that a result is a whole number, but it may well be a code.
            return self._of_truth(link, negated)
        if not gap:
            reason = "real numbers almost always differ: say by how much, as in abs(a - b) >= 0.1"
            raise FieldError(reason, link.position)
        return difference(np.float64(gap), distance)

    def _of_truth(self, node: Node, negated: bool) -> Term:
        """What only holds or fails is -1 or 1."""
        truth = self._compiler.condition(node, self._counters)
        # A lone 0 or 1 is more likely a limit whose comparison was forgotten.
        if node.kind == "number" or not self._compiler.spans.of(node, self._counters).yes_or_no:
            hint = f", or {node.text} == 1 if that is true or false" if node.kind == "name" else ""
            raise FieldError(NEEDS_A_COMPARISON + hint, node.position)
        fails = apply(OPERATORS["!=" if negated else "=="], [truth, np.float64(0)])
        return apply(lambda failed: 2 * failed - 1, [fails])
