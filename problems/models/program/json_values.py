"""Read a value from the JSON that a program wrote."""

import json
import re
from contextlib import suppress
from typing import Any

from ...errors import unknown
from .log import Log, shortened
from .printed_numbers import Notation, PrintedNumber, Unreadable, reading

#: A larger text is not parsed whole, since that takes many times its size in memory.
_LARGEST = 20_000_000
_LINE_OF_JSON = re.compile(r"^\s*\{.*\}\s*$", re.MULTILINE)


def document(log: Log, among_text: bool, any_size: bool) -> Any:
    """The whole text, or else its last line, as in a file with a record on each."""
    cause = f"it has more than {_LARGEST:,} bytes"
    try:
        if any_size or log.path.stat().st_size <= _LARGEST:
            return json.loads(log.text())
    except (ValueError, RecursionError) as error:
        cause = str(error)
    line = next(log.backwards(_LINE_OF_JSON if among_text else re.compile(r"\S")), None)
    if line and _LINE_OF_JSON.match(line.text):
        with suppress(ValueError, RecursionError):
            return json.loads(line.text)
    raise Unreadable(f"{log.title} is not JSON that can be read ({cause})")


def value_at(data: Any, key: str, title: str, notation: Notation, as_table: bool = False) -> PrintedNumber:
    """`key` is a path such as `results.modes[0].frequency`. A table's value is that of its last row."""
    if as_table and isinstance(data, list) and data:
        data = data[-1]
    steps = [key] if isinstance(data, dict) and key in data else re.findall(r"[^.\[\]]+", key)
    for step in steps:
        data = _inside(data, step, title)
    if as_table and isinstance(data, list) and data:
        data = data[-1]
    place = f"'{key}' in {title}: {shortened(json.dumps(data, ensure_ascii=False))}"
    if isinstance(data, list | dict):
        inner = f"{key}[-1]" if isinstance(data, list) else f"{key}.{next(iter(data), 'name')}"
        raise Unreadable(f'it is not one number. Name a part of it, such as key = "{inner}"\nSee {place}')
    if isinstance(data, bool):
        return PrintedNumber(float(data), "", place)
    return reading(str(data), place, notation if isinstance(data, str) else Notation())


def _inside(data: Any, step: str, title: str) -> Any:
    if isinstance(data, dict):
        if step not in data:
            raise Unreadable(f"{title} lacks it ({unknown('key', step, data)})")
        return data[step]
    if isinstance(data, list) and re.fullmatch(r"-?\d+", step) and -len(data) <= int(step) < len(data):
        return data[int(step)]
    raise Unreadable(f"{title} has no '{step}' in {shortened(json.dumps(data))}")
