"""Read a program's values from what it printed or wrote, without holding a long log in memory."""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..errors import EvaluationError
from ..processes import tail
from ..text import fortran_float

_CHUNK = 1 << 20
#: As in "2.5 E+03" and "2.5 x 10^3".
_DETACHED_EXPONENT = re.compile(r"^(\s*[-+]?[0-9.]+) ?(?:[eEdD] ?|[x×*] ?10(?:\^|\*\*))([-+]?) ?([0-9]+)\b")


def _whole_lines(path: Path) -> Iterator[str]:
    """The text in pieces that end with a line."""
    with path.open(errors="replace") as file:
        while text := file.read(_CHUNK):
            yield text + file.readline(_CHUNK)


def named_values(printed: Path, written: Path, names: Sequence[str]) -> tuple[np.ndarray, dict[str, str]]:
    """From the JSON file `written` if there is one, and else from the last `name = value` line of each name.

    With them comes the word that followed each, if any.
    """
    try:
        if written.exists():
            given = json.loads(written.read_bytes())
            found = {name: str(given[name]) for name in names if name in given}
        else:
            line = re.compile(rf"^[ \t]*({'|'.join(map(re.escape, names))})[ \t]*(?:=|:(?=.*\S))(.*)", re.MULTILINE)
            found = {name: rest for text in _whole_lines(printed) for name, rest in line.findall(text)}
    except (ValueError, TypeError) as error:
        raise EvaluationError(f"the program's output cannot be read: {error}") from None
    words = {name: _words(name, found.get(name, "")) for name in names}
    return _numbers([words[name][0] for name in names]), {name: "".join(rest[1:2]) for name, rest in words.items()}


def _words(name: str, text: str) -> list[str]:
    if re.match(r"\s*[-+]?\d{1,3} \d{3}(?!\d)", text):
        raise EvaluationError(f"'{name} ={text[:40]}' could be one number or two: print it without spaces")
    if not (words := _DETACHED_EXPONENT.sub(r"\1e\2\3", text).split()):
        raise EvaluationError(f"the program gave no value for '{name}'")
    return words


def values_in_order(printed: Path, count: int) -> np.ndarray:
    """From all that was printed if that is just the values, and else from its last line."""
    text = tail(printed, _CHUNK)
    words = text.split() if len(text.split()) == count else "".join(text.splitlines()[-1:]).split()
    if len(words) != count:
        raise EvaluationError(f"the program printed {len(words)} values for {count} outputs")
    return _numbers(words)


def _numbers(words: Sequence[str]) -> np.ndarray:
    try:
        return np.array([fortran_float(word) for word in words])
    except ValueError as error:
        raise EvaluationError(f"the program's output cannot be read: {error}") from None
