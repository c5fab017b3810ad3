"""Ways to split lines whose columns are set apart by spaces."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

import numpy as np

from .cell_kinds import is_value
from .cells import Row
from .numbers import is_missing
from .units import is_unit

#: The start of a comment. #1 and #FF0000 are names.
COMMENT = re.compile(r"\s*(?:[#%](?:\s|$)|##|//)")
_GAP = re.compile(r"\s{2,}|\t")
_TOKEN = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_RULE = re.compile(r"[-=+_─━\s]{3,}")


def _split(lines: Iterable[str], cut: Callable[[str], list[str]]) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        if not line.strip() or _RULE.fullmatch(line):
            continue
        if comment := COMMENT.match(line):
            # A header is often written as a comment, so the mark must not count as a column.
            first, *rest = cut(" " * comment.end() + line[comment.end() :]) or [""]
            yield number, [f"{comment[0].strip()} {first}", *rest]
        elif "".join(cells := cut(line)).strip():
            yield number, cells


def _tokens(line: str) -> list[str]:
    if '"' in line:
        return [word or quoted.replace('""', '"') for quoted, word in _TOKEN.findall(line)]
    if not line.isascii():
        # A non-breaking space binds a unit or a group of thousands to its number.
        return re.findall(r"[^ \t\n]+", line)
    return line.split()


def _gapped(line: str) -> list[str]:
    return [cell[1:-1] if cell[:1] == cell[-1:] == '"' else cell for cell in _GAP.split(line.strip())]


def at_spaces(lines: Iterable[str]) -> Iterator[Row]:
    return _split(lines, _tokens)


def at_gaps(lines: Iterable[str]) -> Iterator[Row]:
    """At two spaces or more, so that a cell may hold single ones."""
    return _split(lines, _gapped)


def at_gutters(head: list[str]) -> Callable[[Iterable[str]], Iterator[Row]] | None:
    """At the positions that are blank in every line, so that a cell may be empty. None if there are none."""
    lines = [
        line.rstrip() for line in head if "  " in line.strip() and not (COMMENT.match(line) or _RULE.fullmatch(line))
    ]
    if len(lines) < 2 or any("\t" in line for line in lines):
        return None
    starts = _column_starts(lines)
    if not starts:
        return None

    def cut(line: str) -> list[str]:
        if any(len(line) > start and not (line[start - 1].isspace() or line[start].isspace()) for start in starts):
            return _gapped(line)
        return [line[start:end].strip() for start, end in pairwise([0, *starts, len(line)])]

    return lambda lines: _split(lines, cut)


def _column_starts(lines: list[str]) -> list[int]:
    inked = np.zeros(max(map(len, lines)), dtype=bool)
    for line in lines:
        inked[: len(line)] |= np.array(list(line)) != " "
    bands = [found.span() for found in re.finditer("1+", "".join(np.where(inked, "1", "0")))]
    # A band with only a header, or with none, is one word of its neighbour.
    whole = [bool(lines[0][a:b].strip()) and any(line[a:b].strip() for line in lines[1:]) for a, b in bands]
    starts, has_whole = [], whole[0]
    for k in range(1, len(bands)):
        gap = bands[k][0] - bands[k - 1][1]
        if gap > 1 or (whole[k] and has_whole):
            starts.append(bands[k][0] - (gap + 1) // 2)
            has_whole = False
        has_whole = has_whole or whole[k]
    return starts


def with_spaced_labels(head: list[str]) -> Callable[[Iterable[str]], Iterator[Row]] | None:
    """At every space, but a unit stays with its number, and what a row has more than the header is its label."""
    rows = [_with_units(row) for _, row in at_spaces(head) if not COMMENT.match(row[0])]
    first = next((k for k, row in enumerate(rows) if len(row) > 1 and is_value(row[-1])), 0)
    if not first:
        return None
    width, body = len(rows[first - 1]), rows[first:]
    # R and pandas leave the corner blank: each row has one cell more, and a name of its own.
    blank_corner = all(len(row) == width + 1 and is_value(row[1]) for row in body)
    if blank_corner and len({row[0] for row in body}) == len(body):
        return None

    def cut(line: str) -> list[str]:
        cells = _with_units(_tokens(line))
        label = len(cells) - width + 1
        if label <= 1 or all(map(is_value, cells[:label])):
            return cells
        values = sum(is_value(cell) or is_missing(cell) for cell in cells[label:])
        return [" ".join(cells[:label]), *cells[label:]] if values > (width - 1) / 2 else cells

    return lambda lines: _split(lines, cut)


def _with_units(tokens: list[str]) -> list[str]:
    cells = tokens[:1]
    for token in tokens[1:]:
        in_brackets = token[:1] + token[-1:] in ("()", "[]") and not is_value(token)
        follows_number = cells[-1][-1:].isdigit() and not token[-1:].isdigit()
        if in_brackets or (follows_number and is_unit(token) and is_value(cells[-1])):
            cells[-1] += f" {token}"
        else:
            cells.append(token)
    return cells
