"""The one way in for a table: from a file, pasted text or Python's values to a `Sheet` of named columns."""

import os
from collections.abc import Callable, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from .. import InputError, limits
from ..errors import counted, listed
from ..name_matching import count_named
from ..text_files import read_bytes
from .cells import Cells, Grid, Row, as_texts, collect, first_words
from .file_formats import read_cells
from .header import Header, find_header
from .sheet import ExpectedColumn, ReadOptions, Sheet
from .skipped_rows import skip_rows
from .space_aligned import COMMENT
from .transposed import looks_turned, turned

#: The header is looked for among so many rows, not counting comments.
_HEAD_ROWS = 120
_HEAD_COMMENTS = 10_000


def sheet_of(given: Any, expected: Sequence[ExpectedColumn]) -> Sheet | None:
    """A path, a file's bytes, a data frame, a dict or a list of dicts as a sheet; None if it is none of these."""
    if isinstance(given, str | os.PathLike):
        given = read_bytes(Path(given).expanduser(), limits.UPLOAD_BYTES)
    if isinstance(given, bytes):
        return read_sheet(given, ReadOptions(percentages=True), expected)
    if hasattr(given, "iloc") and hasattr(given, "columns"):
        # A variable may have become the index, as after groupby or set_index.
        names = [each.name for each in expected]
        levels = [name for name in given.index.names if count_named(names, [str(name)]) and name not in given.columns]
        frame = given.reset_index(levels) if levels else given
        return _of_values([(label, cells.to_numpy()) for label, cells in frame.items()], list(given.index), expected)
    if _is_labelled(given):
        return _of_lists(dict(given.items()), expected)
    if isinstance(given, list | tuple) and all(map(_is_labelled, given)):
        labels = dict.fromkeys(label for row in given for label, _ in row.items())
        columns = [(label, np.fromiter((row.get(label, "") for row in given), object)) for label in labels]
        return _of_values(columns, list(range(len(given))), expected)
    return None


def _is_labelled(given: Any) -> bool:
    return isinstance(given, Mapping) or (hasattr(given, "iloc") and not hasattr(given, "columns"))


def _of_lists(given: dict[Any, Any], expected: Sequence[ExpectedColumn]) -> Sheet:
    """From a list for each column. A single value stands for all rows."""
    lists = {label: list(cells) for label, cells in given.items() if np.ndim(np.asarray(cells, dtype=object)) == 1}
    lengths = {label: len(cells) for label, cells in lists.items()}
    if len(set(lengths.values())) > 1:
        raise InputError(f"the lists differ in length: {listed(f'{label} has {n}' for label, n in lengths.items())}")
    count = max(lengths.values(), default=int(bool(given)))
    columns = [(label, np.fromiter(lists.get(label, [given[label]] * count), object)) for label in given]
    return _of_values(columns, list(range(count)), expected)


def _of_values(columns: list[tuple[Any, np.ndarray]], lines: list[Any], expected: Sequence[ExpectedColumn]) -> Sheet:
    sheet = Sheet(lines=lines, line_word="row", written=False)
    for position, (label, cells) in enumerate(columns):
        sheet.add_column(str(label), position, cells if cells.dtype.kind in "fiub" else cells.astype(object))
    # A data frame's total is named in its index, or in a column of texts.
    index = [np.array(lines, dtype=object)] if any(isinstance(line, str) for line in lines) else []
    if len(lines) > 1 and (index or any(cells.dtype == object for cells in sheet.cells.values())):
        texts = np.column_stack([as_texts(cells) for cells in [*index, *sheet.cells.values()]])
        places = {name: k for k, name in enumerate(sheet.cells, len(index))}
        valued = [places[name] for name, cells in sheet.cells.items() if cells.dtype != object]
        skip_rows(sheet, Grid(texts, np.arange(len(lines)), {}), Header(valued, 0), places, expected)
    return sheet


