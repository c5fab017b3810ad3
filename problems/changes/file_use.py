"""See which files a piece of the user's Python opens."""

import os
import site
import sys
import sysconfig
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any

_watching = threading.local()


@dataclass
class FileUse:
    """Absolute paths. A file that is only appended to, such as a log, is in none of the sets."""

    began: float = field(default_factory=time.time)
    read: set[str] = field(default_factory=set)
    #: Written, or read after something else, such as a program, wrote it meanwhile.
    exchanged: set[str] = field(default_factory=set)


@cache
def _library_folders() -> tuple[str, ...]:
    paths = sysconfig.get_paths()
    folders = [paths[key] for key in ("stdlib", "platstdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages(), sys.pycache_prefix, "/dev", "/proc", "/sys"]
    return tuple(os.path.join(os.path.abspath(folder), "") for folder in folders if folder)


def is_the_users(path: str) -> bool:
    """Whether an absolute path lies outside Python, its installed packages and the system's devices."""
    return not os.path.join(path, "").startswith(_library_folders()) and "__pycache__" not in path


def _hook(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or (use := getattr(_watching, "use", None)) is None or isinstance(arguments[0], int):
        return
    with suppress(OSError, TypeError, ValueError):
        path, flags = os.path.abspath(os.fsdecode(arguments[0])), arguments[2]
        if flags & os.O_APPEND or not is_the_users(path) or os.path.isdir(path):
            return
        written = flags & (os.O_WRONLY | os.O_RDWR) or os.stat(path).st_mtime > use.began
        (use.exchanged if written else use.read).add(path)


@cache
def _install() -> None:
    # Finding these opens files, which the hook could not judge yet.
    _library_folders()
    sys.addaudithook(_hook)


@contextmanager
def watching_files() -> Iterator[FileUse]:
    """Collects what this thread opens meanwhile."""
    _install()
    outer, _watching.use = getattr(_watching, "use", None), FileUse()
    try:
        yield _watching.use
    finally:
        _watching.use = outer
