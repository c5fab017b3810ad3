"""Read a column of numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from .. import InputError
from ..text import fortran_float

MISSING = {"", "-", "--", "—", "–", "?", "na", "n/a", "#n/a", "nan", "null", "none", "#value!", "#div/0!", "#num!"}
_FULL_WIDTH = {chr(ord(sign) + 0xFEE0): sign for sign in "0123456789.,+-()eE"}
_ORNAMENTS = str.maketrans(_FULL_WIDTH | {"−": "-", "–": "-"} | dict.fromkeys("$€£¥￥%％"))
_GROUPING = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_NUMBER = re.compile(
    r"[-+]?(?:\d{1,3}(?:,\d{2,3})*,\d{3}(?:\.\d*)?|\d{1,3}(?:\.\d{3})+(?:,\d*)?|\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][-+]?\d+)?"
    r"|[-+]?(?i:inf|infinity)",
    re.ASCII,
)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")


def bare(cell: str) -> str:
    """The number in a cell, without spaces, currency or brackets for minus; empty if it is not one."""
    text = _GROUPING.sub("", cell.translate(_ORNAMENTS).strip())
    text = f"-{text[1:-1]}" if text[:1] == "(" and text[-1:] == ")" else f"-{text[:-1]}" if text[-1:] == "-" else text
    return text if _NUMBER.fullmatch(text) else ""


def decimal_marks(numbers: Iterable[str]) -> set[str]:
    """The decimal marks that these numbers prove to be in use. 1,234 and 1.234 prove nothing."""
    marks = set()
    for text in numbers:
        last = max(text.rfind(","), text.rfind("."))
        if last >= 0 and not _EITHER.fullmatch(text):
            mark = text[last]
            marks.add(mark if text.count(mark) == 1 else "." if mark == "," else ",")
    return marks


def plain_numbers(cells: Sequence[str]) -> np.ndarray | None:
    """The fast way, for a column that Python reads as it stands and that is not empty."""
    if "_" in "".join(cells):
        return None
    try:
        numbers = np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return None
    return None if np.isnan(numbers).all() else numbers


def to_numbers(texts: Sequence[str], mark: str | None, name: str, lines: Sequence[int]) -> np.ndarray:
    """Bare numbers as floats, NaN where empty. Without a known decimal `mark`, 1,234 is refused."""
    numbers = np.full(len(texts), np.nan)
    for k, text in enumerate(texts):
        if not text:
            continue
        either = _EITHER.fullmatch(text)
        own = decimal_marks([text]) or {mark}
        if (either and mark is None) or (mark and own != {mark}):
            cause = (
                "could be a decimal or a thousands separator" if either else "is not the decimal mark of the other rows"
            )
            raise InputError(
                f"line {lines[k]}, column '{name}': the separator in '{text}' {cause}. "
                "Say which decimal mark the file uses (--decimal), or write all numbers alike"
            )
        numbers[k] = fortran_float(text.replace("." if own == {","} else ",", "").replace(",", "."))
    return numbers
