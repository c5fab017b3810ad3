"""Find the header among a table's first rows, and the columns that hold values."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from statistics import median
from typing import Any

from .. import InputError
from ..name_matching import count_named
from .amounts import amount_in
from .cell_kinds import VALUES, Kind, is_value, kind_of, kinds_of, rough_number
from .cells import Cells, Row, filled, unescaped
from .header_words import MEASURES, is_naming, role_of_group, words_of
from .numbers import Word, word_in
from .space_aligned import COMMENT
from .unit_rows import is_direction_row, is_units_row

#: A longer upper header is a caption, and no part of a name.
_GROUP_WORDS = 4
_YEARS = range(1900, 2101)


@dataclass
class Header:
    #: The columns that hold values, and the position of the first row below the header.
    valued: list[int]
    end: int
    #: Each column's name and its upper header, which may be empty. Without a header there are no names.
    names: list[str] = field(default_factory=list)
    groups: list[str] = field(default_factory=list)
    #: The header's own cells; of two rows, the lower.
    cells: list[str] = field(default_factory=list)
    height: int = 0
    notes: list[str] = field(default_factory=list)


def find_header(head: list[Row], cells: Cells, put_back: Collection[int], names: Sequence[str]) -> Header:
    """The rows above the values, unless another row has more of the `names` that are expected."""
    rows = [row for _, row in head]
    kinds = [[Kind.TEXT] * len(row) if _is_comment(row) else kinds_of(row) for row in rows]
    header = _above_values(head, kinds, cells, put_back)
    counts = [count_named(names, _names(row, cells.delimiter, [])) for row in rows] if names else [0]
    if max(counts) > (count_named(names, [*header.names, *header.cells, *cells.full_names.values()]) if header else 0):
        k = counts.index(max(counts))
        valued = (_body(kinds[k + 1 :], VALUES) or [[]])[0]
        found = _names(rows[k], cells.delimiter, rows[k + 1 :])
        return Header(valued, k + 1, found, [""] * len(found), rows[k], 1)
    if header is None:
        raise InputError("no column of numbers was found")
    return header


def _above_values(head: list[Row], kinds: list[list[Kind]], cells: Cells, put_back: Collection[int]) -> Header | None:
    rows = [row for _, row in head]
    body = _body(kinds, VALUES) or _body(kinds, (Kind.LEVEL,))
    # Where no result has come yet, the words that stand in their place show the columns.
    body = body or _body(
        [[Kind.NUMBER if word_in(c) is Word.PENDING else Kind.TEXT for c in row] for row in rows], VALUES
    )
    if body is None:
        return None
    valued, first, width = body
    best = _best_header(rows[:first], kinds, valued, width)
    notes = []
    is_whole = best is not None and all(_at(rows[best], valued)) and len(set(_at(rows[best], valued))) == len(valued)
    if not is_whole and head[first][0] not in put_back and _is_numbered_header(rows[first:], valued):
        best = first
        notes.append(
            f"{cells.line_word.capitalize()} {head[first][0]} was read as the header, though it holds numbers."
        )
    if best is None:
        return Header(valued, next((k for k in range(first) if Kind.NUMBER in _at(kinds[k], valued)), first))
    upper, lower = _two_rows(rows[: max(first, best + 1)], best, valued, width)
    names = _names(rows[lower], cells.delimiter, rows[first:])
    header = Header(valued, lower + 1, names, [""] * len(names), rows[lower], 1, notes)
    if upper is not None:
        _add_upper(
            header, [tidy_header(cell) for cell in rows[upper]], cells.merged.get(head[upper][0], []), upper == best
        )
    return header


def _is_comment(row: list[str]) -> bool:
    return bool(COMMENT.match(row[0]))


def _at(row: list[Any], columns: list[int]) -> list[Any]:
    return [row[k] if k < len(row) else "" for k in columns]


def _body(kinds: list[list[Kind]], wanted: tuple[Kind, ...]) -> tuple[list[int], int, int] | None:
    """The columns that hold the wanted kinds, the first row that does so, and the usual width."""
    rows = [row for row in kinds if any(kind in wanted for kind in row)]
    rows = rows[len(rows) // 4 :]
    columns = list(zip_longest(*rows))
    valued = [k for k, column in enumerate(columns) if sum(map(column.count, wanted)) > column.count(Kind.TEXT)]
    if not valued or (Kind.LEVEL in wanted and len(rows) < 2):
        return None
    counts = [sum(kind in wanted for kind in _at(row, valued)) for row in kinds]
    enough = min(len(valued) // 2 + 1, median(count for count in counts if count))
    first = next(k for k, count in enumerate(counts) if count >= enough)
    return valued, first, int(median(map(len, rows)))


def _best_header(rows: list[list[str]], kinds: list[list[Kind]], valued: list[int], width: int) -> int | None:
    """A title fills fewer cells than the header, and a row of units or directions comes after it."""
    scores = {}
    for k, row in enumerate(rows):
        words = sum(kind not in ("", Kind.EMPTY, Kind.NUMBER) for kind in _at(kinds[k], valued))
        words = min(words, len(filled(_at(row, valued))))
        too_wide = len(filled(row)) > width + 1 or (_is_comment(row) and len(row) != width)
        is_title = len(row) == 1 < width or (len(filled(row)) == 1 and len(valued) > 1)
        explains = scores and (is_units_row(row, valued) or is_direction_row(row, valued))
        if words >= len(valued) / 2 and not (too_wide or is_title or explains):
            # Of several comments, the last is the header. Of several other rows, the first is.
            is_comment = _is_comment(row) and not (row[0].strip() == "#" and k == len(rows) - 1)
            scores[k] = (not is_comment, words, len(filled(row)) >= width - 1, k if is_comment else -k)
    return max(scores, key=lambda k: scores[k], default=None)


def _two_rows(rows: list[list[str]], best: int, valued: list[int], width: int) -> tuple[int | None, int]:
    """The positions of the upper header, if one may be there, and of the lower."""
    own = _at(rows[best], valued)
    if best + 1 < len(rows) and len(set(filled(own))) < len(valued):
        below = _at(rows[best + 1], valued)
        tells_apart = len(set(zip(own, below, strict=True))) > len(set(filled(own)))
        if filled(below) and tells_apart and not _is_comment(rows[best + 1]):
            return best, best + 1
    above = rows[best - 1] if best else []
    if len(above) > 1 and len(filled(above)) <= width and not _is_comment(above):
        return best - 1, best
    return None, best


def tidy_header(cell: str) -> str:
    return unescaped(re.sub(r"^\*\*(.+)\*\*$", r"\1", " ".join(cell.replace("\u200b", "").split())))


def _names(row: list[str], delimiter: str, body: list[list[str]]) -> list[str]:
    names = [tidy_header(cell) for cell in row]
    mark = r"^[#%] +|^// *|^#(?=[A-Za-z])" if delimiter == " " else r"^# +(?!of\b)"
    names[0] = re.sub(mark, "", names[0])
    # R and pandas write no cell above the rows' names. With commas, one cell more is more often a decimal comma.
    if delimiter != "," and body and all(len(row) == len(names) + 1 and row[-1].strip() for row in body):
        return ["", *names]
    return names


def _add_upper(header: Header, upper: list[str], merged: list[range], leads: bool) -> None:
    """Read the upper row with the header, unless it is a title. It `leads` if it is the fuller of the two."""
    width = max([len(header.names), *(k + 1 for k, cell in enumerate(upper) if cell)])
    lower = _at(header.names, list(range(width)))
    groups = _spread(_at(upper, list(range(width))), lower, merged)
    own = _at(lower, header.valued)
    is_needed = leads or len(set(filled(own))) < len(own)
    is_title = len(set(filled(upper))) == 1 and bool(upper[0])
    interlocks = bool(merged) or (len(filled(upper)) > 1 and not (upper[0] and lower[0]))
    if not any(map(role_of_group, groups)) and (is_title or not (is_needed or interlocks)):
        return
    header.groups, header.height = groups, 2
    header.names = [_joined(group, name, is_needed) for group, name in zip(groups, lower, strict=True)]
    header.notes.append("The header has two rows, which were read together.")


def _spread(upper: list[str], lower: list[str], merged: list[range]) -> list[str]:
    """Each upper cell over the columns that it spans. In a text file, it spans the empty cells after it."""
    groups = upper[:]
    for k in range(1, len(groups)):
        spans = any(k in span and k - 1 in span for span in merged) if merged else bool(lower[k] and lower[k - 1])
        if spans and not groups[k]:
            groups[k] = groups[k - 1]
    return groups


def _joined(group: str, name: str, is_needed: bool) -> str:
    """Cost above Build makes Cost Build, but Values above Price adds nothing."""
    if not name or name == group:
        return group
    words = [word for word in words_of(group) if word != "value"]
    tells_more = is_needed or (
        len(words) <= _GROUP_WORDS and any(word in MEASURES or word.isdecimal() for word in words)
    )
    return f"{group} {name}".strip() if tells_more and not role_of_group(group) else name


def _is_numbered_header(rows: list[list[str]], valued: list[int]) -> bool:
    """Whether the first of the rows heads the others, although it holds values."""
    top, below = rows[0], rows[1:]
    columns = [k for k in valued if k < len(top) and is_value(top[k])]
    if not below or not columns:
        return False
    labels = [cell.strip() for k, cell in enumerate(top) if k not in valued]
    cells = [top[k].strip() for k in columns]
    under = [[row[k].strip() for row in below if k < len(row)] for k in columns]
    if labels and _heads_names(labels[0], below):
        return True
    if all(kind_of(cell) != Kind.NUMBER for cell in cells):
        plain = all(kind_of(cell) in (Kind.NUMBER, Kind.EMPTY) for column in under for cell in column)
        return plain and not any(amount[1].marked for cell in cells if (amount := amount_in(cell)))
    if cells == [str(k) for k in range(len(cells))]:
        # This is how pandas heads the columns of an array.
        fractions = not any(cell.isdecimal() for column in under for cell in column)
        return len(cells) > 1 and (not top[0].strip() or (len(cells) > 2 and fractions))
    return _are_years(cells, under, bool(labels), len(columns) < len(valued))


def _heads_names(label: str, below: list[list[str]]) -> bool:
    """Plan heads a column, unless it is one name among Plan B and Plan C."""
    return label.isalpha() and is_naming(label) and not any(is_naming(row[0]) or label in row[0] for row in below)


def _are_years(cells: list[str], under: list[list[str]], has_label: bool, has_words: bool) -> bool:
    if not all(len(cell) == 4 and cell.isdecimal() and int(cell) in _YEARS for cell in cells):
        return False
    numbers = [[rough_number(cell) for cell in column] for column in under]
    if any(all(_YEARS[0] <= number <= _YEARS[-1] for number in column) for column in numbers):
        return False
    in_order = len(set(cells)) > 1 and all(a < b for a, b in pairwise(dict.fromkeys(cells)))
    unlike = not any(_YEARS[0] / 2 < number < _YEARS[-1] * 2 for column in numbers for number in column)
    return (has_words or in_order or unlike) if has_label else in_order and unlike
