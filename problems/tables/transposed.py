"""Tables that have an option in each column, and a criterion in each row."""

import re
from dataclasses import replace
from itertools import zip_longest

from .. import limits
from ..errors import counted
from ..name_matching import split_unit
from .amounts import amount_in
from .cell_kinds import Kind, kind_of
from .cells import Cells, Row, filled
from .header_words import MEASURES, vocabulary, words_of
from .space_aligned import COMMENT
from .units import CURRENCIES, is_unit, ratio, standard

#: Corner cells that announce criteria, and those that may also head a list of options.
_SURE_CORNERS = vocabulary(
    "criterion criteria metric metrics kpi attribute attributes spec specs specification kriterium"
)
_LIKELY_CORNERS = vocabulary("feature features parameter property measure objective objectives characteristic factor")
#: Beside the options, a column may say more about each criterion.
_ABOUT_CRITERIA = vocabulary("weight unit units direction importance goal target type")


def _table_rows(rows: list[Row]) -> list[Row]:
    """Without titles, comments and footnotes."""
    return [(line, row) for line, row in rows if len(filled(row)) > 1 and not COMMENT.match(row[0])]


def _trimmed(rows: list[Row]) -> list[list[str]]:
    """Without empty columns on the left."""
    start = min((next(k for k, cell in enumerate(row) if cell.strip()) for _, row in rows), default=0)
    return [row[start:] for _, row in rows]


def _is_criterion(label: str) -> bool:
    name, unit = split_unit(label)
    words = words_of(name)
    return bool(words) and (words[-1] in MEASURES or (bool(unit) and is_unit(unit)))


def looks_turned(head: list[Row]) -> bool:
    """Whether the first column names criteria, and the first row does not."""
    rows = _trimmed(_table_rows(head))
    if len(rows) < 3 or len(rows[0]) < 3:
        return False
    (corner, *headers), labels = rows[0], [row[0] for row in rows[1:]]
    headers = [cell for cell in filled(headers) if cell.casefold() not in _ABOUT_CRITERIA]
    if len(headers) < 2 or any(kind_of(label) == Kind.NUMBER for label in labels) or len(set(labels)) < len(labels):
        return False
    if sum(_is_criterion(cell) or bool(MEASURES.intersection(words_of(cell))) for cell in headers) >= len(headers) / 2:
        return False
    if all(re.fullmatch(r"[fx]\d+", cell) for cell in headers):
        return False
    if _units_run_along_rows(rows[1:]):
        return True
    share = sum(map(_is_criterion, labels)) / len(labels)
    words = set(words_of(corner))
    if words & _SURE_CORNERS:
        return True
    return share > 0 if words & _LIKELY_CORNERS else share > 1 / 2


def _units_run_along_rows(rows: list[list[str]]) -> bool:
    units = [{amount[1].unit for cell in row[1:] if (amount := amount_in(cell))} for row in rows]
    return all(len(own) <= 1 for own in units) and len(set().union(*units) - {""}) > 1 and _differ_in_kind(units)


def _differ_in_kind(units: list[set[str]]) -> bool:
    """Whether the units measure different things, as dollars and euros, or g and kg, do not."""
    first, *others = sorted(set().union(*units) - {""})
    return any(ratio(first, unit) is None and not {standard(first), standard(unit)} <= CURRENCIES for unit in others)


def turned(cells: Cells, rows: list[Row]) -> Cells:
    """The same table with an option in each row, numbered by its column."""
    kept = _table_rows(rows)
    limits.check(len(kept), limits.TABLE_COLUMNS, "criteria")
    columns = [list(column) for column in zip_longest(*(row for _, row in kept), fillvalue="")]
    new_rows = [(number, column) for number, column in enumerate(columns, 1) if filled(column)]
    notes = [*cells.notes, "The options are in columns, so each row was read as a criterion."]
    if skipped := len(rows) - len(kept):
        notes.append(f"The table leaves out {counted(skipped, cells.line_word)} without values.")
    if new_rows:
        corner = new_rows[0][1][0]
        names_options = all(kind_of(row[0]) != Kind.NUMBER for _, row in new_rows[1:])
        announces = set(words_of(corner)) & (_SURE_CORNERS | _LIKELY_CORNERS)
        if announces or (names_options and not corner.strip()):
            new_rows[0][1][0] = "Option"
    return replace(cells, rows=iter(new_rows), notes=notes, line_word="column", merged={})
