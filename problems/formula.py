"""The grammar of formulas: text in, a tree out. The text is never given to Python to run."""

import re
import unicodedata
from typing import NamedTuple

from . import limits
from .errors import FieldError


class Node(NamedTuple):
    """A part of a formula, and the character at which it begins.

    kind     text                       children
    number   its digits
    name     the name
    index    the vector's name          the index
    call     the function's name        the arguments
    chain    an operator per later term the terms, all of + and - or all of * and /
    negate                              the operand
    power                               base, exponent
    compare  the operator               left, right
    for      the counter's name         body, first, last and perhaps the stride
    """

    kind: str
    text: str
    position: int
    children: tuple["Node", ...] = ()


_PASTED = {
    "−": "-", "–": "-", "—": "-", "×": "*", "·": "*", "⋅": "*", "∗": "*", "÷": "/", "**": "^",
    "≤": "<=", "⩽": "<=", "≦": "<=", "≥": ">=", "⩾": ">=", "≧": ">=", "…": "..",
}  # fmt: skip
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_WORD = r"[^\W\d⁰¹²³⁴-⁹][^\W⁰¹²³⁴-⁹]*"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eEdD][-+−]?[0-9]+)?)"
    rf"|(?P<name>{_WORD}(?:\.{_WORD})?)|(?P<raised>⁻?[⁰¹²³⁴-⁹]+)|(?P<sign>\*\*|<=|>=|==|\.\.|\S)"
)
_COMPARISONS = ("<=", ">=", "==", "<", ">")
KEYWORDS = ("for", "in", "by")
DECIMAL_COMMA = "a decimal comma is not read: write the number with a point, as in 1.5"


def is_name(text: str) -> bool:
    """Whether a formula can refer to something called `text`."""
    return re.fullmatch(_WORD, text) is not None and text not in KEYWORDS


def parse(text: str) -> Node:
    """The tree of a formula or a constraint. Raises `FieldError` with the place of a mistake."""
    if len(text) > limits.FORMULA_LENGTH:
        raise FieldError(f"the formula is longer than the limit of {limits.FORMULA_LENGTH:,} characters")
    return _Parser(unicodedata.normalize("NFC", text)).whole()


def _tokens(text: str) -> list[Node]:
    tokens = []
    for match in _TOKEN.finditer(text):
        kind, word, at = match.lastgroup or "", match.group(), match.start()
        if kind == "raised":
            tokens += [Node("sign", "^", at), Node("number", word.translate(_RAISED), at)]
        elif kind == "number":
            tokens.append(Node(kind, word.replace("−", "-").lower().replace("d", "e"), at))
        else:
            tokens.append(Node("sign" if word in KEYWORDS else kind, _PASTED.get(word, word), at))
    return [*tokens, Node("end", "", len(text))]


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._tokens, self._at, self._depth = text, _tokens(text), 0, 0

    @property
    def _next(self) -> Node:
        return self._tokens[self._at]

    def _take(self, *signs: str) -> Node | None:
        token = self._next
        if token.kind != "sign" or token.text not in signs:
            return None
        self._at += 1
        return token

    def _is_decimal_comma(self, at: int) -> bool:
        return at > 0 and re.fullmatch(r"[0-9],[0-9]", self._text[at - 1 : at + 2]) is not None

    def _mistake(self, expected: str) -> FieldError:
        token = self._next
        if self._is_decimal_comma(token.position):
            reason = DECIMAL_COMMA
        elif token.kind == "end":
            reason = f"the formula ends too early: {expected} is missing"
        elif token.text == "=":
            reason = "write == for an equality, or <= or >= for a limit"
        elif token.text in _COMPARISONS and expected == "an operator":
            reason = "only one comparison fits here: write two constraints for two limits"
        elif token.kind != "sign" or token.text == "(":
            reason = f"expected {expected} before '{token.text}': is a * missing?"
        else:
            reason = f"expected {expected}, but found '{token.text}'"
        return FieldError(reason, token.position)

    def _expect(self, sign: str) -> None:
        if not self._take(sign):
            raise self._mistake(f"'{sign}'")

    def whole(self) -> Node:
        if self._next.kind == "end":
            raise FieldError("the formula is empty")
        node = self._statement()
        if self._next.kind != "end":
            raise self._mistake("an operator")
        return node

    def _statement(self) -> Node:
        node = self._sum()
        if sign := self._take(*_COMPARISONS):
            node = Node("compare", sign.text, sign.position, (node, self._sum()))
        if not (word := self._take("for")):
            return node
        counter = self._next
        if counter.kind != "name":
            raise self._mistake("the name of a counter")
        self._at += 1
        self._expect("in")
        first = self._sum()
        self._expect("..")
        last = self._sum()
        stride = (self._sum(),) if self._take("by") else ()
        return Node("for", counter.text, word.position, (node, first, last, *stride))

    def _sum(self, signs: str = "+-") -> Node:
        """Terms joined by + and -, each of which is factors joined by * and /."""
        terms, operators = [], ""
        while True:
            terms.append(self._sum("*/") if signs == "+-" else self._factor())
            if not (sign := self._take(*signs)):
                return Node("chain", operators, terms[0].position, tuple(terms)) if operators else terms[0]
            operators += sign.text

    def _factor(self) -> Node:
        self._depth += 1
        if self._depth > limits.FORMULA_NESTING:
            raise FieldError(f"nested deeper than the limit of {limits.FORMULA_NESTING}", self._next.position)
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
            node = self._sum()
            self._expect(")")
            return node
        if token.kind not in ("number", "name"):
            raise self._mistake("a number, a name or '('")
        self._at += 1
        if token.kind == "name" and self._take("["):
            index = self._sum()
            self._expect("]")
            return Node("index", token.text, token.position, (index,))
        if token.kind == "name" and self._take("("):
            return Node("call", token.text, token.position, self._arguments(token.text))
        return token

    def _arguments(self, function: str) -> tuple[Node, ...]:
        arguments, tight = [self._statement()], []
        while comma := self._take(","):
            if self._is_decimal_comma(comma.position) and self._tokens[self._at - 2].kind == "number":
                tight.append(comma.position)
            arguments.append(self._statement())
        # max(1,5) has two arguments, but in max(x, 0,5) and sqrt(0,5) the comma is a decimal one.
        if tight and (len(tight) < len(arguments) - 1 or function not in ("min", "max", "mod", "atan2", "hypot")):
            spaced = ", " in self._text[arguments[0].position : self._next.position]
            if spaced or function != "if":
                raise FieldError(f"{DECIMAL_COMMA} (or put a space after a comma between arguments)", tight[0])
        self._expect(")")
        return tuple(arguments)
