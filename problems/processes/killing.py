"""End a process that we started, with all that it started, and tell why one has ended."""

import os
import signal
from collections.abc import Collection
from contextlib import suppress

import psutil

#: Windows reports a crash by one of these exit statuses.
_CRASHES = {
    0xC0000005: "an access violation",
    0xC0000017: "not enough memory",
    0xC000001D: "an illegal instruction",
    0xC000007B: "a DLL for another kind of machine",
    0xC0000094: "a division by zero",
    0xC00000FD: "a stack overflow",
    0xC0000135: "a DLL that was not found",
    0xC0000139: "a DLL that lacks a function",
    0xC000013A: "Ctrl-C, or its console was closed",
    0xC0000142: "a DLL that could not start",
    0xC0000374: "a corrupted heap",
    0xC0000409: "an abort, or an overrun of the stack",
    0xE06D7363: "a C++ exception that was not caught",
}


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


def cause_of_crash(status: int) -> str:
    """The signal or the fault that an exit status stands for; empty if the process chose the status itself."""
    if status < 0:
        return signal.strsignal(-status) or f"signal {-status}"
    if status in _CRASHES or status >> 16 == 0xC000:
        return f"{_CRASHES.get(status, 'a fault')}, 0x{status:X}"
    return ""
