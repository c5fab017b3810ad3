"""Numbers as people and spreadsheets write them, and the words that they write in their place."""

import re
from collections.abc import Iterator, Sequence
from enum import Enum

import numpy as np

from .. import InputError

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


class Word(Enum):
    """What a cell may say in place of a value, with the ways to say it."""

    BLANK = ("", "-", "--", "–", "—", "?")
    PENDING = ("pending", "tbd", "todo", "waiting", "running", "not measured", "unmeasured")
    FAILED = ("failed", "fail", "failure", "error", "broken", "broke", "crashed", "nan")
    DROPPED = ("dropped", "drop", "skip", "skipped", "cancelled", "canceled")
    #: It says that there is no value, but not whether one will come.
    MISSING = ("na", "n/a", "n.a", "null", "none", "<na>", "nat", "#n/a", "#value", "#div/0", "#num", "#ref", "#name?")


_WORDS = {spelling: word for word in Word for spelling in word.value}
_MISSING = {"nan", *Word.BLANK.value, *(word + end for word in Word.MISSING.value for end in ("", ".", "!"))}


class DecimalMarkError(InputError):
    """A number has no one meaning until the person says which decimal mark the file uses."""

    REMEDY = "Say which decimal mark the file uses, or write all numbers alike"

    def __init__(self, place: str, column: str, cell: str, cause: str) -> None:
        super().__init__(place, column, cell, cause)
        self.cell = cell
        self.cause = cause
        self.doubt = f"{place}, column '{column}': the separator in {cell} {cause}"

    def __str__(self) -> str:
        return f"{self.doubt}. {self.REMEDY}"


def word_in(cell: str) -> Word | None:
    return _WORDS.get(cell.strip().casefold().rstrip(".!"))


def fortran_float(text: str) -> float:
    """A number as programs print it, including 1.0D+03 and the 1.0+100 of a full exponent field."""
    return float(re.sub(r"(?<=[0-9.])(?:[dD]([-+]?[0-9]+)|([-+][0-9]{3}))$", r"e\1\2", text))


def batches(cells: Sequence[str] | np.ndarray) -> Iterator[list[str]]:
    for start in range(0, len(cells), BATCH):
        batch = cells[start : start + BATCH]
        yield batch.tolist() if isinstance(batch, np.ndarray) else list(batch)


def is_missing(cell: str) -> bool:
    return cell.strip().casefold() in _MISSING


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
