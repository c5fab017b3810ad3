"""Read a table where no problem says what to expect: as numbers, amounts, dates, durations, levels or text."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from .. import InputError
from ..errors import counted
from ..name_matching import split_unit
from .amounts import amount_in
from .archive import archive_of, note_absent_pictures
from .cell_kinds import VALUES, Kind, is_value, kinds_of
from .cells import unescaped
from .dates import read_dates
from .decimal_marks import DigitReader, distinct, sample_of
from .durations import read_durations
from .header_words import MEASURES, is_naming, words_of
from .numbers import DecimalMarkError, batches, is_missing, word_in
from .reader import read_sheet
from .scales import Incomparable, ParsedColumn, quoted
from .sheet import ReadOptions, Sheet
from .table import Table
from .unit_conversion import in_one_unit
from .units import is_unit
from .yes_no_and_levels import is_level, read_levels

#: The share of the work that is done once the file is split into cells.
_SPLIT = 0.5
#: A column of numbers may have so many different words in place of most of them.
_PLACEHOLDERS = 3


def read_table(
    data: bytes,
    options: ReadOptions = ReadOptions(),  # noqa: B008
    on_progress: Callable[[float], None] = lambda share: None,
) -> Table:
    """A text, a workbook or a zip of one as a table of options. `on_progress` hears of the share that is done."""
    archive = archive_of(data)
    sheet = read_sheet(archive.table if archive else data, options, (), lambda share: on_progress(_SPLIT * share))
    if not sheet.lines:
        raise InputError("the table has no rows of options")
    attachments = archive.take_attachments(sheet) if archive else {}
    note_absent_pictures(sheet)
    given = _put_in(sheet, options.values)
    table = table_of(sheet, options.decimal, lambda share: on_progress(_SPLIT + (1 - _SPLIT) * share))
    for name, values in given.items():
        still_open = {word: "" for word in table.gaps.get(name, {}) if word not in values.values()}
        table.gaps[name] = values | still_open
    table.attachments = attachments
    return table


def _put_in(sheet: Sheet, values: tuple[tuple[str, str, str], ...]) -> dict[str, dict[str, str]]:
    """Write the values that a person has given in the place of their words. Returns them by column and word."""
    given: dict[str, dict[str, str]] = {}
    for name, word, value in [each for each in values if each[0] in sheet.cells]:
        is_word = np.array([cell.strip() == word for cell in sheet.cells[name]])
        sheet.cells[name] = np.where(is_word, value, sheet.cells[name].astype(object))
        sheet.notes.append(f"In '{name}', {quoted(word)} counts as {value} in {counted(int(is_word.sum()), 'cell')}.")
        given.setdefault(name, {})[word] = value
    return given


def table_of(sheet: Sheet, decimal: str | None = None, on_progress: Callable[[float], None] = lambda _: None) -> Table:
    """The table that a sheet of texts holds."""
    table = Table(pd.DataFrame(), **vars(replace(sheet, cells={})))
    kinds = {name: _kind(table, name, cells, not k) for k, (name, cells) in enumerate(sheet.cells.items())}
    digits = DigitReader(sheet, decimal, [sheet.cells[n] for n in kinds if kinds[n] in (Kind.NUMBER, Kind.AMOUNT)])
    values = {}
    for done, (name, cells) in enumerate(sheet.cells.items(), 1):
        column, stated = None, table.units.pop(name, "")
        try:
            column = _column(name, stated, cells, kinds[name], digits)
        except Incomparable as trouble:
            cause, remedy = trouble.args
            table.troubles[name] = f"the column '{name}' {cause}, so it cannot be an objective. {remedy}"
            # Yes, no and sometimes are ordinary categories, until someone wants an order.
            if kinds[name] != Kind.LEVEL:
                table.notes.append(f"The column '{name}' {cause}, so its cells cannot be compared.")
        values[name] = _account_for(table, name, cells, column) if column else _texts(cells)
        on_progress(done / len(kinds))
    table.frame = pd.DataFrame(values)
    table.decimal = digits.mark
    return table


def _kind(table: Table, name: str, cells: np.ndarray, is_first: bool) -> Kind:
    """What most of a column's cells are. Columns of codes are noted in the table."""
    if table.described.get(name, ("",))[0] in ("label", "name"):
        return Kind.TEXT
    sample = sample_of(cells)
    counts = Counter(kinds_of(sample))
    if 2 * counts[Kind.TEXT] >= len(sample) and not is_naming(name) and (found := _few_values(cells, sample)):
        placeholders, sample = found
        counts = Counter(kinds_of(sample))
        table.codes |= set() if all(map(word_in, placeholders)) else {name}
    values = sum(counts[kind] for kind in VALUES)
    if counts[Kind.LEVEL] > values + counts[Kind.TEXT]:
        return Kind.TEXT if is_naming(name) else Kind.LEVEL
    if values <= counts[Kind.TEXT] + counts[Kind.LEVEL]:
        return Kind.TEXT if sample else Kind.EMPTY
    if counts[Kind.DATE] > values / 2:
        return Kind.DATE
    if counts[Kind.DURATION]:
        return Kind.DURATION
    if counts[Kind.NUMBER] > len(sample) / 2:
        if all(map(str.isdecimal, sample)) and any(len(cell) > 1 and cell[0] == "0" for cell in sample):
            table.codes.add(name)
        return Kind.NUMBER
    return Kind.TEXT if _are_names(name, sample, is_first) else Kind.AMOUNT


