"""Find the rows that hold no data: comments, notes, units, further headers and summaries."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from ..layout import Variable
from ..name_matching import choice_position
from .cell_kinds import VALUES, Kind, is_value, kind_of, kinds_of
from .cells import Grid, filled, first_words
from .header import Header
from .header_words import direction_in, vocabulary
from .matching import ColumnMatcher
from .numbers import is_missing, word_in
from .sheet import ExpectedColumn, Sheet, SkippedRow
from .space_aligned import COMMENT
from .summary_rows import summaries
from .unit_rows import is_direction_row, is_units_row, unit_in
from .yes_no_and_levels import is_level

UNITS, DIRECTIONS, NOTE = "a row of units", "a row of directions", "a note"
SECOND_HEADER = "a second header"
#: Of a long table, only so many rows at each end are looked at one by one, and those that stand out.
_ENDS = 1000
_FOOTNOTE = re.compile(
    r"[*†‡¹²³]|\(?\d\)\s|\[\d\]|(notes?|sources?|remarks?|comments?|legend|nb|quelle|hinweis)(:|$)", re.IGNORECASE
)
#: A lone cell is a sentence from so many words on, and among designs a remark from so many.
_SENTENCE_WORDS, _REMARK_WORDS = 4, 3
#: What an option may have in place of its values, beside a `Word`.
_EXCUSES = vocabulary("timeout tbc unknown missing oom dnf infeasible diverged")


def skip_rows(
    sheet: Sheet,
    grid: Grid,
    header: Header,
    places: dict[str, int],
    expected: Sequence[ExpectedColumn],
    put_back: Collection[int] = (),
) -> None:
    """Take such rows out of the sheet, name them, and keep what they say about the columns at these `places`."""
    valued, settings = {k for k in header.valued if k < grid.cells.shape[1]}, {}
    matcher = ColumnMatcher(sheet, [each.name for each in expected])
    for each in expected:
        for place in [places[label] for label in matcher.candidates(each)]:
            valued |= set() if each.variable and each.variable.choices else {place}
            settings |= {place: each.variable} if each.variable else {}
    reasons, namesakes = _reasons(grid, header, sorted(valued), settings)
    for k in namesakes:
        words = first_words(grid.row(k))
        sheet.notes.append(
            f"{sheet.place(k).capitalize()} is named like a summary, but seems to be an option: '{words}'."
        )
    skipped = [k for k in sorted(reasons) if sheet.lines[k] not in put_back]
    for k in skipped:
        row = grid.row(k)
        sheet.set_aside.append(SkippedRow(sheet.lines[k], first_words(row), reasons[k]))
        if reasons[k] == UNITS:
            sheet.units |= {name: unit for name, place in places.items() if (unit := unit_in(row[place]))}
        elif reasons[k] == DIRECTIONS:
            sheet.directions |= {name: way for name, place in places.items() if (way := direction_in(row[place]))}
    if skipped:
        kept = np.delete(np.arange(len(sheet.lines)), skipped)
        sheet.lines = [sheet.lines[k] for k in kept.tolist()]
        sheet.cells = {name: cells[kept] for name, cells in sheet.cells.items()}


def _reasons(
    grid: Grid, header: Header, valued: list[int], settings: dict[int, Variable]
) -> tuple[dict[int, str], list[int]]:
    """By position, what each row without data was taken for; and the rows of data that are named like summaries."""
    if not valued:
        return {}, []
    suspects = _suspects(grid, header, valued)
    rows = {k: grid.row(k) for k in suspects}
    with_values = [k for k, row in rows.items() if _has_values(row, valued) and not COMMENT.match(row[0])]
    first, last = (with_values[0], with_values[-1]) if with_values else (0, len(grid.lines))
    hashed = sum(row[0].startswith("#") for row in rows.values())
    reasons, designs, whole = {}, set(), set()
    for k, row in rows.items():
        set_at = [place for place, variable in settings.items() if _is_setting(row[place], variable)]
        whole |= {k} if len(set_at) >= max(len(settings) - 1, 1) else set()
        if set_at and not filled(row[: min(set_at)]):
            designs.add(k)
        elif _is_comment(row, valued) and hashed <= max(len(rows) / 2, len(rows) - len(with_values)):
            reasons[k] = "a comment"
        elif header.cells and _spelling(row) in (_spelling(header.cells), _spelling(header.names)):
            reasons[k] = "a repeated header"
        elif not set_at and (reason := _wordy_reason(row, valued, k < first, k > last, k in grid.too_long)):
            reasons[k] = reason
        elif not set_at and k == 0 and _is_row_of_tags(row, valued, list(rows.values())[1:]):
            reasons[k] = SECOND_HEADER
        elif settings and len(filled(row)) == 1 and len(row[0].split()) >= _REMARK_WORDS:
            reasons[k] = NOTE
    found, namesakes = summaries(grid, valued, sorted(rows.keys() - reasons.keys() - designs), reasons, whole)
    return found | reasons, namesakes


def _is_setting(cell: str, variable: Variable) -> bool:
    return choice_position(variable, cell) is not None if variable.choices else is_value(cell) or is_level(cell)


def _is_row_of_tags(row: list[str], valued: list[int], others: list[list[str]]) -> bool:
    """Whether a first row has words above the values, such as DATA or input, that no other row has there."""
    tags = {row[k] for k in valued if row[k].strip()}
    are_words = all(kind_of(tag) == Kind.TEXT and not _is_excuse(tag) for tag in tags)
    is_full = len(valued) > 1 and all(row[k].strip() for k in valued if k)
    return is_full and are_words and tags.isdisjoint(other[k] for other in others for k in valued)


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


def _is_excuse(cell: str) -> bool:
    return bool(word_in(cell)) or cell.strip().casefold() in _EXCUSES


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
    if not texts:
        return ""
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
    if len(texts) == 1 and 0 in valued and cells and not values and not _is_excuse(texts[0]):
        return NOTE
    if not values and len(set(cells)) == len(cells) == len(valued) > 1 and not any(map(_is_excuse, cells)):
        return SECOND_HEADER if all(kind_of(cell) == Kind.TEXT for cell in cells) else ""
    return ""
