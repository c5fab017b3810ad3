"""Errors and warnings whose message is written for the person who made the mistake."""

import sys
import warnings
from collections.abc import Iterable
from dataclasses import astuple, dataclass, replace
from difflib import get_close_matches
from enum import Enum, auto
from typing import Any

#: The exceptions that point at the code of a model, and not at a design.
SLIPS = (
    NameError,
    UnboundLocalError,
    AttributeError,
    TypeError,
    KeyError,
    IndexError,
    ImportError,
    ModuleNotFoundError,
)


class InputError(ValueError):
    """Something that the user gave cannot be used. The message names the cause."""

    #: What a run had found before it met the mistake.
    result: Any = None


class InputWarning(UserWarning):
    """Something that the user gave was read in one of several ways, or makes the result doubtful."""


@dataclass(eq=False, repr=False)
class FieldError(InputError):
    """A mistake in one entry of a problem file or of the editor, at a character of it if known.

    Its `field` is the key of the entry that holds the mistake, such as "formula" or "max", or else "name".
    """

    reason: str
    position: int | None = None
    section: str = ""
    key: str = ""
    field: str = ""
    line: int | None = None

    def __post_init__(self) -> None:
        # An exception is pickled by these arguments.
        super().__init__(*astuple(self))

    def within(self, section: str, key: str, field: str = "") -> "FieldError":
        """The same error, placed in an entry unless it already has one."""
        return self if self.section else self.changed(section=section, key=key, field=self.field or field)

    def changed(self, **parts: Any) -> "FieldError":
        return replace(self, **parts)

    def __str__(self) -> str:
        line = f"line {self.line}" if self.line else ""
        entry = f"[{self.section}] {self.key}".strip() if self.section else ""
        place = "" if self.position is None else f"at character {self.position + 1}"
        if place and self.field not in ("", "formula"):
            place += f" of '{self.field}'"
        return ": ".join(filter(None, [", ".join(filter(None, [line, entry, place])), self.reason]))


class FailureKind(Enum):
    OTHER = auto()
    #: One of the `SLIPS`, or a value of minus infinity.
    SLIP = auto()
    TIMEOUT = auto()
    #: The process was told to end, as by a batch system.
    SIGNAL = auto()

    @classmethod
    def of_exit(cls, status: object) -> "FailureKind":
        """The kind for an exit status. A shell adds 128 to a signal's number and Python negates it; Windows has one."""
        return cls.SIGNAL if status in (-1, -2, -9, -15, 129, 130, 137, 143, 0xC000013A) else cls.OTHER


@dataclass(frozen=True)
class Failure:
    """Why an evaluation gave no values. The first line of its `text` is the cause, and the rest are details."""

    text: str
    kind: FailureKind = FailureKind.OTHER

    @property
    def cause(self) -> str:
        return self.text.partition("\n")[0]

    def __str__(self) -> str:
        return self.text


class EvaluationError(Exception):
    """One evaluation gave no values. The run records its `failure`, and goes on."""

    def __init__(self, text: str, kind: FailureKind = FailureKind.OTHER) -> None:
        super().__init__(text)
        self.failure = Failure(text, kind)


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """A message about an unknown name that suggests the nearest known one, or lists a few."""
    names = {option.casefold(): option for option in known}
    text = str(name)[:80]
    swapped = [option for option in names if sorted(option) == sorted(text.casefold())]
    close = get_close_matches(text.casefold(), swapped or names, n=1)
    if close:
        return f"unknown {what} '{text}': did you mean '{names[close[0]]}'?"
    listed = f": choose from {', '.join(names.values())}" if 0 < len(names) <= 20 else ""
    return f"unknown {what} '{text}'{listed}"


def listed(entries: Iterable[object], most: int = 6) -> str:
    """The first few entries, and how many more there are."""
    words = [str(entry) for entry in entries]
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")


def joined(entries: Iterable[object], word: str = "and", most: int = 6) -> str:
    """The first few entries as in a sentence: a, b and c."""
    words = [str(entry) for entry in entries]
    words = [*words[:most], f"{len(words) - most:,} more"] if len(words) > most + 1 else words
    return f" {word} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def warn(message: str) -> None:
    """Issue an `InputWarning` that points at the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("paretoscope."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)
