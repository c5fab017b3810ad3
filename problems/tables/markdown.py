"""Tables in Markdown, and those that programs draw with bars."""

import re
from collections.abc import Iterator
from itertools import groupby

from .cells import Cells, Row

_RULE = re.compile(r"^(?=[^\n]*(?:--|==)|[^\n]*\|[ :]*-[ :]*\|)(?=[^\n]*[|+])[ |+:=-]+$|^[ ─━═│┌-╬]+$", re.MULTILINE)
_BAR = re.compile(r"(?<!\\)[|│┃]")
_LINK = re.compile(r"\[([^\[\]]*)\]\([^()]*\)")
_EMPHASIS = re.compile(r"(?<!\w)(\*\*|__|`|\*)(?=\S)(.+?)(?<=\S)\1(?!\w)")
_TAG = re.compile(r"</?(?:b|i|u|em|strong|sub|sup)>")


def is_markdown(head: str) -> bool:
    rule = _RULE.search(head)
    return rule is not None and bool(_BAR.search(head[rule.end() :].lstrip("\n").partition("\n")[0]))


def split_markdown(text: str) -> Cells:
    """The longest table in the text."""
    lines = enumerate(text.split("\n"), 1)
    runs = groupby(lines, key=lambda line: bool(_BAR.search(line[1]) or _RULE.match(line[1])))
    blocks = [list(run) for is_table, run in runs if is_table]
    tables = [block for block in blocks if any(_RULE.match(line) for _, line in block)] or blocks
    table = max(tables, key=len)
    cells = Cells(_rows(table), "|")
    if len(tables) > 1:
        cells.notes.append(f"The text holds {len(tables)} tables. The longest was read, from line {table[0][0]}.")
    return cells


def _rows(lines: list[tuple[int, str]]) -> Iterator[Row]:
    for number, line in lines:
        if _RULE.match(line):
            continue
        cells = _BAR.split(line.strip())
        cells = cells[0 if cells[0] else 1 : None if cells[-1] else -1]
        if "".join(cells).strip():
            yield number, [_plain(cell.strip()) for cell in cells]


def _plain(cell: str) -> str:
    cell = _TAG.sub("", re.sub(r"<br ?/?>|&nbsp;", " ", _LINK.sub(r"\1", cell)))
    return re.sub(r"\\([|*_$])", r"\1", _EMPHASIS.sub(r"\2", cell))
