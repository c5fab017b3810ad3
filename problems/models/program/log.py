"""Search a text that a program wrote, from its end, without holding it in memory."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TextIO

from ...processes.printed_text import IN_A_CODE_PAGE, SNIFFED_BYTES, wide_encoding

_PIECE = 1 << 19
_QUOTED = 160
_COLOURS = re.compile(r"\x1b\[[0-9;]*[mK]")


def shortened(text: str) -> str:
    text = text.strip()
    return text if len(text) <= _QUOTED else text[:_QUOTED] + "…"


class LogLine(NamedTuple):
    #: Counted from 1.
    number: int
    text: str


class Log:
    """`title` is what messages call it. It is read in pieces that end with a line."""

    def __init__(self, path: Path, title: str) -> None:
        self.path, self.title = path, title
        with path.open("rb") as file:
            self._encoding = wide_encoding(file.read(SNIFFED_BYTES)) or "utf-8"
        #: Where each piece begins, and the number of its first line.
        self._pieces: list[tuple[int, int]] = []
        with self._open() as file:
            position, number = 0, 1
            while text := _piece(file):
                self._pieces.append((position, number))
                position, number = file.tell(), number + text.count("\n")

    def _open(self) -> TextIO:
        return self.path.open(encoding=self._encoding, errors=IN_A_CODE_PAGE)

    def _read(self, position: int) -> str:
        with self._open() as file:
            file.seek(position)
            text = _COLOURS.sub("", _piece(file)).replace("\u00a0", " ")
        return text.lstrip("\ufeff").removesuffix("\n").rstrip("\x1a\0")

    def text(self) -> str:
        return "\n".join(self._read(position) for position, _ in self._pieces)

    def backwards(self, pattern: re.Pattern[str], word: str = "") -> Iterator[LogLine]:
        """The lines with this pattern, the last one first. A `word` that all of them hold speeds the search up."""
        for position, first in reversed(self._pieces):
            text = self._read(position)
            if word.lower() in text.lower() and pattern.search(text):
                for number, line in reversed(list(enumerate(text.split("\n"), first))):
                    if pattern.search(line):
                        yield LogLine(number, line)

    def after(self, skipped: int) -> Iterator[LogLine]:
        """The lines that follow the one with this number."""
        start = max((k for k, (_, first) in enumerate(self._pieces) if first <= skipped), default=0)
        for position, first in self._pieces[start:]:
            for number, text in enumerate(self._read(position).split("\n"), first):
                if number > skipped:
                    yield LogLine(number, text)

    def place(self, line: LogLine) -> str:
        return f"line {line.number:,} of {self.title}: {shortened(line.text)}"


def _piece(file: TextIO) -> str:
    return file.read(_PIECE) + file.readline(_PIECE)
