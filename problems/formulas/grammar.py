"""The grammar of formulas: text in, a tree out. The text is never given to Python to run."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from .. import limits
from ..errors import FieldError
from .operations import FUNCTIONS, function_named

_KEYWORDS = ("for", "in", "by")
_WORD = r"[^\W\d⁰¹²³⁴-⁹][^\W⁰¹²³⁴-⁹]*"
_SAME_SIGN = {
    "−": "-", "–": "-", "—": "-", "×": "*", "·": "*", "⋅": "*", "∗": "*", "÷": "/", "**": "^",
    "≤": "<=", "⩽": "<=", "≦": "<=", "=<": "<=", "≥": ">=", "⩾": ">=", "≧": ">=", "=>": ">=", "…": "..",
    "=": "==", "≠": "!=", "<>": "!=", "~=": "!=", "&&": "and", "&": "and", "||": "or", "!": "not",
}  # fmt: skip
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eEdD][-+−]?[0-9]+)?)"
    rf"|(?P<name>{_WORD}(?:\.{_WORD})?)|(?P<raised>⁻?[⁰¹²³⁴-⁹]+)"
    r"""|(?P<text>"[^"]*"|'[^']*'|[“„][^“”]*[”“]|‘[^’]*’)"""
    r"|(?P<sign>\*\*|[<>=!~]=|=[<>]|<>|&&|\|\||\.\.|\S)"
)


class Token(NamedTuple):
    #: "number", "name", "text", "sign" or "end".
    kind: str
    text: str
    position: int

    @property
    def begins_operand(self) -> bool:
        if self.kind == "name":
            return self.text.lower() not in _JOINING_WORDS
        return self.kind == "number" or (self.kind == "sign" and self.text == "(")


def _tokens_of(text: str) -> list[Token]:
    """Cut a formula into numbers, names, quoted texts and signs, whichever way these were typed or pasted."""
    tokens = []
    for match in _TOKEN.finditer(text):
        kind, word, at = match.lastgroup or "", match.group(), match.start()
        if kind == "raised":
            tokens += [Token("sign", "^", at), Token("number", word.translate(_RAISED), at)]
        elif kind == "number":
            tokens.append(Token(kind, word.replace("−", "-").lower().replace("d", "e"), at))
        elif kind == "text":
            tokens.append(Token(kind, word[1:-1], at))
        else:
            tokens.append(Token("sign" if word in _KEYWORDS else kind, _SAME_SIGN.get(word, word), at))
    return [*tokens, Token("end", "", len(text))]


class Node(NamedTuple):
    """A part of a formula, and the character at which it begins.

    kind     text                       children
    number   its digits
    name     the name
    text     what stands in the quotes
    list                                the items
    index    the vector's name          the index
    call     the function's name        the arguments
    chain    an operator per later term the terms, all of + and - or all of *, / and %
    negate                              the operand
    power                               base, exponent
    compare  the operators, with spaces the sides: two, or more in a chain such as 1 <= x <= 4
    and, or                             the conditions
    not                                 the condition
    for      the counter's name         body, first, last and perhaps the stride
    """

    kind: str
    text: str
    position: int
    children: tuple["Node", ...] = ()
    #: As it was typed, for the sides of a comparison and the parts of `and` and `or`.
    written: str = ""


CONDITIONS = ("compare", "and", "or", "not")
DECIMAL_COMMA = "a decimal comma, or one between thousands, is not read: write the number as in 1000.5"
_COMPARISONS = ("<=", ">=", "==", "!=", "<", ">")
#: These are operators only where a name could not stand, so a variable may still be called by one of them.
_JOINING_WORDS = ("and", "or", "if", "then", "else")
_CASE = "write a case as if(a < b, then, otherwise)"
_HINTS = {
    "|": "write abs(x) for an absolute value, and 'or' between two conditions",
    "?": _CASE,
    "then": _CASE,
    "{": "group with ( and ), and write a name without braces",
    ":": "write a range as 1..10",
    "in": "write 1 <= x <= 4 for a range, x == 1 or x == 4 for single values, or m == 'oak' or m == 'ash' for choices",
    "'": "this quote is not closed",
    '"': "this quote is not closed",
}
_PERCENT = "% gives the remainder of a division: write five percent as 0.05"
_LONGEST_SHOWN = 100


def is_name(text: str) -> bool:
    """Whether a formula can refer to something called `text`."""
    return re.fullmatch(_WORD, text) is not None and text not in _KEYWORDS


def parse(text: str) -> Node:
    """The tree of a formula or a constraint. Raises `FieldError` with the place of a mistake."""
    tree, missing_stars = parse_mended(text)
    if missing_stars:
        raise missing_stars
    return tree


