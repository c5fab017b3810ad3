"""Open a run file on disk, after making sure that it is one, and that the log beside it is its own."""

import os
import re
import sqlite3
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from pathlib import Path

from ...problems import InputError
from . import locks
from .atomic_files import MAGIC, connect, save_new
from .file_systems import has_locks, is_local, require_locks
from .journal import APPLICATION, NEWEST_FORMAT, PATIENCE, Damage, Journal

#: The endings of SQLite's own files beside a database.
_COMPANIONS = ("-wal", "-shm", "-journal")
#: What tells one run from another in the bytes of a file: the moment at which it was created.
_STAMP = re.compile(rb'"created": ([0-9.]+), "owner"')
# Closing any handle of a file drops all of this process's POSIX locks on it, SQLite's included. So its
# bytes are read only while we hold no connection to that file.
_open_files: Counter[Path] = Counter()
_headers = threading.Lock()


def create(path: Path, journal: Journal) -> Path:
    if path.exists():
        raise InputError(f"{path} exists already: choose another name, or continue it with paretoscope resume")
    require_locks(path.resolve().parent)
    if locks.is_held(path):
        raise InputError(f"a run that was saved as {path} is still going, though its file is gone: stop it first")
    _remove_companions(path.resolve())
    save_new(path, journal.to_bytes())
    return path


def _remove_companions(path: Path) -> None:
    """SQLite would apply them to whichever file has the name."""
    for ending in _COMPANIONS:
        try:
            Path(f"{path}{ending}").unlink(missing_ok=True)
        except NotADirectoryError:
            return
        except OSError as error:
            raise InputError(
                f"{path}{ending} belongs to another run, and cannot be deleted: {error.strerror}"
            ) from None


def _has(path: Path, ending: str) -> bool:
    with suppress(OSError):
        return os.stat(f"{path}{ending}").st_size > 0
    return False


def _check_bytes(path: Path, write: bool) -> None:
    """SQLite never touches a file that is not ours to change."""
    had_log = _has(path, "-wal")
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path.name} is not a run file")
        with path.open("rb") as file:
            header = file.read(100)
        whole = not (had_log or _has(path, "-wal") or _has(path, "-journal"))
        size = path.stat().st_size
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if not header.startswith(MAGIC) or int.from_bytes(header[68:72]) != APPLICATION:
        raise InputError(f"{path.name} is damaged, or is not a run file")
    if (version := int.from_bytes(header[60:64])) > NEWEST_FORMAT:
        raise InputError(
            f"{path.name} comes from a newer version of Paretoscope (format {version}): upgrade to open it"
        )
    if whole and size < int.from_bytes(header[16:18]) * int.from_bytes(header[28:32]):
        raise InputError(f"{path.name} is damaged: its end is missing. If it is a copy, copy it again")
    if had_log and (write or not locks.is_held(path)) and (header[18] == 1 or _log_is_anothers(path)):
        _remove_companions(path)


def _log_is_anothers(path: Path) -> bool:
    """Whether the file was put in the place of a killed run, whose log is still there."""
    with suppress(OSError, sqlite3.Error, Damage), closing(connect(path, "ro&immutable=1", 0)) as connection:
        stamps = set(_STAMP.findall(Path(f"{path}-wal").read_bytes()))
        alone = Journal(connection)
        alone.check_tables()
        return bool(stamps) and repr(alone.heading.created).encode() not in stamps
    return False


def _mode(path: Path, write: bool) -> str:
    # Where nothing can be locked, we do not write, so a copy can be read there as it is.
    if not write and not has_locks(path.parent):
        return "ro&immutable=1"
    # What a killed writer left half done must be rolled back before anything can be read.
    if write or Path(f"{path}-journal").exists():
        return "rw"
    # A reader needs SQLite's files beside a copy of a running file, unless it promises that nobody writes.
    return "ro" if os.access(path.parent, os.W_OK) or Path(f"{path}-wal").exists() else "ro&immutable=1"


@contextmanager
def opened(path: Path, *, write: bool = False) -> Iterator[Journal]:
    """A run file, for reading unless `write`. Whatever is wrong with it becomes an `InputError`."""
    with _connected(path, write) as journal:
        busy = f"cannot write {path.name}: another program is writing to it"
        with locks.Lock(path, locks.WRITING, PATIENCE, busy) if write else nullcontext():
            yield journal


@contextmanager
def opened_for_a_run(path: Path) -> Iterator[Journal]:
    """A run file, for the one process that carries out its run while others read it."""
    with locks.Lock(path), _connected(path, write=True) as journal:
        # The index of a write-ahead log is in shared memory, which other machines do not see.
        journal.use_log(is_local(path.resolve().parent))
        try:
            yield journal
        finally:
            # Back to a single file. That fails while a reader has it open, and it is whole all the same.
            with suppress(sqlite3.Error):
                journal.checkpoint()
                journal.connection.execute("PRAGMA journal_mode = DELETE")


@contextmanager
def _connected(path: Path, write: bool) -> Iterator[Journal]:
    name, path = path.name, path.resolve()
    with _headers:
        if path not in _open_files:
            _check_bytes(path, write)
        if write:
            require_locks(path.parent)
        _open_files[path] += 1
    try:
        with closing(connect(path, _mode(path, write), PATIENCE)) as connection:
            connection.execute("PRAGMA trusted_schema = OFF")
            connection.execute("PRAGMA wal_autocheckpoint = 0")
            journal = Journal(connection, path)
            journal.check_tables()
            yield journal
    except sqlite3.OperationalError as error:
        raise InputError(f"cannot {'write' if write else 'read'} {name}: {error}") from None
    except (sqlite3.Error, Damage) as error:
        raise InputError(f"{name} is damaged: {error}") from None
    finally:
        with _headers:
            _open_files.subtract([path])
            if not _open_files[path]:
                del _open_files[path]
