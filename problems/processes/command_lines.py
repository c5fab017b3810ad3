"""Write a command as a line for a shell."""

import os
import re
import shlex
from collections.abc import Callable, Iterable

_PLAIN = re.compile(r"[\w@+=:,./-]+")
#: Between double quotes, any other sign is itself in sh, cmd.exe and PowerShell alike.
_SPECIAL_SOMEWHERE = re.compile(r'["$`\\!%\n“”„]')


def _with_percent_signs(word: str, quoted: Callable[[str], str]) -> str:
    """Inside quotes nothing would keep %NAME% from being filled in. A line break, which cmd.exe cannot pass, goes."""
    word = re.sub(r"[\r\n]", " ", word)
    return "^%".join(quoted(part) if part else "" for part in word.split("%")) if word.count("%") > 1 else quoted(word)


def _for_cmd(word: str) -> str:
    """A word as cmd.exe passes it on unchanged to a program."""

    def quoted(part: str) -> str:
        # A program reads backslashes as escapes only before a quote.
        return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", part).replace('"', '""') + '"'

    return word if _PLAIN.fullmatch(word.replace("\\", "/")) else _with_percent_signs(word, quoted)


def for_a_batch_file(word: str) -> str:
    """A word that a batch file gets as one argument. That knows no escapes, and also parts words at = and commas."""
    is_plain = re.fullmatch(r"[\w@+:./\\-]+", word)
    return word if is_plain else _with_percent_signs(word, lambda part: '"' + part.replace('"', '""') + '"')


def _for_any_shell(word: str) -> str:
    if _PLAIN.fullmatch(word):
        return word
    if not _SPECIAL_SOMEWHERE.search(word):
        return f'"{word}"'
    return _for_cmd(word) if os.name == "nt" else shlex.quote(word)


def command_line(words: Iterable[object]) -> str:
    """For a person to paste: into any shell where the words allow that, and else into this system's."""
    return " ".join(_for_any_shell(str(word)) for word in words)