def read_sheet(
    data: bytes,
    options: ReadOptions,
    expected: Sequence[ExpectedColumn] = (),
    on_progress: Callable[[float], None] = lambda share: None,
) -> Sheet:
    """A text or a workbook as a sheet. The `expected` columns help to find its header and its rows of data."""
    if options.decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be . or , and not '{options.decimal}'")
    names = [each.name for each in expected]
    cells, head = _with_data_in_rows(read_cells(data, options, on_progress), options.turned, names)
    header = find_header(head, cells, options.put_back, names)
    body = head[header.end :]
    grid = collect(chain(body, cells.rows), len(header.names) or _usual_width(body))
    sheet = Sheet(
        lines=grid.lines.tolist(),
        line_word=cells.line_word,
        delimiter=cells.delimiter,
        notes=cells.notes + header.notes,
        sheets=cells.sheets,
        sheet=cells.sheet,
        described=cells.described,
    )
    if skipped := header.end - header.height:
        verb = "was" if skipped == 1 else "were"
        sheet.notes.append(f"{counted(skipped, cells.line_word)} before the table {verb} skipped.")
    places = _add_columns(sheet, header, cells, grid)
    skip_rows(sheet, grid, header, places, expected, options.put_back)
    _check_widths(sheet, grid, options)
    for name in sheet.cells.keys() - sheet.headers.keys():
        if not any(cell.strip() for cell in sheet.cells[name]):
            del sheet.cells[name]
    return sheet


def _with_data_in_rows(cells: Cells, is_turned: bool | None, names: list[str]) -> tuple[Cells, list[Row]]:
    """The cells, turned if need be, and the first rows, which are taken out of them."""
    head = _head(cells)
    if is_turned is None:
        across = max(count_named(names, row) for _, row in head)
        down = count_named(names, [row[0] for _, row in head])
        may_be = len(head) < _HEAD_ROWS and not cells.described
        is_turned = may_be and (down > across if max(across, down) > 1 else looks_turned(head))
    if not is_turned:
        return cells, head
    cells = turned(cells, [*head, *islice(cells.rows, limits.TABLE_COLUMNS + 1)])
    return cells, _head(cells)


def _head(cells: Cells) -> list[Row]:
    head, count = [], 0
    for line, row in islice(cells.rows, _HEAD_COMMENTS):
        limits.check(len(row), limits.TABLE_COLUMNS, "columns")
        head.append((line, row))
        count += not COMMENT.match(row[0])
        if count == _HEAD_ROWS:
            break
    if not head:
        raise InputError("the table is empty")
    return head


def _usual_width(rows: list[Row]) -> int:
    widths = sorted(len(row) for _, row in rows if not COMMENT.match(row[0]))
    return widths[len(widths) // 2]


def _check_widths(sheet: Sheet, grid: Grid, options: ReadOptions) -> None:
    exempt = {*options.put_back, *(row.line for row in sheet.set_aside)}
    sheet.short_lines = [line for line in grid.short_lines if line not in exempt and sheet.delimiter == " "]
    for k, row in grid.too_long.items():
        if grid.lines[k] not in exempt:
            hints = {
                ",": " Does a number have a decimal comma or a thousands separator without quotes?",
                " ": " If a cell holds spaces, put it in quotes, or put two spaces between the columns.",
            }
            raise InputError(
                f"{sheet.line_word} {grid.lines[k]} has {len(row)} cells, but the table has {grid.cells.shape[1]} "
                f"columns: '{first_words(row, sheet.delimiter)}'.{hints.get(sheet.delimiter, '')}"
            )


def _add_columns(sheet: Sheet, header: Header, cells: Cells, grid: Grid) -> dict[str, int]:
    """Give the sheet its columns. Returns their places in the grid."""
    places: dict[str, int] = {}
    for k in range(grid.cells.shape[1]):
        given = header.names[k] if header.names else ""
        name = sheet.add_column(cells.full_names.get(given, given), k, grid.cells[:, k])
        places[name] = k
        if header.names and not given:
            sheet.unnamed.add(name)
        if given and header.groups[k]:
            sheet.groups[name] = header.groups[k]
        if given and (short := given.removeprefix(header.groups[k]).strip()) not in ("", sheet.headers[name]):
            sheet.short_names[name] = short
        if unit := sheet.described.get(name, ("", ""))[1]:
            sheet.units[name] = unit
    return places
