"""What an .xlsx file shows beside its values, which calamine does not tell: units, percentages, hidden rows."""

import io
import math
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from html import unescape
from typing import Any

from .. import limits
from ..errors import counted, listed
from .cells import as_text
from .units import is_unit

#: The numbers of the formats for percentages that Excel has built in.
_BUILT_IN = {9: "%", 10: "%"}
_CURRENCY = re.compile(r"\[\$([^\]-]+)|([$€£¥₹₩])")
#: A number and a word in quotes. After a comma, the word would stand for thousands.
_UNIT = re.compile(r'[#0.,]*[#0]\\? ?" ?([^"]+)"')
#: A cell that is not empty. A blank one with a format is no data.
_FILLED = re.compile(rb'<(?:\w+:)?c (?:[^>]* )?r="([A-Z]+)(\d{1,9})"[^>]*(?<!/)>(?!</)')
_STYLED = re.compile(rb'<c r="([A-Z]+)(\d+)" s="(\d+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) ([^>]*\bhidden="(?:1|true)"[^>]*)>')


class _Percentage(str):
    """The text of a cell that shows its `share` as a percentage."""

    share: str


def _attributes(tag: str, xml: str) -> Iterator[dict[str, str]]:
    for found in re.findall(rf"<{tag}\s[^>]*>", xml):
        yield {name: unescape(value) for name, value in re.findall(r'([\w:]+)="([^"]*)"', found)}


def _sign_of(code: str) -> str:
    if "%" in re.sub(r'"[^"]*"|\\.', "", code):
        return "%"
    found = _CURRENCY.search(re.sub(r"\[\$-[^\]]*\]", "", code))
    if found:
        return found[1] or found[2]
    return found[1] if (found := _UNIT.fullmatch(code)) and is_unit(found[1]) else ""


def _column_number(letters: bytes) -> int:
    """The number of a column, from 1 for A."""
    return sum((letter - 64) * 26**k for k, letter in enumerate(letters[::-1]))


def check_package(data: bytes) -> None:
    """Refuse a workbook that is huge once unpacked, or whose few cells lie very far apart."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        limits.check(sum(entry.file_size for entry in package.infolist()), limits.UNPACKED_BYTES, "unpacked bytes")
        for name in [name for name in package.namelist() if name.startswith("xl/worksheets/")]:
            letters, height = set(), 0
            for cell in _FILLED.finditer(package.read(name)):
                letters.add(cell[1])
                height = max(height, int(cell[2]))
            limits.check(max(map(_column_number, letters), default=0) * height, limits.TABLE_CELLS, "cells")


def _parts(data: bytes, sheet: str) -> tuple[bytes, str]:
    """The XML of a sheet and of the styles; empty if the workbook is laid out otherwise than Excel's."""
    with (
        suppress(KeyError, StopIteration, ValueError, zipfile.BadZipFile),
        zipfile.ZipFile(io.BytesIO(data)) as package,
    ):
        book, links = (package.read(f"xl/{name}").decode() for name in ("workbook.xml", "_rels/workbook.xml.rels"))
        link = next(each["r:id"] for each in _attributes("sheet", book) if each["name"] == sheet)
        target = next(each["Target"] for each in _attributes("Relationship", links) if each["Id"] == link)
        styles = package.read("xl/styles.xml").decode() if "xl/styles.xml" in package.namelist() else ""
        return package.read(target[1:] if target.startswith("/") else f"xl/{target}"), styles
    return b"", ""


def add_details(rows: list[list[Any]], data: bytes, sheet: str, percentages: bool) -> list[str]:
    """Write the currencies and units beside a sheet's numbers, and if asked turn shares into `percentages`.

    Returns notes on the rows and columns that hold something, but are hidden.
    """
    xml, styles = _parts(data, sheet)
    with suppress(KeyError, ValueError):
        _add_signs(rows, xml, styles, percentages)
    hidden: dict[bytes, list[int]] = {b"row": [], b"col": []}
    for kind, attributes in _HIDDEN.findall(xml) if b"hidden=" in xml else ():
        if ends := [int(number) for number in re.findall(rb'\b(?:r|min|max)="(\d{1,9})"', attributes)]:
            hidden[kind] += range(min(ends), min(max(ends), len(rows if kind == b"row" else rows[0])) + 1)
    found = {
        "row": [k for k in hidden[b"row"] if any(cell != "" for cell in rows[k - 1])],
        "column": [k for k in hidden[b"col"] if any(row[k - 1] != "" for row in rows)],
    }
    return [
        f"The workbook has {counted(len(numbers), f'hidden or filtered {noun}')} ({listed(numbers, 12)}), "
        f"read like any other. To leave out a {noun}, delete it."
        for noun, numbers in found.items()
        if numbers
    ]


def _add_signs(rows: list[list[Any]], xml: bytes, styles: str, percentages: bool) -> None:
    formats = _BUILT_IN | {int(f["numFmtId"]): _sign_of(f["formatCode"]) for f in _attributes("numFmt", styles)}
    used = _attributes("xf", styles.partition("<cellXfs")[2].partition("</cellXfs")[0])
    signs = {b"%d" % k: sign for k, style in enumerate(used) if (sign := formats.get(int(style["numFmtId"])))}
    cells = [cell for cell in _STYLED.finditer(xml) if cell[3] in signs] if signs else []
    signed = {(int(cell[2]) - 1, _column_number(cell[1]) - 1): signs[cell[3]] for cell in cells}
    # Beside a plain 55, a share of 0.45 that is shown as 45% must not stay 0.45.
    in_percent = {
        column
        for column in {column for (_, column), sign in signed.items() if sign == "%"}
        if percentages or any(_number(rows, k, column) > 1 for k in range(len(rows)) if (k, column) not in signed)
    }
    for (row, column), sign in signed.items():
        if math.isnan(value := _number(rows, row, column)):
            continue
        if sign != "%":
            rows[row][column] = f"{as_text(value)} {sign}"
        elif column in in_percent:
            rows[row][column] = text = _Percentage(f"{as_text(float(f'{100 * value:.15g}'))}%")
            text.share = as_text(value)


def _number(rows: list[list[Any]], row: int, column: int) -> float:
    """The number in a cell; NaN if it has none."""
    value = rows[row][column] if row < len(rows) and column < len(rows[row]) else None
    return value if isinstance(value, int | float) and not isinstance(value, bool) else math.nan
