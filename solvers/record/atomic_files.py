"""Write and recognize files, whatever they hold."""

import os
import re
import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...problems import InputError

SUFFIX = ".pareto"
MAGIC = b"SQLite format 3\0"


def is_run_file(path: Path) -> bool:
    if path.is_file() and path.suffix != SUFFIX:
        with suppress(OSError), path.open("rb") as file:
            return file.read(len(MAGIC)) == MAGIC
    return path.suffix == SUFFIX and path.is_file()


def require_writable(path: Path) -> None:
    """Refuse a name for an output before any work is done for it."""
    if path.is_dir() or not path.absolute().parent.is_dir():
        raise InputError(f"cannot write {path}: {'it is a folder' if path.is_dir() else 'its folder does not exist'}")


def save_new(path: Path, data: bytes) -> None:
    """Write a file so that it appears whole or not at all."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(data)
        partial.replace(path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def connect(path: Path, mode: str, patience: float, **options: Any) -> sqlite3.Connection:
    # SQLite takes no host in an address, so that of a Windows share goes into the path.
    address = re.sub("^file://(?!/)", "file:////", path.absolute().as_uri())
    return sqlite3.connect(f"{address}?mode={mode}", uri=True, isolation_level=None, timeout=patience, **options)
