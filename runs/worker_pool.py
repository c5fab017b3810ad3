"""Start worker processes quickly: forked from a warm one on Linux, and elsewhere with one kept in reserve."""

import json
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import psutil

from ..problems.processes.fork_server import CAN_FORK, Child, Forked, ForkServer, Function, spawn
from ..problems.processes.killing import end_tree
from .worker import carry_out, warm_up

#: The page comes first when cores are scarce. Many runs together would outweigh it, unless they are nicer still.
NICE, _NICEST = 10, 19


def _set_niceness(pid: int, niceness: int) -> None:
    with suppress(psutil.Error):
        psutil.Process(pid).nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", niceness))


class Worker:
    """A process that carries out one order."""

    def __init__(self, process: Child) -> None:
        assert process.stdin
        self._process = process
        self._pipe = process.stdin
        self._gave_way = False
        if isinstance(process, Forked):
            process.stdout.close()

    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def kill(self) -> None:
        """End it at once, with all that it started."""
        if not self.has_ended() and self._process.pid:
            end_tree(self._process.pid)

    def give_way(self) -> None:
        """Take the lowest priority, for good."""
        if self._process.pid and not self._gave_way:
            self._gave_way = True
            _set_niceness(self._process.pid, _NICEST)

    def give(self, path: Path, named: list[str], scheduler: str | None) -> None:
        """Order it to carry out a run file or a study's folder. Only the `named` files may be run."""
        with suppress(OSError):
            self._pipe.write(json.dumps([str(path), named, scheduler]).encode() + b"\n")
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


def fresh_worker(*preparations: Function) -> Worker:
    process = spawn(*preparations, carry_out, stdout=subprocess.DEVNULL)
    _set_niceness(process.pid, NICE)
    return Worker(process)


class WorkerPool:
    """Where the workers for runs come from. It begins to warm up when it is made, and never waits for that."""

    def __init__(self, fork: bool = CAN_FORK) -> None:
        self._server = ForkServer(warm_up, carry_out) if fork else None
        self._spare = None if fork else fresh_worker(warm_up)
        self._last_taken = 0.0
        self._start_server()

    def _start_server(self) -> None:
        if self._server:
            _set_niceness(self._server.start()[0].pid, NICE)

    def take(self) -> Worker:
        if self._server:
            self._start_server()
            return Worker(self._server.fork())
        spare, self._spare = self._spare, None
        self._last_taken = time.monotonic()
        return spare if spare and not spare.has_ended() else fresh_worker()

    def replenish(self) -> None:
        """Get ready for the next run, unless warming up would take a core from one that has only just begun."""
        if not (self._server or self._spare) and time.monotonic() - self._last_taken > 0.7:
            self._spare = fresh_worker(warm_up)

    def close(self) -> None:
        if self._server:
            self._server.close()
        if self._spare:
            self._spare.dismiss()
            self._spare.wait(0)
