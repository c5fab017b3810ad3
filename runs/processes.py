"""Start worker processes quickly: forked from a warm one on Linux, and elsewhere with one kept in reserve."""

import os
import socket
import subprocess
import sys
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import IO

import psutil

from ..problems.processes import end_tree
from .orders import Order

#: The page comes first when cores are scarce. Many runs together would outweigh it, unless they are nicer still.
NICE, _NICEST = 10, 19


def _set_niceness(pid: int, niceness: int) -> None:
    with suppress(psutil.Error):
        psutil.Process(pid).nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", niceness))


def _spawn(module: str, *options: str, stdin: int = subprocess.PIPE) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-P", "-m", f"{__package__}.{module}", *options]
    # In a group of its own, Ctrl-C reaches the dashboard alone, which then ends its runs in order.
    flags = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    process = subprocess.Popen(command, stdin=stdin, stdout=subprocess.DEVNULL, process_group=0, creationflags=flags)
    _set_niceness(process.pid, NICE)
    return process


class Worker(ABC):
    """A process that carries out one order."""

    def __init__(self, pipe: IO[bytes], pid: int | None) -> None:
        self._pipe, self._pid, self._gave_way = pipe, pid, False

    @abstractmethod
    def has_ended(self) -> bool: ...

    def kill(self) -> None:
        """End it at once, with all that it started."""
        if not self.has_ended() and self._pid:
            end_tree(self._pid)

    def give_way(self) -> None:
        """Take the lowest priority, for good."""
        if self._pid and not self._gave_way:
            self._gave_way = True
            _set_niceness(self._pid, _NICEST)

    def give(self, order: Order) -> None:
        with suppress(OSError):
            self._pipe.write(order.as_line())
            self._pipe.flush()

    def dismiss(self) -> None:
        """Let it end in order."""
        with suppress(OSError):
            self._pipe.close()

    def wait(self, patience: float) -> None:
        """Return when it has ended, by force after so many seconds."""
        deadline = time.monotonic() + patience
        while not self.has_ended():
            if time.monotonic() > deadline:
                self.kill()
            time.sleep(0.01)


class Spawned(Worker):
    """A fresh interpreter that runs a module of this package."""

    def __init__(self, module: str, *options: str) -> None:
        self._process = _spawn(module, *options)
        assert self._process.stdin
        super().__init__(self._process.stdin, self._process.pid)

    def has_ended(self) -> bool:
        return self._process.poll() is not None


class _Forked(Worker):
    """Nobody waits for the fork: the order lies in the pipe until the process is there, and its id comes later."""

    def __init__(self, requests: socket.socket) -> None:
        assert sys.platform == "linux"
        (orders, to_worker), (from_worker, lifeline) = os.pipe(), os.pipe()
        super().__init__(os.fdopen(to_worker, "wb"), None)
        os.set_blocking(from_worker, False)
        self._lifeline = os.fdopen(from_worker, "rb", buffering=0)
        with suppress(OSError):
            socket.send_fds(requests, [b"."], [orders, lifeline])
        os.close(orders)
        os.close(lifeline)

    def has_ended(self) -> bool:
        while not self._lifeline.closed and (news := self._lifeline.read(20)) is not None:
            if news:
                self._pid = int(news)
            else:
                self._lifeline.close()
        return self._lifeline.closed


class Supply(ABC):
    """Where the workers for runs come from. It begins to warm up when it is made, and never waits for that."""

    @abstractmethod
    def take(self) -> Worker: ...

    @abstractmethod
    def replenish(self) -> None:
        """Get ready for the next run."""

    @abstractmethod
    def close(self) -> None: ...


class Forks(Supply):
    def __init__(self) -> None:
        self._start()

    def _start(self) -> None:
        self._requests, theirs = socket.socketpair()
        with theirs:
            self._forker = _spawn("forker", stdin=theirs.fileno())

    def take(self) -> Worker:
        if self._forker.poll() is not None:
            self._requests.close()
            self._start()
        return _Forked(self._requests)

    def replenish(self) -> None:
        """One forker serves all runs."""

    def close(self) -> None:
        self._requests.close()
        self._forker.kill()
        self._forker.wait()


class Spares(Supply):
    def __init__(self) -> None:
        self._spare: Worker | None = Spawned("worker", "--warm")
        self._last_taken = 0.0

    def take(self) -> Worker:
        spare, self._spare, self._last_taken = self._spare, None, time.monotonic()
        return spare if spare and not spare.has_ended() else Spawned("worker")

    def replenish(self) -> None:
        # Warming up would take a core from a run that has only just begun.
        if not self._spare and time.monotonic() - self._last_taken > 0.7:
            self._spare = Spawned("worker", "--warm")

    def close(self) -> None:
        if self._spare:
            self._spare.dismiss()
            self._spare.wait(0)


def best_supply() -> Supply:
    """Windows cannot fork, and the system libraries of macOS do not survive it."""
    return Forks() if sys.platform == "linux" else Spares()
