"""Take a cell such as ~$1.2k or 5.0 ± 0.2 kg apart into its number and what is written around it."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .numbers import NUMBER, batches, shapes, tidy
from .units import CURRENCIES, is_unit, standard

#: These have one meaning. K, M, m and B may as well be kelvin, molar, metres and bytes.
MULTIPLIERS = {"k": 1e3, "thousand": 1e3, "mn": 1e6, "mio": 1e6, "million": 1e6, "bn": 1e9, "billion": 1e9}
DOUBTFUL_MULTIPLIERS = {"K": 1e3, "M": 1e6, "m": 1e6, "B": 1e9}

_PARTS = re.compile(rf"^(?:([^\d\n]*?)({NUMBER}|(?i:inf(?:inity)?)\b)(.*)|.*)$", re.MULTILINE | re.ASCII)
_NUMBER = re.compile(NUMBER, re.ASCII)
_ABOUT = re.compile(r"^(?:[~≈∼]|(?:about|approx|approximately|around|ca|circa|est)\b\.?)", re.IGNORECASE)
_EMPHASIS = re.compile(r"\*\*|__|`|</?(?:b|i|u|em|strong)>|\\textbf\{|\}")
_SPREAD = re.compile(r"\s*\(?(?:±|\+/?-|\$?\\pm\$?)\s*[\d.,]+(?:e[-+]?\d+)?\)?")
_REMARK = re.compile(r"\s*(?:[*†‡]+|\[\w{1,2}\]|\((?:est\.?|approx\.?|estimated?|[\d.,]+)\))$|^[¹²³]$", re.IGNORECASE)
_UNIT = re.compile(r"""(?:[^\W\d]|[%‰°º"″×/$€£¥])[\w%°/·^$€£¥.*-]*(?: [^\W\d][\w/.]*)?""")
_MULTIPLIER = re.compile(r"(k|thousand|[mM]n|[mM]io|[mM]illion|[bB]n|[bB]illion|[KMmB])\b\.?\s*(.*)")


class Affixes(NamedTuple):
    """What stands around a number."""

    sign: float = 1.0
    #: A sure multiplier, and the unit as it was written, which may still turn out to be a multiplier.
    factor: float = 1.0
    unit: str = ""
    spaced: bool = False
    #: Whether marks such as ~, * or ± 0.2 were passed over.
    marked: bool = False

    @property
    def plain(self) -> bool:
        """Whether a spreadsheet would hold the cell as a number, with at most a currency or percent format."""
        return self.factor == 1 and not self.marked and self.unit in ("", "%", "$", "€", "£", "¥")


class Amounts(NamedTuple):
    #: For each cell, its number as text, empty if it has none, and its place among the `affixes`.
    numbers: list[str]
    codes: np.ndarray
    affixes: list[Affixes | None]


def take_apart(cells: Sequence[str] | np.ndarray) -> Amounts:
    """Split cells into their numbers and their affixes. These seldom differ, so each is read only once."""
    import pandas as pd

    numbers: list[str] = []
    surroundings: list[str] = []
    for batch in batches(cells):
        text = "\n".join(batch)
        if text.count("\n") >= len(batch):
            text = "\n".join(cell.replace("\n", " ") for cell in batch)
        text = tidy(text)
        if alike := _with_same_affixes(text):
            numbers += alike[1]
            surroundings += [alike[0]] * len(batch)
            continue
        parts = _PARTS.findall(text)
        numbers += [number for _, number, _ in parts]
        surroundings += [f"{before}\n{after}" if number else "" for before, number, after in parts]
    codes, distinct = pd.factorize(np.array(surroundings, dtype=object))
    affixes = [_affix(*around.split("\n")) if around else None for around in distinct]
    for k in np.flatnonzero(np.array([affix is None for affix in affixes], dtype=bool)[codes]):
        numbers[k] = ""
    return Amounts(numbers, codes, affixes)


def _with_same_affixes(text: str) -> tuple[str, list[str]] | None:
    """The fast way, for lines that all have the same around their number: that, and the numbers."""
    first = _PARTS.match(text)
    if not first or not first[2]:
        return None
    before, after, count = first[1], first[3], text.count("\n") + 1
    framed, joint = f"{after}\n{text}\n{before}", f"{after}\n{before}"
    pieces = framed.split(joint)
    if len(pieces) != count + 2:
        return None
    numbers = pieces[1:-1]
    return (f"{before}\n{after}", numbers) if all(map(_NUMBER.fullmatch, shapes(numbers))) else None


def amount_in(cell: str) -> tuple[str, Affixes] | None:
    """One cell's number and affix."""
    parts = _PARTS.match(tidy(cell.replace("\n", " ")))
    affix = _affix(parts[1], parts[3]) if parts and parts[2] else None
    return (parts[2], affix) if parts and affix else None


@lru_cache(maxsize=4096)
def _affix(before: str, after: str) -> Affixes | None:
    given = (before.strip(), after.strip())
    before, after = _without_marks(before, after)
    marked, spaced = (before, after.strip()) != given, after.startswith(" ")
    after, sign = after.strip(), 1.0
    if "(" in before and ")" in after:
        before, after, sign = before.replace("(", "", 1), after.replace(")", "", 1).strip(), -1.0
    elif "-" in before:
        before, sign = before.replace("-", "", 1), -1.0
    elif after == "-" or (after.endswith("-") and after[:-1].strip() in CURRENCIES):
        after, sign = after[:-1].strip(), -1.0
    currency = before.replace("+", "", 1).strip()
    if currency and currency != "%" and standard(currency) not in CURRENCIES:
        return None
    factor, after = _without_multiplier(after, bool(currency))
    if after and not (_UNIT.fullmatch(after) or is_unit(after)):
        return None
    if currency and after and standard(after) != standard(currency):
        after = currency + after if after.startswith("/") else f"{currency} {after}"
    return Affixes(sign, factor, after or currency, spaced, marked)


def _without_marks(before: str, after: str) -> tuple[str, str]:
    before, after = _EMPHASIS.sub("", before).strip(), _EMPHASIS.sub("", after).rstrip()
    if before[:1] in ("*", "_") and after.endswith(before[0]):
        before, after = before[1:], after[:-1]
    if spread := _SPREAD.search(after):
        # In 5 kg ± 0.2 kg, the second unit is the spread's own.
        after = after[: spread.start()] or after[spread.end() :]
    return _ABOUT.sub("", before).strip(), _REMARK.sub("", after)


def _without_multiplier(after: str, is_money: bool) -> tuple[float, str]:
    found = _MULTIPLIER.fullmatch(after)
    if not found:
        return 1.0, after
    word, rest = found.groups()
    if word in DOUBTFUL_MULTIPLIERS:
        sure = is_money or standard(rest) in CURRENCIES or (word in "KM" and rest[:1].isalpha())
        return (DOUBTFUL_MULTIPLIERS[word], rest) if sure else (1.0, after)
    return MULTIPLIERS[word.lower()], rest
