"""Tell a header of years, dates or sizes from a first row of data."""

from itertools import pairwise

from .amounts import amount_in
from .header_words import is_naming
from .kinds import Kind, is_value, kind_of, rough_number

_YEARS = range(1900, 2101)


def is_numbered_header(rows: list[list[str]], valued: list[int]) -> bool:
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
