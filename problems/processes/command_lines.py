"""Write a command as a line for a shell."""

import os
import re
import shlex
from collections.abc import Iterable

_PLAIN = re.compile(r"[\w@+=:,./-]+")
#: Between double quotes, any other sign is itself in sh, cmd.exe and PowerShell alike.
_SPECIAL_SOMEWHERE = re.compile(r'["$`\\!%\n“”„]')


def for_cmd(word: str) -> str:
    """A word as cmd.exe passes it on unchanged. A line break, which it cannot pass, becomes a space."""
    if _PLAIN.fullmatch(word.replace("\\", "/")):
        return word

    def quoted(part: str) -> str:
        # A program reads backslashes as escapes only before a quote.
        part = re.sub(r'(\\+)(?="|\Z)', r"\1\1", re.sub(r"[\r\n]", " ", part))
        return '"' + part.replace('"', '""') + '"'

    # Inside quotes nothing would keep %NAME% from being filled in.
    return "^%".join(quoted(part) if part else "" for part in word.split("%")) or '""'


def _for_any_shell(word: str) -> str:
    if _PLAIN.fullmatch(word):
        return word
    if not _SPECIAL_SOMEWHERE.search(word):
        return f'"{word}"'
    return for_cmd(word) if os.name == "nt" else shlex.quote(word)


def command_line(words: Iterable[object]) -> str:
    """For a person to paste: into any shell where the words allow that, and else into this system's."""
    return " ".join(_for_any_shell(str(word)) for word in words)
