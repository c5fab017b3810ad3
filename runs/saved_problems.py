"""Problems that were written in the page. They hold formulas only, never a command."""

import re
import secrets
from contextlib import suppress
from itertools import chain, count
from pathlib import Path
from typing import Any

from ..problems import InputError, limits
from ..problems.specs.toml_format import read_spec, write_spec
from ..problems.text_files import read_bytes
from ..solvers.record import data_folder
from ..solvers.record.atomic_files import save_new


def _prefix(owner: str) -> str:
    return f"{owner[:12] or 'local'}-"


def save(spec: dict[str, Any], owner: str, key: str = "") -> str:
    """Keep a problem, in place of the owner's own problem `key` if given, and return its key."""
    data = write_spec(spec).encode()
    limits.check(len(data), limits.PROBLEM_FILE_BYTES, "bytes in a problem file")
    if key not in names(owner):
        key = _prefix(owner) + secrets.token_hex(12)
    save_new(data_folder.folder("problems") / f"{key}.toml", data)
    return key


def path_of(key: str) -> Path:
    path = data_folder.folder("problems") / f"{key}.toml"
    if not (re.fullmatch(r"\w{1,12}-\w{1,40}", key, re.ASCII) and path.is_file()):
        raise InputError("there is no such saved problem: it may have been deleted, or be on another installation")
    return path


def load(key: str) -> dict[str, Any]:
    return read_spec(read_bytes(path_of(key), limits.PROBLEM_FILE_BYTES))


def key_of(spec: dict[str, Any], owner: str) -> str | None:
    """The key of the owner's problem that has exactly these formulas."""
    return next((key for key, name in names(owner).items() if name == spec.get("name") and load(key) == spec), None)


def unused_name(name: str, owner: str) -> str:
    """This name, or if the owner has a problem that is called so, one for a copy of that."""
    taken = set(names(owner).values())
    copies = (f"{name} (copy{f' {k}' if k > 1 else ''})" for k in count(1))
    return next(each for each in chain([name], copies) if each not in taken)


def names(owner: str) -> dict[str, str]:
    """The name of each of the owner's problems, by key."""
    found = {}
    for path in sorted(data_folder.folder("problems").glob(f"{_prefix(owner)}*.toml")):
        with suppress(InputError):
            found[path.stem] = str(load(path.stem).get("name", "Problem"))
    return found
