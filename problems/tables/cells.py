"""Split a table file into rows of text cells, whatever its format."""

import csv
import io
import json
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from .. import InputError, limits
from ..text import decode
from .numbers import bare

#: The name of the sheet, and the key in JSON, under which our own exports describe their columns.
COLUMNS = "columns"


class Cells(NamedTuple):
    #: Each row that is not empty, with its line number.
    rows: Iterator[tuple[int, list[str]]]
    delimiter: str
    notes: list[str]
    #: The role and the unit of each column, if the file states them.
    described: dict[str, tuple[str, str]]


def read_cells(data: bytes) -> Cells:
    limits.check(len(data), limits.UPLOAD_BYTES, "bytes in a table")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(data)
    _check_counts(data)
    text, guessed = decode(data)
    if text.lstrip().startswith("{"):
        return _json(text)
    notes = [f"The text is not UTF-8, and was read as {guessed}."] if guessed else []
    if stated := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        return Cells(_split("\n" + text[stated.end() :], stated[1]), stated[1], notes, {})
    delimiter = max("\t;,| ", key=lambda candidate: _fit(text[:200_000], candidate))
    return Cells(_split(text, delimiter), delimiter, notes, {})


def _check_counts(data: bytes) -> None:
    """Refuse a text that is too large by counting its bytes, since splitting it would take gigabytes."""
    if data[:100].lstrip().startswith(b"{"):
        return
    lines = data.count(b"\n") or data.count(b"\r") or 1
    limits.check(lines, limits.TABLE_ROWS, "lines")
    tail = data[-200_000:]
    cells = data.count(max(b",;\t|", key=tail.count))
    if cells < lines:
        cells = len(tail.split()) * len(data) // max(len(tail), 1)
    limits.check(cells // lines, limits.TABLE_COLUMNS, "columns")
    limits.check(cells, limits.TABLE_CELLS, "cells")


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        text = text.replace("\t", " ")
    lines = (match[0] for match in re.finditer(r".*\n|.+", text))
    if delimiter == " ":
        lines = (line.strip().removeprefix("#").strip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if "".join(row).strip():
                yield reader.line_num, row
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} cannot be read: {error}. Is a closing quote missing?") from None


def _fit(sample: str, delimiter: str) -> float:
    """How well a delimiter splits the sample into equally long rows of numbers."""
    try:
        rows = [row for _, row in islice(_split(sample, delimiter), 100)]
    except InputError:
        return -1
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0] if rows else 0
    if width < 2:
        return -1
    cells = [cell for row in rows if len(row) == width for cell in row[:50] if cell]
    even = sum(len(row) == width for row in rows) / len(rows)
    # Where a comma or a space cuts numbers apart, the true delimiter is left inside the cells.
    clean = sum(bool(bare(cell)) - (";" in cell or "\t" in cell) for cell in cells) / max(len(cells), 1)
    return round(even * max(clean, 1e-3), 3)


def _text(value: Any) -> str:
    return "" if value is None else repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _numbered(rows: Any) -> Iterator[tuple[int, list[str]]]:
    for number, row in enumerate(rows, 1):
        if any(cells := [_text(value) for value in row]):
            yield number, cells


def _check_package(data: bytes) -> None:
    """Refuse a workbook that is huge once unpacked, or whose few cells lie very far apart."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        limits.check(sum(entry.file_size for entry in package.infolist()), limits.UNPACKED_BYTES, "unpacked bytes")
        for name in [name for name in package.namelist() if name.startswith("xl/worksheets/")]:
            xml = package.read(name)
            letters = max(set(re.findall(rb'<c r="([A-Z]+)', xml)), key=lambda text: (len(text), text), default=b"A")
            width = sum((letter - 64) * 26**k for k, letter in enumerate(letters[::-1]))
            height = max(map(int, re.findall(rb'<row r="(\d{1,9})', xml)), default=0)
            limits.check(width * height, limits.TABLE_CELLS, "cells")


def _workbook(data: bytes) -> Cells:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            _check_package(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        described = (
            [row for _, row in _numbered(sheets.pop(COLUMNS).to_python())] if COLUMNS in list(sheets)[1:] else []
        )
        filled = [name for name, sheet in sheets.items() if sheet.height > 1]
        if not filled:
            raise InputError("the workbook has no sheet with a table")
        rows = sheets[filled[0]].to_python(skip_empty_area=False)
    except (CalamineError, zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError, EOFError) as error:
        raise InputError(f"the workbook cannot be read: {error}") from None
    notes = (
        [f"Of {len(filled)} sheets, the first, '{filled[0]}', was read."] if len(filled) > 1 and not described else []
    )
    return Cells(_numbered(rows), "", notes, {row[0]: (row[1], row[2]) for row in described if len(row) > 2})


def _json(text: str) -> Cells:
    try:
        content = json.loads(text)
        described = {str(column["name"]): (str(column["role"]), str(column["unit"])) for column in content[COLUMNS]}
        rows = [list(described), *([point[name] for name in described] for point in content["points"])]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError("this JSON is not one of Paretoscope's exports: save the table as CSV") from None
    return Cells(_numbered(rows), "", [], described)
