"""Read a table from another tool: its cells, its header, the rows that are options, and their values."""

from collections.abc import Callable
from itertools import chain, islice

import numpy as np
import pandas as pd

from .. import InputError, limits
from ..errors import counted
from .aligned import COMMENT
from .cells import Cells, Row, filled
from .formats import read_cells
from .grid import Grid, collect
from .header import Header, find_header
from .header_words import direction_in
from .skipped_rows import DIRECTIONS, UNITS, rows_aside
from .table import ReadOptions, SkippedRow, Table
from .transposed import looks_turned, turned
from .unit_rows import unit_in
from .values import ValueReader
from .workbook import is_workbook, sheets_in

#: The header is looked for among so many rows, not counting comments.
_HEAD_ROWS = 120
_HEAD_COMMENTS = 10_000
#: The share of the work that is done once the file is split into cells.
_SPLIT = 0.5
_ASIDE_LENGTH = 60


def sheet_names(data: bytes) -> list[str]:
    """The sheets that hold something; none unless the file is a workbook that can be opened."""
    try:
        return sheets_in(data) if is_workbook(data) else []
    except InputError:
        return []


def read_table(
    data: bytes,
    reading: ReadOptions = ReadOptions(),  # noqa: B008
    on_progress: Callable[[float], None] | None = None,
) -> Table:
    """A text or a workbook as a table of options. `on_progress` hears of the share that is done."""
    if reading.decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be . or , and not '{reading.decimal}'")
    report = on_progress or (lambda share: None)
    cells = read_cells(data, reading, lambda share: report(_SPLIT * share))
    cells, head = _with_options_in_rows(cells, reading.turned)
    header = find_header(head, cells, reading.put_back)
    body = head[header.end :]
    grid = collect(chain(body, cells.rows), len(header.names) or _usual_width(body))
    aside, namesakes = rows_aside(grid, header)
    aside = {k: reason for k, reason in aside.items() if grid.lines[k] not in reading.put_back}
    _check_widths(grid, aside, cells, reading)
    options = np.delete(np.arange(len(grid.lines)), list(aside))
    if not len(options):
        raise InputError("the table has no rows of options")
    table = Table(
        pd.DataFrame(),
        grid.lines[options].tolist(),
        _notes(cells, header, grid, namesakes),
        described=cells.described,
        line_word=cells.line_word,
        sheets=cells.sheets,
        sheet=cells.sheet,
        turned=cells.line_word == "column",
    )
    places = _name_columns(table, header, cells, grid, options)
    _set_aside(table, grid, aside, places)
    columns = {name: grid.cells[options, k] if aside else grid.cells[:, k] for name, k in places.items()}
    reader = ValueReader(table, reading.decimal, cells.delimiter)
    reader.read(columns, lambda share: report(_SPLIT + (1 - _SPLIT) * share))
    return table


def _with_options_in_rows(cells: Cells, is_turned: bool | None) -> tuple[Cells, list[Row]]:
    """The cells, turned if need be, and the first rows, which are taken out of them."""
    head = _head(cells)
    if is_turned is None:
        is_turned = len(head) < _HEAD_ROWS and not cells.described and looks_turned(head)
    if not is_turned:
        return cells, head
    cells = turned(cells, [*head, *islice(cells.rows, limits.TABLE_COLUMNS + 1)])
    return cells, _head(cells)


def _notes(cells: Cells, header: Header, grid: Grid, namesakes: list[int]) -> list[str]:
    notes = cells.notes + header.notes
    if skipped := header.end - header.height:
        verb = "was" if skipped == 1 else "were"
        notes.append(f"{counted(skipped, cells.line_word)} before the table {verb} skipped.")
    for k in namesakes:
        place = f"{cells.line_word.capitalize()} {grid.lines[k]}"
        notes.append(f"{place} is named like a summary, but seems to be an option: '{_first_words(grid.row(k))}'.")
    return notes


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


def _check_widths(grid: Grid, aside: dict[int, str], cells: Cells, reading: ReadOptions) -> None:
    for k, row in grid.too_long.items():
        if k not in aside and grid.lines[k] not in reading.put_back:
            hints = {
                ",": " Does a number have a decimal comma or a thousands separator without quotes?",
                " ": " If a cell holds spaces, put it in quotes, or put two spaces between the columns.",
            }
            raise InputError(
                f"{cells.line_word} {grid.lines[k]} has {len(row)} cells, but the table has {grid.cells.shape[1]} "
                f"columns: '{_first_words(row, cells.delimiter)}'.{hints.get(cells.delimiter, '')}"
            )


def _name_columns(table: Table, header: Header, cells: Cells, grid: Grid, options: np.ndarray) -> dict[str, int]:
    """By name, the place of each column that has a header or holds something."""
    places: dict[str, int] = {}
    for k in range(grid.cells.shape[1]):
        given = header.names[k] if header.names else ""
        if not given and not any(cell.strip() for cell in grid.cells[options, k]):
            continue
        name = cells.full_names.get(given, given) or f"column{k + 1}"
        while name in places:
            name += f" ({k + 1})"
        places[name] = k
        if header.names and not given:
            table.unnamed.add(name)
        if given and header.groups[k]:
            table.groups[name] = header.groups[k]
        short = given.removeprefix(header.groups[k]).strip() if given else ""
        if short and short != name and not name.startswith(f"{given} ("):
            table.short_names[name] = short
    return places


def _set_aside(table: Table, grid: Grid, aside: dict[int, str], places: dict[str, int]) -> None:
    """Name the rows that are no options, and keep what they say about the columns."""
    table.units = {name: unit for name, (_, unit) in table.described.items() if unit and name in places}
    for k, reason in aside.items():
        row = grid.row(k)
        table.set_aside.append(SkippedRow(int(grid.lines[k]), _first_words(row), reason))
        if reason == UNITS:
            table.units |= {name: unit for name, place in places.items() if (unit := unit_in(row[place]))}
        elif reason == DIRECTIONS:
            table.directions |= {name: way for name, place in places.items() if (way := direction_in(row[place]))}


def _first_words(row: list[str], between: str = "") -> str:
    text = " ".join((between or ", ").join(filled(row)).split())
    return text if len(text) <= _ASIDE_LENGTH else f"{text[:_ASIDE_LENGTH]}…"
