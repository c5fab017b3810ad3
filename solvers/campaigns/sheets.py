"""Results as the user hands them over, as labelled rows of cells: from a file, pasted text, a data frame or dicts."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ...problems import InputError, limits
from ...problems.errors import listed
from ...problems.labels import find
from ...problems.tables.aligned import COMMENT
from ...problems.tables.cells import Cells, Row, filled
from ...problems.tables.formats import read_cells
from ...problems.tables.table import ReadOptions
from ...problems.tables.unit_rows import unit_in
from ...problems.tables.values import unescaped
from ...problems.text_files import read_bytes
from ..record.files import is_run_file
from .cells import word_in

#: The header is looked for among so many rows.
_HEAD_ROWS = 120
#: A lone cell with so many words is a remark.
_REMARK_WORDS = 3


@dataclass
class Sheet:
    labels: list[str]
    #: What the user calls each row, such as "line 3", and its cells. An empty text is a blank cell.
    rows: list[tuple[str, list[Any]]]
    #: Whether its cells are text that a person has written, and not values of Python's.
    written: bool = False
    delimiter: str = ""
    #: By position, the units that stand in a row under the header.
    units: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def sheet_in_bytes(data: bytes, names: Sequence[str]) -> Sheet:
    """A text or a workbook. Its header is the first row that has the most of these `names`."""
    cells = read_cells(data, ReadOptions(percentages=True), lambda _: None)
    rows = list(islice(cells.rows, limits.DESIGNS + _HEAD_ROWS + 1))
    if len(rows) > limits.DESIGNS + _HEAD_ROWS:
        raise InputError(f"the sheet has more rows than the limit of {limits.DESIGNS:,} designs")
    if not rows:
        raise InputError("the sheet is empty")
    scores = [sum(_has(row, name, names) for name in names) for _, row in rows[:_HEAD_ROWS]]
    if not max(scores):
        raise InputError(
            f"the sheet needs a header row with the names of its columns ({listed(names, 12)}), "
            f"but it begins with '{', '.join(filled(rows[0][1])):.60}'"
        )
    start = scores.index(max(scores))
    sheet = Sheet(_labels(rows[start][1]), [], True, cells.delimiter, notes=cells.notes)
    for row in rows[start + 1 :]:
        _take(sheet, row, cells)
    return sheet


def _labels(row: list[str]) -> list[str]:
    labels = [unescaped(" ".join(cell.replace("\u200b", "").split()).strip("*")) for cell in row]
    return [labels[0].removeprefix("# "), *labels[1:]]


def _has(row: list[str], name: str, names: Sequence[str]) -> bool:
    return any(find(name, [label], names) is not None for label in _labels(row))


def _take(sheet: Sheet, row: Row, cells: Cells) -> None:
    line, texts = row
    place, words, width = f"{cells.line_word} {line}", filled(texts), len(sheet.labels)
    is_remark = len(words) == 1 and len(words[0].split()) >= _REMARK_WORDS and texts[0].strip()
    units = {k: unit for k, text in enumerate(texts) if not sheet.rows and (unit := unit_in(text))}
    if not words or filled(_labels(texts)) == filled(sheet.labels):
        return
    if is_remark or COMMENT.match(texts[0]):
        sheet.notes.append(f"{place.capitalize()} was passed over as a remark: '{words[0]:.40}'.")
    elif units and len(units) >= len(words) - 1 and not any(word[0].isdigit() or word_in(word) for word in words):
        sheet.units = units
        sheet.notes.append(f"{place.capitalize()} was read as a row of units.")
    elif filled(texts[width:]):
        hint = " Does a number have a decimal comma?" if cells.delimiter == "," else ""
        raise InputError(f"{place} has more cells than the header: '{', '.join(words):.60}'.{hint}")
    elif cells.delimiter == " " and len(texts) < width:
        raise InputError(
            f"{place} has fewer cells than the header, and spaces do not show which is blank: use commas or tabs"
        )
    else:
        sheet.rows.append((place, [unescaped(text.strip()) for text in texts[:width]] + [""] * (width - len(texts))))


def sheet_of(given: Any, names: Sequence[str]) -> Sheet:
    if isinstance(given, str | os.PathLike):
        path = Path(given).expanduser()
        if is_run_file(path):
            raise InputError(f"{path.name} is a run file, and not a table of results")
        return sheet_in_bytes(read_bytes(path, limits.UPLOAD_BYTES), names)
    if hasattr(given, "iloc") and hasattr(given, "columns"):
        # A variable may have become the index, as after groupby or set_index.
        named = [name for name in given.index.names if name in names and name not in given.columns]
        frame = given.reset_index(named) if named else given
        rows = zip(given.index, frame.itertuples(index=False, name=None), strict=True)
        return Sheet([str(label) for label in frame.columns], [(f"row {label}", list(row)) for label, row in rows])
    if _is_labelled(given):
        return _of_columns(dict(given.items()))
    if isinstance(given, list | tuple) and all(map(_is_labelled, given)):
        labels = list(dict.fromkeys(label for row in given for label, _ in row.items()))
        rows = [(f"row {k}", [row.get(label, "") for label in labels]) for k, row in enumerate(given)]
        return Sheet([str(label) for label in labels], rows)
    raise InputError(
        f"results must be a data frame, a dict, a list of dicts or the path of a table, not {type(given).__name__}"
    )


def _is_labelled(given: Any) -> bool:
    return isinstance(given, Mapping) or (hasattr(given, "iloc") and not hasattr(given, "columns"))


def _of_columns(given: dict[Any, Any]) -> Sheet:
    """One design, or a list for each column."""
    lists = {label: list(cells) for label, cells in given.items() if np.ndim(np.asarray(cells, dtype=object)) == 1}
    lengths = {label: len(cells) for label, cells in lists.items()}
    if len(set(lengths.values())) > 1:
        raise InputError(f"the lists differ in length: {listed(f'{label} has {n}' for label, n in lengths.items())}")
    rows = [
        (
            f"row {k}" if lists else "the result",
            [lists[label][k] if label in lists else given[label] for label in given],
        )
        for k in range(max(lengths.values(), default=1))
    ]
    return Sheet([str(label) for label in given], rows)
