"""The {names} in a program's arguments, which stand for the values of a point."""

import re
from collections.abc import Mapping
from typing import Any

from ...errors import FieldError, unknown

_PLACEHOLDER = re.compile(r"(?<!\$)\{(\w+)(?::([^{}]+))?\}")
#: Whatever was probably meant as one. The shell's ${HOME} and a template's {{name}} are not.
_ATTEMPT = re.compile(r"(?<![${])\{\s*([^\W\d]\w*)(\[\d+\]|\.\w+)?\s*(:[-+#0-9,_.]*[a-zA-Z%]?)?\}")
#: The same, if it holds a variable's name: with the shell's dollar, as a formula, or without its end.
_MISWRITTEN = re.compile(r"\$\{\w+\}|\{[\w.]+(?: ?[-+*/^] ?[\w.]+)+\}|\{\w+(?![^{]*\})")
_AWK = ("print", "next", "exit", "getline")


def filled(word: str, values: Mapping[str, Any]) -> str:
    def value(found: re.Match[str]) -> str:
        if found[1] not in values:
            return found[0]
        try:
            return format(values[found[1]], found[2] or "")
        except ValueError:
            return found[0]

    return _PLACEHOLDER.sub(value, word)


def _sets(script: str, name: str) -> bool:
    """A script that is given as an argument may have braces of its own, around a name that it sets."""
    return bool(
        re.search(rf"\b{name}\b[\w\s,()]*(?:=|\bin\b)|\b(?:as|import|read)\s+{name}\b", _ATTEMPT.sub("", script))
    )


def check(word: str, examples: Mapping[str, Any]) -> None:
    """Refuse a placeholder that would reach the program unfilled. `examples` has a value for each name."""
    rest = filled(word, examples)
    for found in _MISWRITTEN.findall(rest):
        for name in [name for name in re.findall(r"\w+", found) if name in examples and not _sets(rest, name)]:
            raise FieldError(f"'{found}' in 'run' would not be filled in: a placeholder is just {{{name}}}")
    for found in _ATTEMPT.finditer(rest):
        name = found[1]
        if _sets(rest, name) or name in _AWK:
            continue
        if name in examples and found[3]:
            raise FieldError(f"'{found[0]}' in 'run': the value of '{name}' cannot be written in that format")
        meant = name + (found[2] or "").strip("[]")
        if meant in examples:
            raise FieldError(f"'{found[0]}' in 'run' would not be filled in: write {{{meant}}}")
        raise FieldError(f"'{found[0]}' in 'run' would not be filled in: {unknown('variable', meant, examples)}")
