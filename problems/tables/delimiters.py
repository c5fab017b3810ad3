"""Find the way to split a text's lines on which its header and its rows agree."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

from .. import InputError
from .cell_kinds import Kind, is_value, kinds_of
from .cells import Cells, Row, filled
from .space_aligned import COMMENT, at_gaps, at_gutters, at_spaces, with_spaced_labels

Splitter = Callable[[Iterable[str]], Iterator[Row]]

_SAMPLE_ROWS, _SAMPLE_CELLS = 100, 50
_PIECE = 500_000
#: A split under which no header fits loses to one under which the header and most rows do.
_WITHOUT_HEADER = 0.7
_CLEAN = 0.9
#: Text that is copied from a chat or a manual often comes inside a Markdown fence.
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
#: What a wrong delimiter leaves behind: the right one inside a cell, or between two numbers.
_UNCUT = re.compile(r"\t|\d;|[;|][-\d]|\d[,;]$|^[-+.,\deE]*\d[ |]+[-+.]?\d[-+.,\deE |]*$")


class _Fit(NamedTuple):
    #: The shares of rows with the usual width, and of cells that are properly cut.
    even: float = 0.0
    clean: float = 0.0
    has_header: bool = False
    has_values: bool = False

    @property
    def score(self) -> tuple[bool, float]:
        return self.has_values, round(self.even * self.clean * (1 if self.has_header else _WITHOUT_HEADER), 3)


def split_text(text: str, on_progress: Callable[[float], None]) -> Cells:
    if "```" in text[:_PIECE]:
        text = _FENCE.sub("", text)
    if stated := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        return Cells(split_at(stated[1], _lines("\n" + text[stated.end() :], on_progress)), stated[1])
    delimiter, splitter = _best_splitter(text)
    return Cells(splitter(_lines(text, on_progress)), delimiter)


def _best_splitter(text: str) -> tuple[str, Splitter]:
    splitters: list[tuple[str, Splitter]] = [(delimiter, partial(split_at, delimiter)) for delimiter in "\t;,|"]
    fits = [_fit(splitter(_lines(text))) for _, splitter in splitters]
    best = max(range(len(fits)), key=lambda k: fits[k].score)
    # Rows that disagree with such a header are a mistake to report, and no reason to try spaces.
    sure = (fits[best].has_values or fits[best].even == 1) and fits[best].has_header and fits[best].clean > _CLEAN
    if sure and (splitters[best][0] != "\t" or fits[best].even == 1):
        return splitters[best]
    head = list(islice(_lines(text), 10 * _SAMPLE_ROWS))
    splitters += [(" ", each) for each in (at_gaps, at_spaces, at_gutters(head), with_spaced_labels(head)) if each]
    fits += [_fit(splitter(head)) for _, splitter in splitters[len(fits) :]]
    return splitters[max(range(len(fits)), key=lambda k: fits[k].score)]


def _lines(text: str, on_progress: Callable[[float], None] | None = None) -> Iterator[str]:
    def pieces() -> Iterator[io.StringIO]:
        start = 0
        while start < len(text):
            end = text.find("\n", start + _PIECE) + 1 or len(text)
            yield io.StringIO(text[start:end])
            start = end
            if on_progress:
                on_progress(end / len(text))

    return chain.from_iterable(pieces())


def split_at(delimiter: str, lines: Iterable[str]) -> Iterator[Row]:
    # A quote that is never closed swallows this last line, and so gives itself away.
    end = "\0"
    reader = csv.reader(chain(lines, [end]), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row and end in row[-1]:
                if row != [end]:
                    raise InputError(f"line {line} opens a quote that is never closed")
            elif row and (row[0].strip() or "".join(row).strip()):
                yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line} cannot be read: {error}. Is a closing quote missing?") from None


def _fit(split: Iterator[Row]) -> _Fit:
    rows, comments = [], []
    try:
        for _, row in islice(split, 10 * _SAMPLE_ROWS):
            if COMMENT.match(row[0]):
                comments.append(row)
            elif not (rows and _is_prose(row)):
                rows.append(row)
            if len(rows) == _SAMPLE_ROWS:
                break
    except InputError:
        # The rows so far still tell the delimiter, and the real split will report the mistake.
        pass
    kinds = [kinds_of(row[:_SAMPLE_CELLS]) for row in rows]
    valued = [k for k, row in enumerate(kinds) if set(row) - {Kind.TEXT, Kind.EMPTY} and len(rows[k]) > 1]
    widths = Counter(len(rows[k]) for k in reversed(valued or range(len(rows))))
    width = widths.most_common(1)[0][0] if rows else 0
    if width < 2:
        return _Fit()
    usual = [k for k, row in enumerate(rows) if len(row) == width]
    # Titles do not count against a split, but a row of numbers that it leaves uncut does.
    start = min(usual[0], *valued[:1]) if valued else usual[0]
    cells = [(cell, kind) for k in usual for cell, kind in zip(rows[k], kinds[k], strict=False)]
    uncut = sum(bool(_UNCUT.search(cell.strip())) and (kind != Kind.NUMBER or cell[-1] == ",") for cell, kind in cells)
    headers = [
        rows[k] for k in range(usual[0] + 1) if k < usual[-1] and _is_header(kinds[k], kinds[usual[-1]])
    ] + comments[-1:]
    has_header = any(len(filled(row)) > 1 and width in (len(row), len(filled(row))) for row in headers)
    has_values = len(set(valued) & set(usual)) >= (len(usual) - 1) / 2 and bool(valued)
    return _Fit(len(usual) / (len(rows) - start), 1 - uncut / len(cells), has_header, has_values)


def _is_prose(row: list[str]) -> bool:
    """A heading or a footnote, which a right delimiter leaves in one piece."""
    words = re.split(r"[\s,;|]+", row[0].strip(), maxsplit=_SAMPLE_CELLS)
    return len(row) == 1 and "\t" not in row[0] and len(words) > 2 and sum(map(is_value, words)) < len(words) / 2


def _is_header(kinds: list[Kind], body: list[Kind]) -> bool:
    return kinds.count(Kind.NUMBER) == 0 or kinds.count(Kind.NUMBER) < body.count(Kind.NUMBER) / 2
