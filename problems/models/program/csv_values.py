"""Read a cell in the last row of a table that a program wrote."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from ...errors import InputError
from ...name_matching import find, split_unit
from ...tables.amounts import Affixes, amount_in
from ...tables.delimiters import split_at
from ...tables.header import tidy_header
from ...tables.numbers import decimal_marks, tidy, to_number
from ...tables.unit_conversion import without_dust
from ...tables.units import ratio
from ...tables.yes_no_and_levels import truth_in
from .log import Log, LogLine
from .named_values import BRACKETS
from .printed_numbers import Notation, PrintedNumber, Unreadable, reading

#: A line with a letter or a digit that is no comment.
_ROW = re.compile(r"^(?![ \t]*(?:[#%!]|//)).*[^\W_]", re.MULTILINE)
_COMMENT_SIGN = re.compile(r"^\s*(?:[#%!]+|//)")
#: A comma comes last, since between the others it may be a decimal mark.
_DELIMITERS = ("\t", ";", "|", ",")
_SPACED = (re.compile(r"\S+(?: \S+)*"), re.compile(rf'"[^"]*"|\S+(?:\s+(?:{BRACKETS})(?!\S))?'))
#: So many lines that hold a column's name are tried as the header.
_HEADERS = 50


def _splits(header: str, row: str) -> Iterator[tuple[list[str], list[str]]]:
    """The ways to cut both into equally many cells."""
    header = _COMMENT_SIGN.sub("", header)
    for delimiter in _DELIMITERS:
        if delimiter in header and not (delimiter == "," and ";" in re.sub(r'"[^"]*"', "", row)):
            names, cells = (_cells(text, delimiter) for text in (header, row))
            while names and not names[-1]:
                names.pop()
            if len(cells) >= len(names) and not any(cells[len(names) :]):
                yield names, cells
    for pattern in _SPACED:
        names, cells = ([cell.strip('"') for cell in pattern.findall(text)] for text in (header, row))
        if len(names) == len(cells) and (len(names) == 1 or not re.search(r"[,;|]", re.sub(BRACKETS, "", header))):
            yield names, cells


def _cells(text: str, delimiter: str) -> list[str]:
    with suppress(InputError):
        for _, cells in split_at(delimiter, [text]):
            return [cell.strip().strip("'\"").strip() for cell in cells]
    return []


def _position(column: str, names: list[str]) -> int | None:
    try:
        return find(column.strip(), list(map(tidy_header, names)))
    except InputError:
        raise Unreadable(f"several columns could be '{column}': give its whole title, or its position") from None


def _last_row(log: Log) -> LogLine:
    if not (row := next(log.backwards(_ROW), None)):
        raise Unreadable(f"{log.title} has no rows")
    return row


def _end_of_table(log: Log, header: LogLine) -> LogLine:
    """Among other output, a table ends at an empty line or at one without numbers."""
    row = header
    for line in log.after(header.number):
        if re.search(r"\d|\b(?i:nan|inf)\b", line.text):
            row = line
        elif row is not header:
            break
    return row


def last_cell(log: Log, column: str | int, notation: Notation, among_text: bool) -> PrintedNumber:
    """`column` is a title, or a position from 1."""
    if isinstance(column, int):
        row = _last_row(log)
        for _, cells in _splits(row.text, row.text):
            if 1 < len(cells) >= column or column == len(row.text.split()) == 1:
                return _cell(cells[column - 1], f"column {column} in {log.place(row)}", notation)
        raise Unreadable(f"the last row has no column {column}\nSee {log.place(row)}")
    word = max(re.split(r"[\s_]+", column), key=len)
    misfit = ""
    for header in islice(log.backwards(re.compile(re.escape(word), re.IGNORECASE), word), _HEADERS):
        row = _end_of_table(log, header) if among_text else _last_row(log)
        for names, cells in _splits(header.text, row.text) if row.number > header.number else ():
            if (k := _position(column, names)) is not None:
                return _cell(cells[k], f"column '{names[k]}' in {log.place(row)}", notation, split_unit(names[k])[1])
        if not misfit and any(_position(column, names) is not None for names, _ in _splits(header.text, header.text)):
            cause = "the last row does not fit the header" if row.number > header.number else "the table has no rows"
            misfit = f"{cause}\nSee {log.place(row)}"
    first = next(log.after(0), None)
    raise Unreadable(misfit or f"{log.title} has no column '{column}'" + (f"\nSee {log.place(first)}" if first else ""))


def _cell(text: str, place: str, notation: Notation, unit: str = "") -> PrintedNumber:
    """A cell as any table's, in the `unit` of its header. What is in doubt is left to a program's stricter rules."""
    if re.search(r"\d\s+[-+]?\.?\d", text):
        raise Unreadable(f"its cell could be one number or two\nSee {place}")
    if not unit and (truth := truth_in(text)) is not None:
        return PrintedNumber(truth, "", place, "A program's yes or true is read as 1, and its no or false as 0.")
    digits, affixes = amount_in(text) or ("", Affixes())
    marks = decimal_marks([digits]) | set(notation.decimal)
    if digits and len(marks) < 2 and (marks or "," not in digits):
        value = to_number(digits, min(marks, default="."))
        if affixes.plain:
            return PrintedNumber(affixes.sign * value, affixes.unit or unit, place)
        text, notation = tidy(text).replace(digits, repr(value), 1), notation._replace(decimal="")
    found = reading(text, place, notation)
    if found.unit and (factor := ratio(found.unit, unit)):
        return found._replace(value=found.value if factor == 1 else without_dust(found.value * factor), unit=unit)
    return found._replace(unit=found.unit or unit)
