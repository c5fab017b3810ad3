"""The state behind a form, which holds each field as it was typed, and the numbers that those texts mean."""

import math
import re
from collections.abc import Mapping
from typing import Any

import param

from ...problems import InputError

_GROUPED = re.compile(r"[1-9]\d{0,2}([,_ \u00a0\u202f]\d{3})+", re.ASCII)
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+", re.ASCII)


class Fields(param.Parameterized):
    """Each text, tick and list of texts among its parameters is the field of that name."""

    def take(self, fields: Mapping[str, Any]) -> None:
        """Set the parameters that these fields stand for, and pass over the others."""
        kinds = {param.String: str, param.Boolean: bool, param.List: list}
        known = {name: kinds.get(type(each)) for name, each in self.param.objects(False).items() if name != "name"}
        self.param.update({name: value for name, value in fields.items() if type(value) is known.get(name)})


def _number(text: str) -> float:
    text = text.strip()
    if _GROUPED.fullmatch(text):
        text = re.sub(r"\D", "", text)
    elif _DECIMAL_COMMA.fullmatch(text):
        text = text.replace(",", ".")
    try:
        return int(text) if re.fullmatch(r"\d{1,30}", text, re.ASCII) else float(text)
    except ValueError:
        return math.nan


def _refusal(label: str, wanted: str, text: str) -> InputError:
    return InputError(f"“{label}” must be {wanted}" + (f", not “{text[:40]}”" if text.strip() else ""))


def whole_number(label: str, text: str, least: int, most: int) -> int:
    """What was typed into the field with this label. 1e3 and 1,000 are a thousand."""
    # 1,00 is a slip, and 1.000 is a thousand in many countries.
    value = math.nan if re.fullmatch(r"\d+(,\d\d?|\.\d{3})", text.strip()) else _number(text)
    if not (least <= value <= most and value % 1 == 0):
        raise _refusal(label, f"a whole number from {least:,} to {most:,}", text)
    return int(value)


def amount(label: str, text: str, *, zero: bool = False, most: float = math.inf) -> float:
    """What was typed into the field with this label, which must be above 0, unless `zero` is allowed."""
    value = _number(text)
    if not (math.isfinite(value) and (value >= 0 if zero else value > 0) and value <= most):
        wanted = "a number, 0 or more" if zero else "a number above 0"
        raise _refusal(label, wanted + (f" and at most {most:g}" if most < math.inf else ""), text)
    return float(value)


def as_typed(value: float | None) -> str:
    """The text for a field that holds this number, or none."""
    return "" if value is None else repr(value).removesuffix(".0")
