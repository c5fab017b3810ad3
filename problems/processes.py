"""End a process that we started, with all that it started, and read what it said last."""

import os
from contextlib import suppress
from pathlib import Path

import psutil


def end_tree(pid: int) -> None:
    """Kill a process and its descendants, and its process group if it leads one."""
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        children = root.children(recursive=True)
        # The root goes first so that it starts no more children, unless we are the root.
        for process in [*children, root] if pid == os.getpid() else [root, *children]:
            with suppress(psutil.Error):
                process.kill()
    if hasattr(os, "killpg"):
        # The group also holds descendants whose own parent has already ended.
        with suppress(OSError):
            os.killpg(pid, 9)


def tail(path: Path, size: int = 1500) -> str:
    """The end of a text file; empty if it is gone."""
    try:
        with path.open("rb") as file:
            file.seek(max(0, path.stat().st_size - size))
            return file.read().decode(errors="replace").strip("\0").strip()
    except OSError:
        return ""
