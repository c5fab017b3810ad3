"""The {placeholders} in input decks and arguments. All else, to the last byte, reaches the program as it is."""

import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import FieldError
from ...processes.printed_text import wide_encoding
from .copied_files import name_inside, not_found
from .log import shortened

#: The shell's ${name} is none, and nor is a mapping such as {name: 5} or {name:"text"}.
_PLACEHOLDER = re.compile(r"(?<!\$)\{(\w+)(?::((?: (?=\d*\.\d+[eEfFgG]\}))?[^{}\s\"';]+))?\}")
_IN_ARGUMENT = re.compile(r"(?<!\$)\{(\w+)(?::([^{}]+))?\}")
_LARGEST = 50_000_000


class Slot(NamedTuple):
    """A placeholder, and where it lies in the text."""

    name: str
    format: str
    start: int
    end: int


def decoded(data: bytes) -> tuple[str, str]:
    """The text, and an encoding that gives the same bytes back."""
    encoding = wide_encoding(data) or "utf-8"
    try:
        return data.decode(encoding), encoding
    except UnicodeError:
        return data.decode("latin-1"), "latin-1"


def slots_in(text: str, names: Collection[str]) -> list[Slot]:
    return [Slot(found[1], found[2] or "", *found.span()) for found in _PLACEHOLDER.finditer(text) if found[1] in names]


def written(value: Any, number_format: str) -> str:
    return format(int(value) if isinstance(value, bool) else value, number_format)


def filled_argument(word: str, values: Mapping[str, Any]) -> str:
    def value(found: re.Match[str]) -> str:
        try:
            return format(values[found[1]], found[2] or "")
        except (KeyError, ValueError):
            return found[0]

    return _IN_ARGUMENT.sub(value, word)


class Template:
    """An input deck. It is read once, so that an edit during a run changes nothing."""

    def __init__(self, entry: str, folder: Path, names: Collection[str]) -> None:
        self.path = folder / entry
        self.name = name_inside(entry)
        if self.path.is_dir():
            raise FieldError(f"'{entry}' is a folder: list it in 'files', and its decks one by one in 'templates'")
        if not self.path.is_file():
            raise not_found(entry, "templates", folder)
        if self.path.stat().st_size > _LARGEST:
            raise FieldError(f"{entry} has more than {_LARGEST:,} bytes: move its fixed part to a file in 'files'")
        try:
            self.text, self.encoding = decoded(self.path.read_bytes())
        except OSError as error:
            raise FieldError(f"cannot read {entry}: {error.strerror}") from None
        self.slots = slots_in(self.text, names)

    def _filled(self, values: Mapping[str, Any], start: int, end: int) -> str:
        parts = []
        for slot in self.slots:
            if start <= slot.start < end:
                parts += [self.text[start : slot.start], written(values[slot.name], slot.format)]
                start = slot.end
        return "".join([*parts, self.text[start:end]])

    def filled(self, values: Mapping[str, Any]) -> bytes:
        return self._filled(values, 0, len(self.text)).encode(self.encoding)

    def place(self, position: int) -> str:
        number = self.text.count("\n", 0, position) + 1
        return f"{self.name}, line {number:,}"

    def filled_lines(self, values: Mapping[str, Any]) -> Iterator[str]:
        """Each line that has a placeholder, as the program gets it."""
        for start in dict.fromkeys(self.text.rfind("\n", 0, slot.start) + 1 for slot in self.slots):
            end = self.text.find("\n", start)
            line = self._filled(values, start, len(self.text) if end < 0 else end)
            yield f"{self.place(start)}: {shortened(line.lstrip(chr(0xFEFF)))}"
