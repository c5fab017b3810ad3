"""Formulas as MathML, which browsers draw by themselves, offline."""

import re
from html import escape

from .formula import Node, parse

_SIGNS = {"+": "+", "-": "−", "*": "·", "<=": "≤", ">=": "≥", "==": "=", "<": "&lt;", ">": "&gt;"}


def typeset(text: str, name: str = "") -> str:
    """A formula, after `name =` if a name is given. Its top-level terms can wrap to new lines."""
    tree = parse(text)
    parts = _terms(tree) if tree.kind == "chain" else [_markup(tree)]
    if tree.kind == "compare":
        left, right = tree.children
        parts = [*(_terms(left) if left.kind == "chain" else [_markup(left)]), _sign(tree.text) + _markup(right)]
    head = [_name(name) + _sign("==")] if name else []
    return " ".join(f'<math displaystyle="true">{part}</math>' for part in head + parts)


def _sign(text: str) -> str:
    return f'<mo form="infix">{_SIGNS[text]}</mo>'


def _fenced(markup: str, left: str = "(", right: str = ")") -> str:
    return f"<mrow><mo>{left}</mo>{markup}<mo>{right}</mo></mrow>"


def _name(text: str) -> str:
    if numbered := re.fullmatch(r"([^\W\d])(\d+)", text):
        return f"<msub><mi>{escape(numbered[1])}</mi><mn>{numbered[2]}</mn></msub>"
    return f"<mi>{escape('π' if text == 'pi' else text)}</mi>"


def _is_sum(node: Node) -> bool:
    return node.kind == "negate" or (node.kind == "chain" and node.text[0] in "+-")


def _factor(node: Node) -> str:
    return _fenced(_markup(node)) if _is_sum(node) else _markup(node)


def _product(factors: list[Node]) -> str:
    if len(factors) == 1:
        return _markup(factors[0])
    parts = [_factor(node) if k or node.kind != "negate" else _markup(node) for k, node in enumerate(factors)]
    return f"<mrow>{_sign('*').join(parts)}</mrow>"


def _terms(node: Node) -> list[str]:
    first, *rest = node.children
    pairs = list(zip(node.text, rest, strict=True))
    if node.text[0] in "+-":
        return [_markup(first), *(_sign(sign) + _factor(term) for sign, term in pairs)]
    above = _product([first, *(term for sign, term in pairs if sign == "*")])
    below = [term for sign, term in pairs if sign == "/"]
    return [f"<mfrac>{above}{_product(below)}</mfrac>" if below else above]


def _range(loop: Node) -> tuple[str, str]:
    _, first, last, *stride = map(_markup, loop.children)
    by = f"<mtext>&nbsp;by&nbsp;</mtext>{stride[0]}" if stride else ""
    return f"<mrow>{_name(loop.text)}<mo>=</mo>{first}{by}</mrow>", last


def _call(node: Node) -> str:
    if node.children[0].kind == "for":
        loop = node.children[0]
        sign = {"sum": "<mo>∑</mo>", "prod": "<mo>∏</mo>"}.get(node.text, _name(node.text))
        return f"<mrow><munderover>{sign}{''.join(_range(loop))}</munderover>{_factor(loop.children[0])}</mrow>"
    arguments = "<mo>,</mo>".join(map(_markup, node.children))
    if node.text == "sqrt":
        return f"<msqrt>{arguments}</msqrt>"
    return (
        _fenced(arguments, "|", "|")
        if node.text == "abs"
        else f"<mrow><mi>{escape(node.text)}</mi>{_fenced(arguments)}</mrow>"
    )


def _markup(node: Node) -> str:
    children = node.children
    match node.kind:
        case "number":
            digits, _, power = node.text.partition("e")
            return (
                f"<mrow><mn>{digits}</mn><mo>×</mo><msup><mn>10</mn><mn>{power}</mn></msup></mrow>"
                if power
                else f"<mn>{digits}</mn>"
            )
        case "name":
            return _name(node.text)
        case "index":
            return f"<msub>{_name(node.text)}{_markup(children[0])}</msub>"
        case "negate":
            return f"<mrow><mo>−</mo>{_factor(children[0])}</mrow>"
        case "power":
            base = _markup(children[0])
            base = base if children[0].kind in ("name", "index", "number") else _fenced(base)
            return f"<msup>{base}{_markup(children[1])}</msup>"
        case "chain":
            return f"<mrow>{''.join(_terms(node))}</mrow>"
        case "compare":
            return f"<mrow>{_markup(children[0])}{_sign(node.text)}{_markup(children[1])}</mrow>"
        case "call":
            return _call(node)
    first, last = _range(node)
    return f"<mrow>{_markup(children[0])}<mtext>&nbsp;for&nbsp;</mtext>{first}<mo>…</mo>{last}</mrow>"
