"""Formulas as MathML, which browsers draw by themselves, offline."""

import re
from html import escape

from .grammar import CONDITIONS, Node, parse

_SIGNS = {"+": "+", "-": "−", "*": "·", "<=": "≤", ">=": "≥", "==": "=", "!=": "≠", "<": "&lt;", ">": "&gt;"}


def typeset(text: str, name: str = "") -> str:
    """A formula, after `name =` if a name is given. Its top-level terms can wrap to new lines."""
    tree = parse(text)
    parts = _pieces(tree)
    if name and tree.kind in CONDITIONS:
        parts = [_fenced(_markup(tree))]
    head = [_name(name) + _sign("==")] if name else []
    return " ".join(f'<math displaystyle="true">{part}</math>' for part in head + parts)


def _pieces(node: Node) -> list[str]:
    """The parts of a formula between which a line may break."""
    if node.kind == "chain":
        return _terms(node)
    if node.kind == "compare":
        first, *rest = node.children
        later = [_sign(sign) + _operand(side) for sign, side in zip(node.text.split(), rest, strict=True)]
        return [*(_terms(first) if first.kind == "chain" else [_operand(first)]), *later]
    if node.kind in ("and", "or"):
        first, *rest = map(_condition, node.children)
        return [first, *(f"<mtext>&nbsp;{node.kind}&nbsp;</mtext>{part}" for part in rest)]
    return [_markup(node)]


def _operand(node: Node) -> str:
    return _fenced(_markup(node)) if node.kind in CONDITIONS else _markup(node)


def _condition(node: Node) -> str:
    return _fenced(_markup(node)) if node.kind in ("and", "or") else _markup(node)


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
    is_remainder = node.kind == "chain" and "%" in node.text
    return _fenced(_markup(node)) if _is_sum(node) or is_remainder else _operand(node)


def _product(factors: list[Node]) -> str:
    if len(factors) == 1:
        return _operand(factors[0])
    parts = [_factor(node) if k or node.kind != "negate" else _markup(node) for k, node in enumerate(factors)]
    return f"<mrow>{_sign('*').join(parts)}</mrow>"


def _terms(node: Node) -> list[str]:
    first, *rest = node.children
    pairs = list(zip(node.text, rest, strict=True))
    if node.text[0] in "+-":
        return [_operand(first), *(_sign(sign) + _factor(term) for sign, term in pairs)]
    if "%" in node.text:
        return [_remainder(node)]
    above = _product([first, *(term for sign, term in pairs if sign == "*")])
    below = [term for sign, term in pairs if sign == "/"]
    return [f"<mfrac>{above}{_product(below)}</mfrac>" if below else above]


def _remainder(node: Node) -> str:
    """A product with % in it, on one line, and with brackets that show its order."""
    markup = _factor(node.children[0])
    for k, (sign, term) in enumerate(zip(node.text, node.children[1:], strict=True)):
        if k and "%" in (sign, node.text[k - 1]):
            markup = _fenced(markup)
        operator = {"%": "<mtext>&nbsp;mod&nbsp;</mtext>", "/": "<mo>/</mo>", "*": _sign("*")}[sign]
        markup += operator + (_fenced(_markup(term)) if term.kind == "chain" else _factor(term))
    return f"<mrow>{markup}</mrow>"


def _range(loop: Node) -> tuple[str, str]:
    _, first, last, *stride = map(_markup, loop.children)
    by = f"<mtext>&nbsp;by&nbsp;</mtext>{stride[0]}" if stride else ""
    return f"<mrow>{_name(loop.text)}<mo>=</mo>{first}{by}</mrow>", last


def _call(node: Node) -> str:
    if node.children[0].kind == "for":
        loop = node.children[0]
        sign = {"sum": "<mo>∑</mo>", "prod": "<mo>∏</mo>"}.get(node.text, _name(node.text))
        body = _fenced(_markup(loop.children[0])) if node.text in ("min", "max") else _factor(loop.children[0])
        return f"<mrow><munderover>{sign}{''.join(_range(loop))}</munderover>{body}</mrow>"
    if node.text == "pow" and len(node.children) == 2:
        return _markup(node._replace(kind="power"))
    arguments = "<mo>,</mo>".join(map(_markup, node.children))
    if node.text == "sqrt":
        return f"<msqrt>{arguments}</msqrt>"
    if node.text == "abs":
        return _fenced(arguments, "|", "|")
    return f"<mrow><mi>{escape(node.text)}</mi>{_fenced(arguments)}</mrow>"


def _markup(node: Node) -> str:
    children = node.children
    match node.kind:
        case "number":
            digits, _, power = node.text.partition("e")
            number = f"<mn>{digits}</mn>"
            return f"<mrow>{number}<mo>×</mo><msup><mn>10</mn><mn>{power}</mn></msup></mrow>" if power else number
        case "name":
            return _name(node.text)
        case "text":
            return f"<mtext>“{escape(node.text)}”</mtext>"
        case "list":
            return _fenced("<mo>,</mo>".join(map(_markup, children)), "[", "]")
        case "not":
            return f"<mrow><mtext>not&nbsp;</mtext>{_operand(children[0])}</mrow>"
        case "index":
            return f"<msub>{_name(node.text)}{_markup(children[0])}</msub>"
        case "negate":
            return f"<mrow><mo>−</mo>{_factor(children[0])}</mrow>"
        case "power":
            base = _markup(children[0])
            base = base if children[0].kind in ("name", "index", "number") else _fenced(base)
            return f"<msup>{base}{_markup(children[1])}</msup>"
        case "chain" | "compare" | "and" | "or":
            return f"<mrow>{''.join(_pieces(node))}</mrow>"
        case "call":
            return _call(node)
    first, last = _range(node)
    return f"<mrow>{_markup(children[0])}<mtext>&nbsp;for&nbsp;</mtext>{first}<mo>…</mo>{last}</mrow>"
