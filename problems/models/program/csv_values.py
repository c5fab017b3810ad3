"""Read a cell in the last row of a table that a program wrote."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from ...errors import InputError
from ...labels import find, split_unit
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
#: Only this could be thousands as well.
_AMBIGUOUS_COMMA = re.compile(r"[-+−]?[1-9]\d{0,2},\d{3}(?![\deE])")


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
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip().strip("'\"").strip() for cell in cells]


def _position(column: str, names: list[str]) -> int | None:
    try:
        return find(column.strip(), names)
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
                found = _cell(cells[k], f"column '{names[k]}' in {log.place(row)}", notation)
                return found._replace(unit=found.unit or split_unit(names[k])[1])
        if not misfit and any(_position(column, names) is not None for names, _ in _splits(header.text, header.text)):
            cause = "the last row does not fit the header" if row.number > header.number else "the table has no rows"
            misfit = f"{cause}\nSee {log.place(row)}"
    first = next(log.after(0), None)
    raise Unreadable(misfit or f"{log.title} has no column '{column}'" + (f"\nSee {log.place(first)}" if first else ""))


def _cell(text: str, place: str, notation: Notation) -> PrintedNumber:
    if re.search(r"\d\s+[-+]?\.?\d", text):
        raise Unreadable(f"its cell could be one number or two\nSee {place}")
    if not notation.decimal and re.match(r"[-+−]?\d+,\d+(?![\d,.])", text) and not _AMBIGUOUS_COMMA.match(text):
        notation = notation._replace(decimal=",")
    return reading(text, place, notation)
