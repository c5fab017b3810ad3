"""Temporary folders, which go also if the process that made them is killed."""

import os
import re
import shutil
import socket
import tempfile
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

#: In a worker's environment: a folder that is deleted when the worker ends, however it ends.
SCRATCH = "PARETOSCOPE_SCRATCH"


@cache
def _prefix() -> str:
    """Machines and containers may share a temporary folder, but not their process ids."""
    place = socket.gethostname()
    with suppress(OSError):
        place += os.readlink("/proc/self/ns/pid")
    return f"paretoscope-{zlib.crc32(place.encode()):08x}-"


@cache
def _sweep() -> None:
    """Delete the folders of processes that were killed together with all who would have cleared up after them."""
    for path in Path(tempfile.gettempdir()).glob(f"{_prefix()}*"):
        maker = re.match(r"(\d+)-", path.name.removeprefix(_prefix()))
        if maker and not psutil.pid_exists(int(maker[1])):
            shutil.rmtree(path, ignore_errors=True)


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """A fresh folder. It goes with this worker at the latest, or else when the next run begins."""
    if SCRATCH not in os.environ:
        _sweep()
    name = f"{_prefix()}{os.getpid()}-"
    return tempfile.TemporaryDirectory(prefix=name, dir=os.environ.get(SCRATCH), ignore_cleanup_errors=True)
