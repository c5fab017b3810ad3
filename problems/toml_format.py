"""Problem files as text: TOML, read as people really save and paste it."""

import re
import tomllib
from typing import Any

import tomli_w

from . import limits
from .errors import InputError
from .formula import DECIMAL_COMMA
from .text import decode

_STRING_OR_COMMENT = re.compile(
    r'''("""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|[“„][^“”\n]*[”“]|#.*)'''
)
_PASTED = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u200b": None})


def _tidy(text: str) -> str:
    """Valid TOML from TOML with pasted signs and code fences, curly quotes, and accents in bare keys."""
    parts = _STRING_OR_COMMENT.split(re.sub(r"(?m)^```\w*$", "", text))
    for k, part in enumerate(parts):
        if k % 2 == 0:
            parts[k] = re.sub(
                r"\w+", lambda word: word[0] if word[0].isascii() else f'"{word[0]}"', part.translate(_PASTED)
            )
        elif part[0] in "“„":
            parts[k] = f'"{part[1:-1]}"'
    return "".join(parts)


def _refuse_decimal_commas(text: str) -> None:
    bare = _STRING_OR_COMMENT.sub(lambda found: '""' + "\n" * found[0].count("\n"), text)
    for number, line in enumerate(bare.split("\n"), 1):
        # In a list, [1,5] is two numbers; only a mix such as [1,5, 2,5] shows a decimal comma.
        lists = [items for items in re.findall(r"\[([^\[\]]*)\]", line) if re.search(r"[,;] ", items)]
        found = re.search(r"=\s*([-+]?\d+,\d+)", line) or re.search(r"(?<![\d.])(\d+,\d+)(?![\d.])", " ".join(lists))
        if found:
            raise InputError(f"line {number}, '{found[1]}': {DECIMAL_COMMA}")


def read_spec(data: bytes) -> dict[str, Any]:
    """The tables of a problem file."""
    limits.check(len(data), limits.PROBLEM_FILE_BYTES, "bytes in a problem file")
    text = _tidy(decode(data)[0])
    _refuse_decimal_commas(text)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        number = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1].strip()[:120] if number else ""
        hint = " A formula needs quotes around it." if re.fullmatch(r"[^={]+=[^\"'{\[]+", line) else ""
        raise InputError(f"this is not valid TOML: {error}{f': {line}' if line else ''}.{hint}") from None


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(_assignment(key, item) for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return tomli_w.dumps({"v": value})[4:].strip()


def _assignment(key: str, value: Any) -> str:
    return f"{tomli_w.dumps({key: 0})[:-5]} = {_inline(value)}"


def write_spec(spec: dict[str, Any]) -> str:
    """The text of a problem file, with one line for each entry."""
    lines = [_assignment(key, value) for key, value in spec.items() if not isinstance(value, dict)]
    for section, table in spec.items():
        if isinstance(table, dict) and table:
            lines += ["", f"[{section}]", *(_assignment(key, value) for key, value in table.items())]
    return "\n".join(lines) + "\n"
