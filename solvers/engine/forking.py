"""Start children by forking one warm process, on Linux. Sixty-four fresh ones would take half a minute of processor.

The warm process has loaded our own libraries and none of the user's code, so it has no threads, files or licences.
"""

import gc
import os
import select
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Self

import numpy as np

from ...problems.processes import SCRATCH

AVAILABLE = sys.platform == "linux"
_LONGEST_PATH = 4096


class Forked:
    """A child of the warm process, with as much of `subprocess.Popen` as is needed."""

    def __init__(self, stdin: int, stdout: int, report: int) -> None:
        self.stdin: IO[bytes] = os.fdopen(stdin, "wb")
        self.stdout: IO[bytes] = os.fdopen(stdout, "rb")
        #: It gets a line with the process id, and later one with the exit status.
        self._report, self._status = os.fdopen(report, "rb", buffering=0), None
        if not (line := self._report.readline()):
            self.__exit__()
            raise OSError("the process that starts the workers has ended")
        self.pid = int(line)

    def poll(self) -> int | None:
        with suppress(subprocess.TimeoutExpired):
            return self.wait(0)
        return None

    def wait(self, timeout: float | None = None) -> int:
        if self._status is None:
            watcher = select.poll()
            watcher.register(self._report, select.POLLIN)
            if not watcher.poll(None if timeout is None else 1000 * timeout):
                raise subprocess.TimeoutExpired("a worker", timeout or 0)
            self._status = int(self._report.readline() or -signal.SIGKILL)
            self._report.close()
        return self._status

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stdout.close()
        with suppress(BrokenPipeError):
            self.stdin.close()


class Nursery:
    """Starts the warm process when it is first needed. `module` has the `serve` that its children run."""

    def __init__(self, module: str) -> None:
        self._module, self._lock = module, threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._requests: socket.socket | None = None

    def _start(self) -> socket.socket:
        self._end()
        self._requests, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        code = f"from {self._module} import serve; from {__name__} import nurse; nurse(serve)"
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-u", "-c", code],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                start_new_session=True,
            )
        return self._requests

    def fork(self, scratch: str, log: IO[bytes]) -> Forked:
        (orders, stdin), (stdout, answers), (report, reporting) = os.pipe(), os.pipe(), os.pipe()
        try:
            with self._lock, suppress(OSError):
                running = self._requests if self._process and self._process.poll() is None else None
                socket.send_fds(
                    running or self._start(), [os.fsencode(scratch)], [orders, answers, log.fileno(), reporting]
                )
        finally:
            for pipe in (orders, answers, reporting):
                os.close(pipe)
        return Forked(stdin, stdout, report)

    def _end(self) -> None:
        if self._process and self._requests:
            self._requests.close()
            self._process.kill()
            self._process.wait()
        self._process = self._requests = None

    def close(self) -> None:
        with self._lock:
            self._end()


def _watch(report: int, pipes: list[int]) -> None:
    """Fork once more, and return only in the new process. This one stays to tell how that has ended."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    if not (pid := os.fork()):
        os.close(report)
        return
    with suppress(OSError):
        for pipe in pipes:
            os.close(pipe)
        os.write(report, b"%d\n" % pid)
    status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    with suppress(OSError):
        os.write(report, b"%d\n" % status)
    os._exit(0)


def nurse(serve: Callable[[], None]) -> None:
    """The warm process. Its standard input is a socket, and it ends when that closes."""
    # The collector would write to every page, and so give each child a copy of it.
    gc.freeze()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    with socket.socket(fileno=os.dup(0)) as requests:
        while True:
            scratch, pipes, *_ = socket.recv_fds(requests, _LONGEST_PATH, 4)
            if not pipes:
                return
            # If the system has no room for a process, the one who asked sees that none has started.
            with suppress(OSError):
                if not os.fork():
                    break
            for pipe in pipes:
                os.close(pipe)
    *standard, report = pipes
    _watch(report, standard)
    os.setsid()
    for number, pipe in enumerate(standard):
        os.dup2(pipe, number)
        os.close(pipe)
    os.environ[SCRATCH] = os.fsdecode(scratch)
    np.random.seed()
    serve()