def parse_mended(text: str) -> tuple[Node, FieldError | None]:
    """The tree with each missing * put in, so that other mistakes can be found too, and the error about those."""
    if len(text) > limits.FORMULA_LENGTH:
        raise FieldError(f"the formula is longer than the limit of {limits.FORMULA_LENGTH:,} characters")
    parser = _Parser(unicodedata.normalize("NFC", text))
    return parser.whole(), parser.missing_stars()


def parts_of(node: Node) -> Iterator[Node]:
    """The node and all below it."""
    yield node
    for child in node.children:
        yield from parts_of(child)


def names_in(node: Node) -> Iterator[str]:
    return (part.text for part in parts_of(node) if part.kind in ("name", "index"))


def links_of(comparison: Node) -> list[Node]:
    """The comparisons of two sides each that a chain of comparisons consists of."""
    sides = comparison.children
    return [
        Node("compare", sign, comparison.position, (left, right), f"{left.written} {sign} {right.written}")
        for sign, left, right in zip(comparison.text.split(), sides, sides[1:], strict=False)
    ]


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = _tokens_of(text)
        self._at = 0
        self._depth = 0
        #: The numbers of the tokens before which a * is missing.
        self._gaps: list[int] = []

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def _take(self, *signs: str) -> Token | None:
        token = self._next
        if token.kind != "sign" or token.text not in signs:
            return None
        self._at += 1
        return token

    def _take_word(self, word: str) -> bool:
        found = self._next.kind in ("name", "sign") and self._next.text.lower() == word
        self._at += found
        return found

    def _is_decimal_comma(self, at: int) -> bool:
        return at > 0 and re.fullmatch(r"[0-9],[0-9]", self._text[at - 1 : at + 2]) is not None

    def _mistake(self, expected: str) -> FieldError:
        token = self._next
        if self._is_decimal_comma(token.position):
            reason = DECIMAL_COMMA
        elif token.kind == "end":
            reason = f"the formula ends too early: {expected} is missing"
        elif token.text in _HINTS:
            reason = _HINTS[token.text]
        else:
            reason = f"expected {expected}, but found '{token.text}'"
        return FieldError(reason, token.position)

    def _expect(self, sign: str) -> None:
        if not self._take(sign):
            raise self._mistake(f"'{sign}'")

    def missing_stars(self) -> FieldError | None:
        if not self._gaps:
            return None
        before, first, after = self._tokens[self._gaps[0] - 1 : self._gaps[0] + 2]
        reason = f"expected an operator before '{first.text}': is a * missing?"
        if before.kind == first.kind == "number":
            return FieldError(f"{reason} A number is written without spaces", first.position)
        cuts = [0, *(self._tokens[gap].position for gap in self._gaps), len(self._text)]
        mended = " * ".join(self._text[start:end].strip() for start, end in pairwise(cuts))
        if len(mended) <= _LONGEST_SHOWN:
            reason += f" Write {mended}"
            if before.kind == "number" and first.kind == "name" and after.kind == "end":
                reason += f", or leave '{first.text}' out if it is a unit"
        return FieldError(reason, first.position)

    def whole(self) -> Node:
        if self._next.kind == "end":
            raise FieldError("the formula is empty")
        node = self._statement()
        if self._next.kind != "end":
            raise self._mistake("an operator")
        return node

    def _as_written(self, rule: Callable[[], Node]) -> Node:
        start = self._next.position
        node = rule()
        return node._replace(written=self._text[start : self._next.position].strip())

    def _deeper(self) -> None:
        self._depth += 1
        if self._depth > limits.FORMULA_NESTING:
            raise FieldError(f"nested deeper than the limit of {limits.FORMULA_NESTING}", self._next.position)

    def _statement(self) -> Node:
        node = self._expression()
        if not (word := self._take("for")):
            return node
        counter = self._next
        if counter.kind != "name":
            raise self._mistake("the name of a counter")
        self._at += 1
        self._expect("in")
        first = self._sum()
        if not self._take(".."):
            raise FieldError(f"write the range with both its ends, as in: for {counter.text} in 1..10", first.position)
        last = self._sum()
        stride = (self._sum(),) if self._take("by") else ()
        return Node("for", counter.text, word.position, (node, first, last, *stride))

    def _expression(self) -> Node:
        """A value or a condition, or Python's `a if condition else b`."""
        node = self._conditions()
        if not self._take_word("if"):
            return node
        condition = self._conditions()
        if not self._take_word("else"):
            raise FieldError(_CASE, self._next.position)
        self._deeper()
        otherwise = self._expression()
        self._depth -= 1
        return Node("call", "if", node.position, (condition, node, otherwise))

    def _conditions(self) -> Node:
        """Alternatives joined by `or`, each of which is conditions joined by `and`."""
        alternatives = []
        while not alternatives or self._take_word("or"):
            start, parts = self._next.position, []
            while not parts or self._take_word("and"):
                parts.append(self._as_written(self._comparison))
            written = self._text[start : self._next.position].strip()
            alternatives.append(Node("and", "", start, tuple(parts), written) if parts[1:] else parts[0])
        first = alternatives[0]
        return Node("or", "", first.position, tuple(alternatives)) if alternatives[1:] else first

    def _comparison(self) -> Node:
        token = self._next
        is_not = token.kind != "text" and token.text.lower() == "not"
        if is_not and (token.kind == "sign" or self._tokens[self._at + 1].begins_operand):
            self._at += 1
            self._deeper()
            node = Node("not", "", token.position, (self._comparison(),))
            self._depth -= 1
            return node
        sides, signs = [self._as_written(self._sum)], []
        while sign := self._take(*_COMPARISONS):
            signs.append(sign)
            sides.append(self._as_written(self._sum))
        if not signs:
            return sides[0]
        return Node("compare", " ".join(sign.text for sign in signs), signs[0].position, tuple(sides))

    def _sum(self) -> Node:
        terms, operators = [self._product()], ""
        while sign := self._take("+", "-"):
            operators += sign.text
            terms.append(self._product())
        return Node("chain", operators, terms[0].position, tuple(terms)) if operators else terms[0]

    def _product(self) -> Node:
        factors, operators = [self._factor()], ""
        while (sign := self._take("*", "/", "%")) or self._next.begins_operand:
            if not sign:
                self._gaps.append(self._at)
            elif sign.text == "%" and factors[-1].kind == "number" and not self._next.begins_operand:
                raise FieldError(_PERCENT, sign.position)
            operators += sign.text if sign else "*"
            factors.append(self._factor())
        return Node("chain", operators, factors[0].position, tuple(factors)) if operators else factors[0]

    def _factor(self) -> Node:
        self._deeper()
        if sign := self._take("-", "+"):
            node = self._factor()
            node = Node("negate", "", sign.position, (node,)) if sign.text == "-" else node
        else:
            node = self._atom()
            if self._take("^"):
                node = Node("power", "", node.position, (node, self._factor()))
        self._depth -= 1
        return node

    def _atom(self) -> Node:
        token = self._next
        if self._take("("):
            node = self._expression()
            self._expect(")")
            return node
        if self._take("["):
            return Node("list", "", token.position, self._items())
        if token.kind not in ("number", "name", "text"):
            raise self._mistake("a number, a name or '('")
        self._at += 1
        if token.kind == "name" and self._take("["):
            index = self._expression()
            self._expect("]")
            return Node("index", token.text, token.position, (index,))
        if token.kind == "name" and self._take("("):
            function = function_named(token.text)
            return Node("call", function, token.position, self._arguments(function))
        if token.kind == "name" and token.text == "if" and self._next.begins_operand:
            raise FieldError(_CASE, token.position)
        return Node(*token)

    def _separated(self) -> tuple[list[Node], list[int]]:
        """Formulas between commas, and the places of those commas that could be decimal ones."""
        items, tight = [self._statement()], []
        while comma := self._take(","):
            if self._is_decimal_comma(comma.position) and self._tokens[self._at - 2].kind == "number":
                tight.append(comma.position)
            items.append(self._statement())
        return items, tight

    def _items(self) -> tuple[Node, ...]:
        items, tight = self._separated()
        if 0 < len(tight) < len(items) - 1 and ", " in self._text[items[0].position : self._next.position]:
            raise FieldError(f"{DECIMAL_COMMA} (or put a space after each comma of the list)", tight[0])
        self._expect("]")
        return tuple(items)

    def _arguments(self, function: str) -> tuple[Node, ...]:
        arguments, tight = self._separated()
        # max(1,5) has two arguments, but in max(x, 0,5) and sqrt(0,5) the comma is a decimal one.
        takes_two = function in FUNCTIONS and FUNCTIONS[function][1] in (0, 2)
        if tight and (len(tight) < len(arguments) - 1 or not takes_two):
            spaced = ", " in self._text[arguments[0].position : self._next.position]
            if spaced or function != "if":
                raise FieldError(f"{DECIMAL_COMMA} (or put a space after a comma between arguments)", tight[0])
        self._expect(")")
        return tuple(arguments)
