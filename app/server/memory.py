"""Give the memory of closed pages back to the system."""

import ctypes
import gc
import os
import sys
from typing import Any


def restart_with_the_system_allocator() -> None:
    """Python's own allocator keeps a whole megabyte for as long as one small object in it lives."""
    if sys.platform == "linux" and os.environ.pop("PYTHONMALLOC", None) is None:
        os.execve(sys.executable, sys.orig_argv, os.environ | {"PYTHONMALLOC": "malloc"})


def _tidy() -> None:
    gc.collect()
    # The C library of Linux keeps what was freed unless it is asked.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def keep_tidy(server: Any) -> None:
    """Tidy up whenever half of the pages have gone."""
    most = 0

    def look() -> None:
        nonlocal most
        pages = len(server.get_sessions())
        if most and pages <= most / 2:
            most = 0
            # Panel lets go of a page a few seconds after Bokeh does.
            server.io_loop.call_later(7, _tidy)
        most = max(most, pages)
        server.io_loop.call_later(2, look)

    look()
