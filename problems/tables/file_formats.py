"""Tell a file's format, and split it into cells."""

import json
import re
from collections.abc import Callable

from .. import InputError, limits
from ..text_files import decode
from .cells import COLUMNS, Cells, numbered
from .delimiters import split_text
from .markdown import is_markdown, split_markdown
from .optimizer_files import ansys_names, is_result_file, split_result_file
from .sheet import ReadOptions
from .workbook import is_workbook, read_workbook

_SAMPLE_BYTES = 200_000


def read_cells(data: bytes, options: ReadOptions, on_progress: Callable[[float], None]) -> Cells:
    limits.check(len(data), limits.UPLOAD_BYTES, "bytes in a table")
    if is_workbook(data):
        return read_workbook(data, options)
    if options.sheet not in (None, "1"):
        raise InputError(f"this file is not a workbook, so it has no sheet '{options.sheet}'")
    _check_counts(data)
    text, guessed = decode(data)
    head = text[:_SAMPLE_BYTES]
    if head.lstrip().startswith("{"):
        return _json(text)
    if is_markdown(head):
        cells = split_markdown(text)
    elif is_result_file(text):
        cells = split_result_file(text)
    else:
        cells = split_text(text, on_progress)
        cells.full_names = ansys_names(head)
    if guessed:
        cells.notes.insert(0, f"The text is not UTF-8, and was read as {guessed}.")
    return cells


def _check_counts(data: bytes) -> None:
    """Refuse a text that is too large by counting its bytes, since splitting it would take gigabytes."""
    if re.match(rb"\s*\{", data):
        return
    lines = data.count(b"\n") or data.count(b"\r") or 1
    limits.check(lines, limits.TABLE_ROWS, "lines")
    tail = data[-_SAMPLE_BYTES:]
    cells = data.count(max(b",;\t|", key=tail.count))
    if cells < lines:
        cells = len(tail.split()) * len(data) // max(len(tail), 1)
    limits.check(cells // lines, limits.TABLE_COLUMNS, "columns")
    limits.check(cells, limits.TABLE_CELLS, "cells")


def _json(text: str) -> Cells:
    try:
        content = json.loads(text)
        described = {str(column["name"]): (str(column["role"]), str(column["unit"])) for column in content[COLUMNS]}
        rows = [list(described), *([point[name] for name in described] for point in content["points"])]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError("this JSON is not one of Paretoscope's exports: save the table as CSV") from None
    return Cells(numbered(rows), described=described)