def _few_values(cells: np.ndarray, sample: list[str]) -> tuple[set[str], list[str]] | None:
    """If a few words such as PENDING stand in place of most of a column's values: those, and a sample of the rest."""
    words = Counter(cell for cell in sample if not is_value(cell))
    are_known = all(map(word_in, words))
    if not are_known and (len(words) > _PLACEHOLDERS or min(words.values()) < 2 or any(map(is_level, words))):
        return None
    rest = sample_of(np.array([cell for cell in cells.tolist() if cell not in words], dtype=object))
    values = sum(map(is_value, rest))
    return (set(words), rest) if 2 * values > len(rest) and values >= (1 if are_known else 2) else None


def _column(name: str, stated: str, cells: np.ndarray, kind: Kind, digits: DigitReader) -> ParsedColumn | None:
    if kind in (Kind.TEXT, Kind.EMPTY):
        return None
    if kind == Kind.NUMBER and (plain := digits.plain(cells)) is not None:
        return ParsedColumn(plain, stated, plain=True)
    if kind in (Kind.NUMBER, Kind.AMOUNT):
        try:
            amounts, numbers, notes = digits.read(name, cells, kind == Kind.NUMBER)
        except DecimalMarkError as doubt:
            if kind == Kind.NUMBER:
                raise
            raise Incomparable(f"holds {doubt.cell}, whose separator {doubt.cause}", doubt.REMEDY) from None
        column = in_one_unit(name, stated, cells, amounts, numbers)
        column.notes[:0] = notes
        column.plain = kind == Kind.NUMBER
        return column
    codes, texts = distinct(cells)
    if kind == Kind.DURATION:
        column = read_durations(name, stated, texts.tolist())
    else:
        column = (read_levels if kind == Kind.LEVEL else read_dates)(name, texts.tolist())
    column.values = column.values[codes]
    return column


def _account_for(table: Table, name: str, cells: np.ndarray, column: ParsedColumn) -> np.ndarray:
    """Note in the table how a column was read, and return its values."""
    table.notes += column.notes
    if column.unit and column.unit != split_unit(name)[1]:
        table.units[name] = column.unit
    if column.scale:
        table.scales[name] = column.scale
    if not column.plain or name in table.codes:
        table.as_typed[name] = _texts(cells)
    gaps = np.flatnonzero(np.isnan(column.values)).tolist()
    if words := dict.fromkeys(filter(None, (cells[row].strip() for row in gaps)), ""):
        table.gaps[name] = words
    if strays := {row: cells[row].strip() for row in gaps if not is_missing(cells[row])}:
        table.strays[name] = strays
        row, cell = next(iter(strays.items()))
        more = f", like {counted(len(strays) - 1, 'other cell')}" if len(strays) > 1 else ""
        note = f"In '{name}', {quoted(cell)} in {table.place(row)} is no single value and counts as missing{more}."
        table.notes += [] if name in table.codes else [note]
    return column.values


def _are_names(header: str, sample: list[str], is_first: bool) -> bool:
    """Whether cells such as 3 Series or 4K name the options, rather than measure them."""
    if is_naming(header) or "resolution" in words_of(header):
        return True
    if not is_first or MEASURES.intersection(words_of(header)):
        return False
    affixes = [amount[1] for cell in sample if (amount := amount_in(cell))]
    return any(
        affix.factor != 1 or (affix.unit and not (is_unit(affix.unit) and (affix.spaced or len(affix.unit) > 1)))
        for affix in affixes
        if not affix.plain
    )


def _texts(cells: np.ndarray) -> np.ndarray:
    texts = []
    for batch in batches(cells):
        stripped = list(map(str.strip, batch))
        texts += map(unescaped, stripped) if "'" in "".join(stripped) else stripped
    return np.array(texts, dtype=object)
