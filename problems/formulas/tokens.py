"""Cut a formula into numbers, names, quoted texts and signs, whichever way these were typed or pasted."""

import re
from typing import NamedTuple

KEYWORDS = ("for", "in", "by")
WORD = r"[^\W\d⁰¹²³⁴-⁹][^\W⁰¹²³⁴-⁹]*"
_SAME_SIGN = {
    "−": "-", "–": "-", "—": "-", "×": "*", "·": "*", "⋅": "*", "∗": "*", "÷": "/", "**": "^",
    "≤": "<=", "⩽": "<=", "≦": "<=", "=<": "<=", "≥": ">=", "⩾": ">=", "≧": ">=", "=>": ">=", "…": "..",
    "=": "==", "≠": "!=", "<>": "!=", "~=": "!=", "&&": "and", "&": "and", "||": "or", "!": "not",
}  # fmt: skip
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eEdD][-+−]?[0-9]+)?)"
    rf"|(?P<name>{WORD}(?:\.{WORD})?)|(?P<raised>⁻?[⁰¹²³⁴-⁹]+)"
    r"""|(?P<text>"[^"]*"|'[^']*'|[“„][^“”]*[”“]|‘[^’]*’)"""
    r"|(?P<sign>\*\*|[<>=!~]=|=[<>]|<>|&&|\|\||\.\.|\S)"
)


class Token(NamedTuple):
    #: "number", "name", "text", "sign" or "end".
    kind: str
    text: str
    position: int


def tokens_of(text: str) -> list[Token]:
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
            tokens.append(Token("sign" if word in KEYWORDS else kind, _SAME_SIGN.get(word, word), at))
    return [*tokens, Token("end", "", len(text))]
