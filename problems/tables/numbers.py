"""Digits as people and spreadsheets write them: decimal marks, groups of thousands, exponents."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from .. import InputError
from ..text_files import fortran_float

MISSING = {"", "-", "--", "—", "–", "?", "na", "n/a", "n.a.", "nan", "null", "none", "<na>", "nat"}
MISSING |= {"#n/a", "#value!", "#div/0!", "#num!", "#ref!", "#name?"}
#: So many cells go into one call of compiled code, which keeps other threads waiting. They also fit the cache.
BATCH = 2_000

NUMBER = (
    r"(?:\d{1,3}(?:,\d{2,3})*,\d{3}(?:\.\d*)?|\d{1,3}(?:\.\d{3})+(?:,\d*)?(?!\d)|\d+(?:[.,]\d*)?|[.,]\d+)"
    r"(?:[eEdD][-+]?\d+)?(?![.,]?\d)"
)
_FULL_WIDTH = {chr(ord(sign) + 0xFEE0): sign for sign in "0123456789.,+-()eE%:$"}
_LOOKALIKES = (
    _FULL_WIDTH | dict.fromkeys("−–‐‑", "-") | dict.fromkeys("\u00a0\u202f\u2009", " ") | {"￥": "¥", "’": "'"}
)
_LOOKALIKES |= dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
_GROUPING = re.compile(r"[ '](?<=\d.)(?=\d{3}(?!\d))")
_SHAPE = str.maketrans("0123456789\0", "11111111110")
_EITHER = re.compile(r"^[1-9]\d{0,2}[.,]\d{3}$", re.MULTILINE)
#: By decimal mark, a number that proves it: one that has it last and once, or has the other one twice.
_PROOF = {
    mark: re.compile(
        rf"^(?![1-9]\d{{0,2}}[.,]\d{{3}}$)(?:[^{mark}\n]*[{mark}][^.,\n]*|[^.,\n]*(?:[{other}][^.,\n]*){{2,}})$",
        re.MULTILINE,
    )
    for mark, other in (".,", ",.")
}


class DecimalMarkError(InputError):
    """A number has no one meaning until the person says which decimal mark the file uses."""


def batches(cells: Sequence[str] | np.ndarray) -> Iterator[list[str]]:
    for start in range(0, len(cells), BATCH):
        batch = cells[start : start + BATCH]
        yield batch.tolist() if isinstance(batch, np.ndarray) else list(batch)


def is_missing(cell: str) -> bool:
    return cell.strip().casefold() in MISSING


def tidy(text: str) -> str:
    """The text with ordinary digits, signs and spaces, and with no gaps between groups of thousands."""
    if not text.isascii():
        for odd, ordinary in _LOOKALIKES.items():
            text = text.replace(odd, ordinary)
    return _GROUPING.sub("", text)


def shapes(numbers: list[str]) -> set[str]:
    """The numbers with 1 for each digit but a leading zero. Many numbers have few shapes, which are quick to check."""
    text = "\n".join(["", *numbers]).replace("\n0", "\n\0")
    return set(text.translate(_SHAPE).split("\n")[1:])


def decimal_marks(numbers: Sequence[str]) -> set[str]:
    """The decimal marks that these unsigned numbers prove to be in use. 1,234 and 1.234 prove nothing."""
    found = set().union(*map(shapes, batches(numbers)))
    return {mark for mark, proof in _PROOF.items() if any(map(proof.match, found))}


def plain_numbers(cells: np.ndarray, mark: str = ".") -> np.ndarray | None:
    """The fast way, for a column that Python reads as it stands and that is not empty."""
    parts = []
    for batch in batches(cells):
        text = "\0".join(batch)
        if "_" in text or (mark == "," and "." in text):
            return None
        try:
            parts.append(_floats(batch if mark == "." else text.replace(",", ".").split("\0")))
        except ValueError:
            return None
    numbers = np.concatenate(parts) if parts else np.empty(0)
    return None if np.isnan(numbers).all() else numbers


def _floats(texts: list[str]) -> np.ndarray:
    try:
        return np.array(texts, dtype=float)
    except ValueError:
        return np.array(["nan" if is_missing(text) else text for text in texts], dtype=float)


def first_doubt(numbers: Sequence[str], mark: str | None) -> tuple[int, str] | None:
    """The position of the first number that `mark` does not settle, and what is wrong with its separator."""
    if mark is None:
        pattern, cause = _EITHER, "could be a decimal or a thousands separator"
    else:
        pattern, cause = _PROOF["," if mark == "." else "."], "is not the decimal mark of the other rows"
    position = next((k for k, number in enumerate(numbers) if pattern.match(number)), None)
    return None if position is None else (position, cause)


def to_numbers(numbers: Sequence[str], mark: str) -> np.ndarray:
    """Numbers that agree on their decimal mark as floats, NaN where empty."""
    parts = [np.empty(0)]
    for batch in batches(numbers):
        texts = "\n".join(batch).replace("." if mark == "," else ",", "").replace(",", ".").split("\n")
        try:
            parts.append(_floats(texts))
        except ValueError:
            parts.append(np.array([fortran_float(text or "nan") for text in texts]))
    return np.concatenate(parts)


def to_number(number: str, mark: str = ".") -> float:
    """One number by the decimal mark that it proves, or else by `mark`."""
    return float(to_numbers([number], min(decimal_marks([number]), default=mark))[0])
