"""What values a formula can take, judged from the variables' bounds. A span may be too wide, but never too narrow."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..errors import FieldError
from ..layout import Variable
from ..name_matching import numbers_of
from .grammar import CONDITIONS, Node
from .operations import CONSTANTS, FUNCTIONS, REDUCTIONS, SPARE_CONSTANTS

#: Values that lie closer together than this are as good as real numbers, since a tolerance may be as large.
_FINEST_GRAIN = Fraction(1, 100_000)
_HIGHEST_EXACT_POWER = 20
_ONE = Fraction(1)
_RISING = ("sqrt", "cbrt", "exp", "log", "ln", "log2", "log10", "tanh", "sinh", "atan", "asinh")
_ROUNDING = ("floor", "ceil", "round", "sign")


class Span(NamedTuple):
    low: float = -math.inf
    high: float = math.inf
    #: Every value is a whole multiple of this. None for real numbers.
    grain: Fraction | None = None

    @property
    def whole(self) -> bool:
        return self.grain is not None and self.grain.denominator == 1

    @property
    def yes_or_no(self) -> bool:
        return self.whole and self.low >= 0 and self.high <= 1


_TRUTH = Span(0, 1, _ONE)
#: What a name stands for: a formula, variables, or numbers.
Meaning = Node | Sequence[Variable] | Sequence[float]


def common_grain(a: Fraction | None, b: Fraction | None) -> Fraction | None:
    if a is None or b is None:
        return None
    return Fraction(math.gcd(a.numerator, b.numerator), math.lcm(a.denominator, b.denominator))


def _span(ends: Iterable[float], grain: Fraction | None = None) -> Span:
    ends = [float(end) for end in ends]
    usable = grain is not None and (grain == 0 or grain >= _FINEST_GRAIN) and grain.numerator.bit_length() < 1000
    if not ends or any(map(math.isnan, ends)):
        ends = [-math.inf, math.inf]
    return Span(min(ends), max(ends), grain if usable else None)


def _union(spans: Sequence[Span]) -> Span:
    grain = reduce(common_grain, [span.grain for span in spans], Fraction(0))
    return _span([end for span in spans for end in span[:2]], grain)


def span_of_numbers(numbers: Iterable[float]) -> Span:
    distinct = {float(number) for number in numbers}
    grains = (abs(Fraction(repr(number))) if math.isfinite(number) else None for number in distinct)
    return _span(distinct, reduce(common_grain, grains, Fraction(0)))


def _of_variable(variable: Variable) -> Span:
    if numbers := variable.values or numbers_of(variable):
        return span_of_numbers(numbers)
    return Span(variable.lower, variable.upper, _ONE if variable.discrete else None)


def _combined(sign: str, a: Span, b: Span) -> Span:
    if sign == "+":
        return _span([a.low + b.low, a.high + b.high], common_grain(a.grain, b.grain))
    if sign == "-":
        return _span([a.low - b.high, a.high - b.low], common_grain(a.grain, b.grain))
    if sign == "*":
        grain = None if a.grain is None or b.grain is None else a.grain * b.grain
        return _span([x * y if x and y else 0 for x in a[:2] for y in b[:2]], grain)
    if b.low <= 0 <= b.high:
        return Span(grain=common_grain(a.grain, b.grain) if sign == "%" else None)
    if sign == "%":
        grain = common_grain(a.grain, b.grain)
        return _span([0, b.high - float(grain or 0) if b.low > 0 else b.low + float(grain or 0)], grain)
    divisible = b.low == b.high and b.grain is not None
    grain = a.grain / abs(Fraction(repr(float(b.low)))) if divisible and a.grain is not None else None
    return _span([x / y for x in a[:2] for y in b[:2]], grain)


def _power(base: Span, exponent: Span) -> Span:
    grain = _ONE if base.whole and exponent.whole and exponent.low >= 0 else None
    natural = exponent.low == exponent.high and exponent.whole and exponent.low >= 0
    if natural and base.grain is not None and exponent.low <= _HIGHEST_EXACT_POWER:
        grain = base.grain ** int(exponent.low)
    if base.low < 0 and not natural:
        return Span(grain=grain)
    bases = [base.low, base.high, 0] if base.low < 0 < base.high else base[:2]
    return _span([np.float64(x) ** y for x in bases for y in exponent[:2]], grain)


def _of_function(name: str, arguments: list[Span]) -> Span:
    first = arguments[0]
    joined = _union(arguments)
    if name == "sqrt":
        first = first._replace(low=max(first.low, 0))
    if name in _RISING or name in _ROUNDING:
        return _span(FUNCTIONS[name][0](np.array(first[:2], float)), _ONE if name in _ROUNDING else None)
    match name:
        case "min" | "max":
            pick = min if name == "min" else max
            return Span(pick(span.low for span in arguments), pick(span.high for span in arguments), joined.grain)
        case "abs":
            return _span([max(first.low, -first.high, 0), max(-first.low, first.high)], first.grain)
        case "if":
            return _union(arguments[1:])
        case "mod":
            return _combined("%", *arguments)
        case "pow":
            return _power(*arguments)
        case "interp":
            return arguments[2]._replace(grain=None)
        case "sum":
            return Span(grain=joined.grain)
    if name in FUNCTIONS and all(span.low == span.high for span in arguments):
        return span_of_numbers([FUNCTIONS[name][0](*(np.float64(span.low) for span in arguments))])
    return Span(-1, 1) if name in ("sin", "cos") else Span()


class Spans:
    """The spans of one problem's names. Few problems need any, so they are worked out only when one is asked for."""

    def __init__(self) -> None:
        self._known: dict[str, Span] = {}
        self._waiting: list[tuple[str, Meaning]] = [(name, [x]) for name, x in (CONSTANTS | SPARE_CONSTANTS).items()]

    def add(self, name: str, meaning: Meaning) -> None:
        self._waiting.append((name, meaning))

    def of(self, node: Node, counters: Mapping[str, np.ndarray] | None = None) -> Span:
        """The span of a formula that has been compiled, and so has no mistakes."""
        with np.errstate(all="ignore"):
            for name, meaning in self._waiting:
                self._known[name] = self._of_meaning(meaning)
            self._waiting.clear()
            return self._of(node, {name: _span(np.unique(each), _ONE) for name, each in (counters or {}).items()})

    def _of_meaning(self, meaning: Meaning) -> Span:
        if isinstance(meaning, Node):
            return self._of(meaning, {})
        return _union([_of_variable(x) if isinstance(x, Variable) else span_of_numbers([x]) for x in meaning])

    def _of(self, node: Node, counters: dict[str, Span]) -> Span:
        if node.kind in CONDITIONS:
            return _TRUTH
        if node.kind == "number":
            return span_of_numbers([float(node.text)])
        if node.kind in ("name", "index"):
            return counters.get(node.text) or self._known.get(node.text, Span())
        if node.kind == "call" and node.text in REDUCTIONS and node.children[0].kind == "for":
            return self._of_loop(node.text, node.children[0], counters)
        parts = [self._of(child, counters) for child in node.children]
        match node.kind:
            case "negate":
                return Span(-parts[0].high, -parts[0].low, parts[0].grain)
            case "power":
                return _power(*parts)
            case "call":
                return _of_function(node.text, parts)
            case "chain":
                span = parts[0]
                for sign, part in zip(node.text, parts[1:], strict=True):
                    span = _combined(sign, span, part)
                return span
        return _union(parts)

    def _of_loop(self, reduction: str, loop: Node, counters: dict[str, Span]) -> Span:
        first, last, *stride = (self._of(child, counters) for child in loop.children[1:])
        body = self._of(loop.children[0], counters | {loop.text: _span([first.low, last.high], _ONE)})
        if reduction in ("min", "max"):
            return body
        if reduction == "sum":
            fewest = 0 if stride else max(last.low - first.high + 1, 0)
            return _combined("*", body, Span(fewest, max(last.high - first.low + 1, 0), _ONE))
        return Span(grain=_ONE if reduction == "prod" and body.whole else None)


def check_index(node: Node, span: Span, size: int) -> None:
    """Refuse `name[index]` unless every index within the variables' bounds is one of the list."""
    name, index = node.text, node.children[0]
    called = f"'{index.text}'" if index.kind == "name" else "the index"
    if not span.whole:
        cure = "make it integer = true" if index.kind == "name" else "put round(...) around it"
        raise FieldError(
            f"{called} must be a whole number to pick from '{name}': {cure}, or use interp(x, [...], [...]) "
            "for values in between",
            index.position,
        )
    if span.low >= 1 and span.high <= size:
        return
    if span.low == 0 and span.high < size:
        cure = f"write {name}[{index.written} + 1]"
    else:
        cure = "change the bounds, or the length of the list"
    raise FieldError(
        f"{called} can run from {span.low:g} to {span.high:g}, but the indices of '{name}' run from 1 to {size}: "
        + cure,
        index.position,
    )
