"""Find the rows that are not options."""

import re

import numpy as np

from .aligned import COMMENT
from .cells import filled
from .grid import Grid
from .header import Header
from .header_words import vocabulary
from .kinds import VALUES, Kind, is_value, kind_of, kinds_of
from .numbers import is_missing
from .summary_rows import summaries
from .unit_rows import is_direction_row, is_units_row

UNITS, DIRECTIONS, NOTE = "a row of units", "a row of directions", "a note"
#: Of a long table, only so many rows at each end are looked at one by one, and those that stand out.
_ENDS = 1000
_FOOTNOTE = re.compile(
    r"[*†‡¹²³]|\(?\d\)\s|\[\d\]|(notes?|sources?|remarks?|comments?|legend|nb|quelle|hinweis)(:|$)", re.IGNORECASE
)
_SENTENCE_WORDS = 4
#: What an option has in place of its values.
_EXCUSES = vocabulary("failed fail error crashed timeout pending tbd tbc unknown missing oom dnf infeasible diverged")


def rows_aside(grid: Grid, header: Header) -> tuple[dict[int, str], list[int]]:
    """By position, what each row that is no option was taken for; and the options that are named like such rows."""
    valued = [k for k in header.valued if k < grid.cells.shape[1]]
    if not valued:
        return {}, []
    suspects = _suspects(grid, header, valued)
    rows = {k: grid.row(k) for k in suspects}
    with_values = [k for k, row in rows.items() if _has_values(row, valued) and not COMMENT.match(row[0])]
    first, last = (with_values[0], with_values[-1]) if with_values else (0, len(grid.lines))
    hashed = sum(row[0].startswith("#") for row in rows.values())
    reasons = {}
    for k, row in rows.items():
        if _is_comment(row, valued) and hashed <= max(len(rows) / 2, len(rows) - len(with_values)):
            reasons[k] = "a comment"
        elif header.cells and _spelling(row) in (_spelling(header.cells), _spelling(header.names)):
            reasons[k] = "a repeated header"
        elif reason := _wordy_reason(row, valued, k < first, k > last, k in grid.too_long):
            reasons[k] = reason
    found, namesakes = summaries(grid, valued, [k for k in suspects if k not in reasons], reasons)
    return dict(sorted((found | reasons).items())), namesakes


def _suspects(grid: Grid, header: Header, valued: list[int]) -> list[int]:
    count = len(grid.lines)
    ends = max(_ENDS * 10 // max(grid.cells.shape[1], 10), 20)
    if count <= 2 * ends:
        return list(range(count))
    probe = valued[-1]
    heading = header.cells[probe] if probe < len(header.cells) else ""
    odd = np.flatnonzero((grid.cells[:, probe] == "") | (grid.cells[:, probe] == heading))
    odd = [k for k in odd.tolist() if grid.cells[k, valued[0]] == "" or grid.cells[k, probe]]
    marked = [k for k, cell in enumerate(grid.cells[:, 0].tolist()) if "otal" in cell or cell[:1] in ("#", "/")]
    return sorted({*range(ends), *range(count - ends, count), *odd, *marked, *grid.too_long})


def _spelling(row: list[str]) -> list[str]:
    return [" ".join(cell.casefold().split()) for cell in filled(row)]


def _has_values(row: list[str], valued: list[int]) -> bool:
    return any(kind_of(row[k]) not in (Kind.TEXT, Kind.EMPTY, Kind.LEVEL) for k in valued)


def _is_comment(row: list[str], valued: list[int]) -> bool:
    if COMMENT.match(row[0]):
        return not re.fullmatch(r"# \d+", row[0].strip()) or not _has_values(row, valued) or 0 in valued
    return row[0].startswith("#") and not is_missing(row[0]) and not _has_values(row, valued)


def _wordy_reason(row: list[str], valued: list[int], leads: bool, trails: bool, too_long: bool) -> str:
    """What a row is if it has words where the others have values."""
    cells = [row[k].strip() for k in valued if not is_missing(row[k])]
    values, texts = sum(kind in VALUES for kind in kinds_of(cells)), filled(row)
    # A note's own commas or spaces may have cut it into cells, some of which look like values.
    if _FOOTNOTE.match(texts[0]) and not is_value(texts[0]) and (not values or too_long or values < len(cells)):
        return NOTE
    if values > len(valued) / 2:
        return ""
    if is_direction_row(row, valued):
        return DIRECTIONS
    if is_units_row(row, valued) and (leads or trails):
        return UNITS
    is_sentence = len(texts) == 1 and (len(texts[0].split()) >= _SENTENCE_WORDS or texts[0][-1] in ".:")
    # A row that is too long and ends in a value may be an option with a delimiter in its name, which is an error.
    overruns = too_long and (not is_value(texts[-1]) or (trails and not any(map(is_value, texts[-2:-1]))))
    if not values and (overruns or (is_sentence and trails)):
        return NOTE
    if len(texts) == 1 and 0 in valued and cells and not values and texts[0].casefold() not in _EXCUSES:
        return NOTE
    if not values and len(set(cells)) == len(cells) == len(valued) > 1 and _EXCUSES.isdisjoint(_spelling(cells)):
        return "a second header" if all(kind_of(cell) == Kind.TEXT for cell in cells) else ""
    return ""
