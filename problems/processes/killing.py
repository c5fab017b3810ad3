"""End a process that we started, with all that it started, and read what it said last."""

import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

#: In a worker's environment: a folder that is deleted when the worker ends, however it ends.
SCRATCH = "PARETOSCOPE_SCRATCH"


def scratch_folder() -> TemporaryDirectory[str]:
    """A fresh folder for one evaluation, which goes with its worker at the latest."""
    return TemporaryDirectory(prefix="paretoscope-", dir=os.environ.get(SCRATCH), ignore_cleanup_errors=True)


def end_tree(pid: int) -> None:
    """Kill a process and its descendants, and its process group if it leads one."""
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        children = root.children(recursive=True)
        # The root goes first so that it starts no more children, unless we are the root.
        for process in [*children, root] if pid == os.getpid() else [root, *children]:
            with suppress(psutil.Error):
                process.kill()
    end_group(pid)


def end_group(leader: int) -> None:
    """Kill a process group, which also holds descendants whose own parent has already ended."""
    if hasattr(os, "killpg"):
        with suppress(OSError):
            os.killpg(leader, 9)


def end_marked(variable: str, value: str, older: Collection[int] = ()) -> None:
    """Kill the other processes that inherited this setting, also those that left their group to run as daemons.

    The `older` processes were there before the mark was, and need no look.
    """
    for pid in set(psutil.pids()).difference(older, [os.getpid()]):
        with suppress(psutil.Error, OSError):
            if psutil.Process(pid).environ().get(variable) == value:
                end_tree(pid)


def tail(path: Path, size: int = 1500) -> str:
    """The end of a text file; empty if it is gone."""
    try:
        with path.open("rb") as file:
            file.seek(max(0, path.stat().st_size - size))
            return file.read(size).decode(errors="replace").strip("\0").strip()
    except OSError:
        return ""
