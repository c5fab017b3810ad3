"""Choose a workbook's sheet, and give its cells."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from inspect import signature
from itertools import islice
from typing import TYPE_CHECKING, Any

from .. import InputError
from ..errors import listed, unknown
from .cell_kinds import Kind, is_value, kind_of
from .cells import COLUMNS, Cells, as_text, filled, numbered
from .sheet import ReadOptions
from .xlsx import add_details, check_package

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_SAMPLE_ROWS = 120
_COVER = re.compile(r"read ?me|cover|about|notes?$|info|instructions?|contents|legend|change ?log|title", re.IGNORECASE)
#: How much a sheet looks like a table of options.
_PROSE, _LIST, _TABLE = range(3)
_LISTED_SHEETS = 12


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


@contextmanager
def _reported() -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except (CalamineError, zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError, EOFError) as error:
        raise InputError(f"the workbook cannot be read: {error}") from None
    except BaseException as error:
        # A panic of calamine's Rust is no Exception, and its class cannot be imported.
        if type(error).__name__ not in ("PanicException", "OverflowError"):
            raise
        raise InputError(
            f"the workbook has a cell that cannot be read ({error}). It may be formatted as a date or a time, and "
            "hold a number that is none. Mend that cell, or save the sheet as CSV"
        ) from None


class _Book:
    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        if data.startswith(b"PK"):
            check_package(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        found = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        # Earlier releases of calamine always load merged cells, and later ones only when asked.
        can_be_asked = "load_merged_cells" in signature(book.get_sheet_by_name).parameters
        asking = {"load_merged_cells": True} if can_be_asked else {}
        self.sheets = {each.name: book.get_sheet_by_name(each.name, **asking) for each in found}
        self.hidden = [each.name for each in found if each.visible != SheetVisibleEnum.Visible]
        #: Positions count the tabs that a person sees, and then the hidden sheets.
        self.order = sorted(book.sheet_names, key=lambda name: name in self.hidden)
        self.described: dict[str, tuple[str, str]] = {}
        if COLUMNS in list(self.sheets)[1:]:
            rows = [row for _, row in numbered(self.sheets[COLUMNS].to_python())]
            if rows[:1] == [["name", "role", "unit"]]:
                self.described = {name: (role, unit) for name, role, unit in rows[1:]}
                del self.sheets[COLUMNS]
        self.filled = [name for name in self.order if name in self.sheets and self.sheets[name].height > 1]

    def named(self, wanted: str) -> str:
        alike = [name for name in self.order if name.strip().casefold() == wanted.strip().casefold()]
        if alike:
            name = wanted if wanted in alike else alike[0]
        elif re.fullmatch(r"\d{1,9}", wanted) and 1 <= int(wanted) <= len(self.order):
            name = self.order[int(wanted) - 1]
        else:
            raise InputError(unknown("sheet", wanted, self.order))
        if name not in self.filled:
            raise InputError(f"the sheet '{name}' holds no table. These do: {_names(self.filled)}")
        return name

    def default(self) -> tuple[str, list[str]]:
        """The first visible sheet that looks most like a table, and a note if there are others."""
        looks = {name: _look(self.sheets[name]) for name in self.filled}
        ranks = {
            name: (look != _PROSE, name not in self.hidden, not _COVER.match(name), look)
            for name, look in looks.items()
        }
        chosen = max(self.filled, key=lambda name: ranks[name])
        if len(self.filled) == 1:
            return chosen, []
        names = [f"'{name}' (hidden)" if name in self.hidden else f"'{name}'" for name in self.filled]
        return chosen, [f"Of the sheets {listed(names, _LISTED_SHEETS)}, the sheet '{chosen}' was read."]


def _names(sheets: list[str]) -> str:
    return listed((f"'{name}'" for name in sheets), _LISTED_SHEETS)


def _look(sheet: "CalamineSheet") -> int:
    rows = [filled(row) for _, row in islice(numbered(sheet.iter_rows()), _SAMPLE_ROWS)]
    counts = [sum(kind_of(cell) not in (Kind.TEXT, Kind.EMPTY) for cell in row[:_SAMPLE_ROWS]) for row in rows]
    if sum(count > 1 for count in counts) > 1:
        return _TABLE
    return _LIST if any(counts) else _PROSE


def sheet_names(data: bytes) -> list[str]:
    """The sheets that hold something; none unless the file is a workbook that can be opened."""
    with suppress(InputError), _reported():
        return _Book(data).filled if is_workbook(data) else []
    return []


def read_workbook(data: bytes, options: ReadOptions) -> Cells:
    with _reported():
        book = _Book(data)
        if not book.filled:
            raise InputError("the workbook has no sheet with a table")
        name, notes = book.default() if options.sheet is None else (book.named(options.sheet), [])
        values: list[list[Any]] = book.sheets[name].to_python(skip_empty_area=False)
        merged = sorted(book.sheets[name].merged_cell_ranges or [])
    notes += add_details(values, data, name, options.percentages)
    _fill_merged(values, merged)
    cells = Cells(numbered(values), "", notes, book.described, line_word="row", sheets=book.filled, sheet=name)
    for (top, left), (_, right) in merged:
        cells.merged.setdefault(top + 1, []).append(range(left, right + 1))
    return cells


def _fill_merged(rows: list[list[Any]], merged: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """Give a merged cell's content to all its rows, and a value to all its columns too. The header is left alone."""
    has_begun = False
    for (top, left), (bottom, right) in [
        each for each in merged if each[0][0] < len(rows) and each[0][1] < len(rows[0])
    ]:
        content, spanned = rows[top][left], rows[top : bottom + 1]
        has_begun = has_begun or any(is_value(as_text(cell)) for row in spanned[1:] for cell in row)
        width = min(right + 1, len(rows[0])) - left if is_value(as_text(content)) else 1
        for row in [row for row in (spanned if has_begun else spanned[:1]) if any(cell != "" for cell in row)]:
            row[left : left + width] = [content] * width
