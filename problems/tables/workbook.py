"""Choose a workbook's sheet, and give its cells."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any

from .. import InputError, limits
from ..errors import listed, unknown
from .cell_formats import column_number, dress
from .cells import COLUMNS, Cells, filled, numbered
from .kinds import Kind, kind_of
from .table import ReadOptions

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


class _Book:
    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        if data.startswith(b"PK"):
            _check_package(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        found = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        self.sheets = {each.name: book.get_sheet_by_name(each.name) for each in found}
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


def sheets_in(data: bytes) -> list[str]:
    with _reported():
        return _Book(data).filled


def read_workbook(data: bytes, reading: ReadOptions) -> Cells:
    with _reported():
        book = _Book(data)
        if not book.filled:
            raise InputError("the workbook has no sheet with a table")
        name, notes = book.default() if reading.sheet is None else (book.named(reading.sheet), [])
        sheet = book.sheets[name]
        values: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    dress(values, data, name, reading.percentages)
    rows = numbered(values)
    cells = Cells(rows, notes=notes, described=book.described, line_word="row", sheets=book.filled, sheet=name)
    # The oldest python-calamine that we allow does not tell of merged cells.
    for (top, left), (_, right) in getattr(sheet, "merged_cell_ranges", None) or []:
        cells.merged.setdefault(top + 1, []).append(range(left, right + 1))
    return cells


def _check_package(data: bytes) -> None:
    """Refuse a workbook that is huge once unpacked, or whose few cells lie very far apart."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        limits.check(sum(entry.file_size for entry in package.infolist()), limits.UNPACKED_BYTES, "unpacked bytes")
        for name in [name for name in package.namelist() if name.startswith("xl/worksheets/")]:
            xml = package.read(name)
            letters = max(set(re.findall(rb'<c r="([A-Z]+)', xml)), key=lambda text: (len(text), text), default=b"A")
            height = max(map(int, re.findall(rb'<row r="(\d{1,9})', xml)), default=0)
            limits.check(column_number(letters) * height, limits.TABLE_CELLS, "cells")
