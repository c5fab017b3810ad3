"""One cell of a sheet of results as a setting or as a measurement."""

import math
import sys
from collections.abc import Iterable
from decimal import Decimal
from enum import Enum
from numbers import Real
from typing import Any

import numpy as np

from ...problems import InputError, Variable
from ...problems.errors import listed
from ...problems.labels import choice_position
from ...problems.tables.amounts import amount_in
from ...problems.tables.numbers import decimal_marks, first_doubt, tidy, to_numbers
from ...problems.tables.typed_values import read_typed


class Word(Enum):
    """What a cell may say in place of a number, with the ways to say it."""

    BLANK = ("", "-", "--", "–", "—", "?", "pending", "tbd", "todo", "waiting", "running")
    FAILED = ("failed", "fail", "failure", "error", "broken", "broke", "crashed", "nan")
    DROPPED = ("dropped", "drop", "skip", "skipped", "cancelled", "canceled")


_WORDS = {spelling: word for word in Word for spelling in word.value}
_TRUTHS = {"yes": 1.0, "true": 1.0, "no": 0.0, "false": 0.0}


def word_in(cell: Any) -> Word | None:
    """From Python, a value that is missing or not finite is a failure."""
    if isinstance(cell, str):
        return _WORDS.get(cell.strip().casefold().rstrip(".!"))
    if cell is None or ("pandas" in sys.modules and cell is sys.modules["pandas"].NA):
        return Word.FAILED
    return Word.FAILED if isinstance(cell, Real) and not math.isfinite(cell) else None


class CellReader:
    """One cell's 0,5 settles another's 1,234, so it is shown all `cells` that should hold numbers."""

    def __init__(self, cells: Iterable[Any], delimiter: str = "") -> None:
        numbers = [amount[0] for cell in cells if isinstance(cell, str) and (amount := amount_in(cell))]
        marks = decimal_marks(numbers)
        if not marks and delimiter != ";" and not any("," in number for number in numbers):
            marks = {"."}
        self._mark = min(marks) if len(marks) == 1 else None
        #: The cells such as 1,234 whose separator was taken for that of thousands.
        self.grouped: list[str] = []

    def number(self, cell: Any, unit: str = "") -> float:
        if isinstance(cell, Real | Decimal | np.bool_):
            return float(cell)
        if not isinstance(cell, str):
            raise InputError(f"{cell!r:.40} is not a number")
        if (truth := _TRUTHS.get(cell.strip().casefold())) is not None:
            return truth
        if not (amount := amount_in(cell)):
            raise InputError(f"'{cell:.40}' is not a number")
        exact = tidy(cell).replace(amount[0], repr(self._digits(amount[0])), 1)
        try:
            return read_typed(exact, unit)
        except InputError:
            raise InputError(f"'{cell:.40}' is not a number{f' in {unit}' if unit else ' without a unit'}") from None

    def _digits(self, digits: str) -> float:
        mark = min(decimal_marks([digits]), default=self._mark)
        if first_doubt([digits], None):
            if mark is None:
                raise InputError(
                    f"the separator in '{digits}' could be a decimal or a thousands separator: "
                    f"write {digits}0 or {digits.replace(',', '').replace('.', '')}"
                )
            if mark not in digits:
                self.grouped.append(digits)
        return float(to_numbers([digits], mark or ".")[0])

    def setting(self, cell: Any, variable: Variable) -> float | None:
        """None for a blank cell."""
        if variable.choices and (position := self._choice(cell, variable)) is not None:
            return float(position)
        if word := word_in(cell):
            if word is Word.BLANK or not isinstance(cell, str):
                return None
            raise InputError(f"'{cell:.40}' belongs in the column of a measured value")
        if variable.choices:
            raise InputError(f"'{cell!s:.40}' is none of {listed(variable.choices, 12)}")
        return self.number(cell, variable.unit)

    def _choice(self, cell: Any, variable: Variable) -> int | None:
        """A spreadsheet may have given a choice such as 0.5 a decimal comma."""
        position = choice_position(variable, cell)
        return choice_position(variable, str(cell).replace(",", ".")) if position is None else position

    def measurement(self, cell: Any, unit: str) -> float | Word:
        if word := word_in(cell):
            return word
        try:
            return self.number(cell, unit)
        except InputError as error:
            if isinstance(cell, str) and not amount_in(cell):
                raise InputError(f"{error}. Write a number, or failed, or leave it blank until it is known") from None
            raise
