"""Show that a process is at work on a run or a study, by a lock that the operating system frees when it ends.

The lock is on an empty file beside it, so a copy of the run is free. SQLite takes it, since that works alike
on every system, among the threads of one process too, and is not inherited by a child.
"""

import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import Self

from ...problems import InputError
from .atomic_files import connect
from .file_systems import has_locks, require_locks

#: The endings of the lock files: of the process that carries out the work, of a dashboard that has queued it, of
#: a process that is about to make the file, and of one that checkpoints it or writes to it from outside the work.
WORKING, QUEUED, BEGINNING, WRITING = "-lock", "-queued", "-new", "-write"
BUSY = "this run is still going: stop it first, or wait for it to end"


def _file(path: Path, kind: str) -> Path:
    return Path(f"{path.resolve()}{kind}")


def _is_busy(error: sqlite3.Error) -> bool:
    return error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY


def is_held(path: Path, kind: str = WORKING) -> bool:
    try:
        with closing(connect(_file(path, kind), "ro", 0)) as connection:
            connection.execute("PRAGMA schema_version")
    except sqlite3.Error as error:
        return _is_busy(error) and has_locks(_file(path, kind).parent)
    return False


class Lock:
    """Taken when made. It waits `patience` seconds for another holder, and then refuses with `busy`."""

    def __init__(self, path: Path, kind: str = WORKING, patience: float = 3, busy: str = BUSY) -> None:
        self._file = _file(path, kind)
        require_locks(self._file.parent)
        try:
            # The holder before us deletes the file, and a lock on a deleted file keeps nobody out.
            while not self._take(patience):
                self._connection.close()
        except sqlite3.Error as error:
            raise InputError(busy if _is_busy(error) else f"cannot write beside {path}: {error}") from None

    def _identity(self) -> tuple[int, int] | None:
        """A new file may get the number of one that was deleted, but is younger."""
        with suppress(OSError):
            status = self._file.stat()
            return status.st_ino, status.st_mtime_ns
        return None

    def _take(self, patience: float) -> bool:
        # Only a file that is the same before it is opened and after it is locked is surely the one that we hold.
        opened = self._identity()
        self._connection = connect(self._file, "rwc", patience, check_same_thread=False)
        if opened is None:
            return False
        try:
            self._connection.execute("PRAGMA journal_mode = MEMORY")
            self._connection.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            self._connection.close()
            if _is_busy(error) or opened == self._identity():
                raise
            return False
        return opened == self._identity()

    def release(self) -> None:
        # Windows cannot delete an open file, and elsewhere it must go while it is still ours.
        if os.name == "nt":
            self._connection.close()
        with suppress(OSError):
            self._file.unlink()
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()
