"""Rows that explain the columns: their units, or whether less or more is better."""

import re

from .cell_kinds import is_value
from .cells import filled
from .header_words import direction_in
from .numbers import is_missing
from .units import is_unit

_BRACKETED = re.compile(r"\((.*)\)|\[(.*)\]|in (.+)")
#: Such as S/cm or wt%, which we do not know, but which no word looks like.
_COMPOUND = re.compile(r"\w{1,4} ?%|\w{1,4}[/·]\w{1,4}")
_UNITS_LABEL = re.compile(r"[(\[]?(units?|uom|einheit(en)?|unités?)[)\]:]?", re.IGNORECASE)
_DIRECTION_LABEL = re.compile(r"direction|goal|sense|objective|better|type|optimi[sz]e|min ?/ ?max|max ?/ ?min", re.I)


def _parts(row: list[str], valued: list[int]) -> tuple[str, list[str]]:
    """The row's label, and its filled cells in the columns of values."""
    columns = set(valued)
    labels = [cell for k, cell in enumerate(row) if k not in columns]
    return labels[0].strip() if labels else "", filled([cell for k, cell in enumerate(row) if k in columns])


def unit_in(cell: str) -> str:
    found = _BRACKETED.fullmatch(cell.strip())
    unit = (found[1] or found[2] or found[3] or "").strip() if found else cell.strip()
    return "" if is_missing(unit) else unit


def is_units_row(row: list[str], valued: list[int]) -> bool:
    label, cells = _parts(row, valued)
    cells = [cell for cell in cells if not is_missing(cell)]
    if not cells or _UNITS_LABEL.fullmatch(label):
        return bool(cells)
    if any(is_value(cell) and not is_unit(cell) for cell in cells) or is_direction_row(row, valued):
        return False
    known = [cell for cell in cells if is_unit(cell) or _BRACKETED.fullmatch(cell) or _COMPOUND.fullmatch(cell)]
    # A row of tags, such as in, in, out, out, repeats a word that is no unit.
    if any(cells.count(cell) > 1 for cell in cells if cell not in known) and len(set(known)) < 2:
        return False
    return len(known) == len(cells) if unit_in(label) else len(known) >= len(cells) / 2


def is_direction_row(row: list[str], valued: list[int]) -> bool:
    label, cells = _parts(row, valued)
    cells = [cell for cell in cells if not is_missing(cell) or cell == "-"]
    if not cells or not all(map(direction_in, cells)):
        return False
    # Alone, dashes are empty cells, and min is minutes.
    return bool(_DIRECTION_LABEL.match(label)) or bool(set(cells) - {"-", "min"}) or cells.count("min") > 1
