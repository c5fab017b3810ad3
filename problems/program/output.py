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


def _whole_lines(path: Path) -> Iterator[str]:
    """The text in pieces that end with a line."""
    with path.open(errors="replace") as file:
        while text := file.read(_CHUNK):
            yield text + file.readline(_CHUNK)


def named_values(printed: Path, written: Path, names: Sequence[str]) -> np.ndarray:
    """From the JSON file `written` if there is one, and else from the last `name = value` line of each name."""
    try:
        if written.exists():
            found = json.loads(written.read_bytes())
        else:
            line = re.compile(rf"^[ \t]*({'|'.join(map(re.escape, names))})[ \t]*[=:][ \t]*(\S+)", re.MULTILINE)
            found = {name: word for text in _whole_lines(printed) for name, word in line.findall(text)}
        for name in [name for name in names if name not in found]:
            raise EvaluationError(f"the program gave no value for '{name}'")
        return _numbers([str(found[name]) for name in names])
    except (ValueError, TypeError) as error:
        raise EvaluationError(f"the program's output cannot be read: {error}") from None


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
