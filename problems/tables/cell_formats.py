"""The signs that a workbook shows beside its numbers, which are formats and no part of the values."""

import io
import re
import zipfile
from collections.abc import Iterator
from html import unescape
from typing import Any

from .cells import as_text

#: The numbers of the formats for percentages that Excel has built in.
_BUILT_IN = {9: "%", 10: "%"}
_CURRENCY = re.compile(r"\[\$([^\]-]+)|([$€£¥₹₩])")
_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)" s="(\d+)"')


def _attributes(tag: str, xml: str) -> Iterator[dict[str, str]]:
    for found in re.findall(rf"<{tag}\s[^>]*>", xml):
        yield {name: unescape(value) for name, value in re.findall(r'([\w:]+)="([^"]*)"', found)}


def _sign_of(code: str) -> str:
    if "%" in re.sub(r'"[^"]*"|\\.', "", code):
        return "%"
    found = _CURRENCY.search(re.sub(r"\[\$-[^\]]*\]", "", code))
    return (found[1] or found[2]) if found else ""


def column_number(letters: bytes) -> int:
    """From 1, for A."""
    return sum((letter - 64) * 26**k for k, letter in enumerate(letters[::-1]))


def _signs(data: bytes, sheet: str) -> Iterator[tuple[int, int, str]]:
    """The row and the column, from 0, and the sign of each cell that has one."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        book, links, styles = (
            package.read(f"xl/{name}").decode() for name in ("workbook.xml", "_rels/workbook.xml.rels", "styles.xml")
        )
        formats = _BUILT_IN | {int(f["numFmtId"]): _sign_of(f["formatCode"]) for f in _attributes("numFmt", styles)}
        used = _attributes("xf", styles.partition("<cellXfs")[2].partition("</cellXfs")[0])
        signs = {b"%d" % k: sign for k, style in enumerate(used) if (sign := formats.get(int(style["numFmtId"])))}
        if not signs:
            return
        link = next(each["r:id"] for each in _attributes("sheet", book) if each["name"] == sheet)
        target = next(each["Target"] for each in _attributes("Relationship", links) if each["Id"] == link)
        for cell in _CELL.finditer(package.read(target[1:] if target.startswith("/") else f"xl/{target}")):
            if cell[3] in signs:
                yield int(cell[2]) - 1, column_number(cell[1]) - 1, signs[cell[3]]


def dress(rows: list[list[Any]], data: bytes, sheet: str, percentages: bool) -> None:
    """Write the currencies beside the numbers of a sheet's rows, and if asked turn shares into `percentages`.

    A workbook that is laid out otherwise than Excel's keeps its bare numbers.
    """
    try:
        signs = list(_signs(data, sheet))
    except (KeyError, ValueError, RuntimeError, zipfile.BadZipFile):
        return
    for row, column, sign in signs:
        if row < len(rows) and column < len(rows[row]) and type(value := rows[row][column]) in (int, float):
            if sign != "%":
                rows[row][column] = f"{as_text(value)} {sign}"
            elif percentages:
                rows[row][column] = f"{as_text(float(f'{100 * value:.15g}'))}%"
