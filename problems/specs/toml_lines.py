"""Find the line of a problem file on which an entry stands. Python's TOML reader does not tell."""

import re

from ..errors import FieldError, InputError
from .mistakes import as_one, each_of

_KEY = r"""(?:"[^"]*"|'[^']*'|[\w-]+)"""
_DOTTED = rf"{_KEY}(?:\s*\.\s*{_KEY})*"
_HEADER = re.compile(rf"\s*\[\[?\s*({_DOTTED})\s*\]\]?\s*(?:#.*)?")
_ASSIGNMENT = re.compile(rf"\s*({_DOTTED})\s*=(.*)")


def _path(dotted: str) -> list[str]:
    return [key.strip("\"'") for key in re.findall(_KEY, dotted)]


class Lines:
    def __init__(self, text: str) -> None:
        self._lines = [line.rstrip("\r") for line in text.split("\n")]
        self._numbers: dict[tuple[str, ...], int] = {}
        #: For each line, the keys that lead to the table that it stands in.
        self._tables: list[list[str]] = []
        table: list[str] = []
        for number, line in enumerate(self._lines, 1):
            path = []
            if header := _HEADER.fullmatch(line):
                path = table = _path(header[1])
            elif assignment := _ASSIGNMENT.match(line):
                path = table + _path(assignment[1])
            self._tables.append(table)
            # An entry may lie deeper than under its section, as in [objectives.minimize].
            for depth, key in enumerate(path):
                self._numbers.setdefault((path[0], key) if depth else (key,), number)
            if path[1:]:
                self._numbers.setdefault(("", path[1]), number)

    def section_at(self, number: int) -> list[str]:
        return self._tables[number - 1]

    def _number_of(self, error: FieldError) -> int | None:
        place = tuple(filter(None, (error.section, error.key)))
        if not place or place in self._numbers:
            return self._numbers.get(place)
        # An item of a list is known by its text or its name, which follows its section.
        first = self._numbers.get(place[:1]) or self._numbers.get(("", place[0]))
        quoted = (f'"{error.key}"', f"'{error.key}'")
        later = enumerate(self._lines[first - 1 :], first) if first else ()
        return next((number for number, line in later if any(text in line for text in quoted)), first)

    def located(self, error: InputError) -> InputError:
        """The same mistakes with their lines, from the top of the file down."""
        errors = [each.changed(line=each.line or self._number_of(each)) for each in each_of(error)]
        return as_one(sorted(errors, key=lambda each: (each.line or len(self._lines) + 1, each.position or 0)))
