"""The run file: an append-only SQLite journal. docs/formats.md describes its tables."""

import json
import os
import re
import sqlite3
import threading
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...problems import InputError
from .evaluations import Evaluations
from .iteration import Iteration

FORMAT_VERSION = 1
SUFFIX = ".pareto"
_APPLICATION = 0x50525453
#: The seconds to wait for another process's lock.
_PATIENCE = 10
_MAGIC = b"SQLite format 3\0"
_SCHEMA = f"""
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE evaluations (number INTEGER PRIMARY KEY, kind TEXT NOT NULL, x BLOB NOT NULL, y BLOB, failure TEXT);
CREATE TABLE iterations (
    number INTEGER PRIMARY KEY, evaluations INTEGER NOT NULL, step_size REAL, violation REAL,
    center INTEGER NOT NULL, note TEXT NOT NULL, measures TEXT
);
"""
# Closing any handle of a file drops all of this process's POSIX locks on it, SQLite's included. So a
# header is read only while we hold no connection to that file.
_open_files: Counter[Path] = Counter()
_headers = threading.Lock()


def is_run_file(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return path.suffix == SUFFIX or file.read(len(_MAGIC)) == _MAGIC
    return False


class Journal:
    """An open run file. Use `opened` for one on disk, and `Journal.in_memory` to build one."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection

    @classmethod
    def in_memory(cls) -> "Journal":
        connection = sqlite3.connect(":memory:", isolation_level=None)
        connection.executescript(_SCHEMA)
        return cls(connection)

    @contextmanager
    def transaction(self, mode: str = "IMMEDIATE") -> Iterator[None]:
        """All or nothing; and with the mode DEFERRED, reads that see one moment."""
        self.connection.execute(f"BEGIN {mode}")
        with self.connection:
            yield

    def allow_readers(self) -> None:
        """Switch to a write-ahead log. SQLite does not wait for another writer to do that, so we do."""
        deadline = time.monotonic() + _PATIENCE
        while True:
            try:
                self.connection.execute("PRAGMA journal_mode = WAL")
                return
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                    raise
                time.sleep(0.02)

    def get(self, *keys: str) -> dict[str, Any]:
        rows = self.connection.execute(f"SELECT key, value FROM meta WHERE key IN ({','.join('?' * len(keys))})", keys)
        return {key: json.loads(value) for key, value in rows}

    def put(self, **values: Any) -> None:
        rows = [(key, json.dumps(value, default=str)) for key, value in values.items()]
        self.connection.executemany("INSERT OR REPLACE INTO meta VALUES (?, ?)", rows)

    def count(self, table: str) -> int:
        return self.connection.execute(f"SELECT coalesce(max(number) + 1, 0) FROM {table}").fetchone()[0]

    def write_evaluations(self, record: Evaluations, first: int) -> None:
        x, y = (block[first:].astype("<f8", copy=False) for block in (record.x, record.y))
        rows = (
            (
                k,
                record.kinds[k],
                point.tobytes(),
                None if k in record.failures else values.tobytes(),
                record.failures.get(k),
            )
            for k, (point, values) in enumerate(zip(x, y, strict=True), first)
        )
        self.connection.executemany("INSERT OR IGNORE INTO evaluations VALUES (?, ?, ?, ?, ?)", rows)

    def read_evaluations(self, record: Evaluations) -> None:
        """Append to `record` the evaluations that it lacks."""
        layout = record.layout
        blank = np.full(len(layout.outputs), np.nan, dtype="<f8").tobytes()
        query = "SELECT kind, x, y, failure FROM evaluations WHERE number >= ? ORDER BY number"
        cursor = self.connection.execute(query, (len(record),))
        while rows := cursor.fetchmany(20_000):
            kinds, xs, ys, failures = zip(*rows, strict=True)
            x = np.frombuffer(b"".join(xs), "<f8").reshape(len(rows), len(layout.variables))
            y = np.frombuffer(b"".join(values or blank for values in ys), "<f8").reshape(len(rows), len(layout.outputs))
            record.failures.update({k: reason for k, reason in enumerate(failures, len(record)) if reason is not None})
            record.append(x, y, kinds)

    def write_iterations(self, iterations: Sequence[Iteration], first: int) -> None:
        rows = (
            (k, *step[:5], json.dumps(step.measures, default=float) if step.measures else None)
            for k, step in enumerate(iterations, first)
        )
        self.connection.executemany("INSERT OR IGNORE INTO iterations VALUES (?, ?, ?, ?, ?, ?, ?)", rows)

    def read_iterations(self, first: int) -> list[Iteration]:
        query = "SELECT evaluations, step_size, violation, center, note, measures FROM iterations WHERE number >= ?"
        return [
            Iteration(
                count, np.nan if step is None else step, violation or 0.0, center, note, json.loads(own) if own else {}
            )
            for count, step, violation, center, note, own in self.connection.execute(query, (first,))
        ]

    def to_bytes(self) -> bytes:
        """The whole run as one self-contained file."""
        data = bytearray(self.connection.serialize())
        # These two bytes of the header say whether a write-ahead log belongs to the file.
        data[18:20] = b"\1\1"
        return bytes(data)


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


def _check_header(path: Path) -> None:
    """Read from the bytes, so that SQLite never touches a file that is not ours to change."""
    try:
        with path.open("rb") as file:
            header = file.read(100)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if not header.startswith(_MAGIC) or int.from_bytes(header[68:72]) != _APPLICATION:
        raise InputError(f"{path.name} is damaged, or is not a run file")
    if (version := int.from_bytes(header[60:64])) > FORMAT_VERSION:
        raise InputError(
            f"{path.name} comes from a newer version of Paretoscope (format {version}): upgrade to open it"
        )


def _connect(path: Path, write: bool) -> sqlite3.Connection:
    # SQLite takes no host in an address, so that of a Windows share goes into the path.
    address = re.sub("^file://(?!/)", "file:////", path.absolute().as_uri())
    # What a killed writer left half done must be rolled back before anything can be read.
    mode = "rw" if write or Path(f"{path}-journal").exists() else "ro"
    return sqlite3.connect(f"{address}?mode={mode}", uri=True, isolation_level=None, timeout=_PATIENCE)


@contextmanager
def opened(path: Path, *, write: bool = False) -> Iterator[Journal]:
    """A run file, for reading unless `write`. Whatever is wrong with it becomes an `InputError`."""
    with _headers:
        if path not in _open_files:
            _check_header(path)
        _open_files[path] += 1
    try:
        with closing(_connect(path, write)) as connection:
            connection.execute("PRAGMA trusted_schema = OFF")
            yield Journal(connection)
    except sqlite3.Error as error:
        if isinstance(error, sqlite3.OperationalError) and "no such" not in str(error):
            raise InputError(f"cannot {'write' if write else 'read'} {path.name}: {error}") from None
        raise InputError(f"{path.name} is damaged: {error}") from None
    finally:
        with _headers:
            _open_files.subtract([path])
            if not _open_files[path]:
                del _open_files[path]
