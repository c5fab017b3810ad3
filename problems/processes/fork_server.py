"""Start a function of ours in a child process: in a fresh interpreter, or on Linux forked from a warm one.

A fork takes milliseconds where an interpreter takes half a second, and the children share the server's memory. The
server has loaded our own libraries and none of the user's code, so it has no threads, files or licences. That of
`multiprocessing` would block its caller while it loads, and be in the way of Ctrl-C.
"""

import gc
import json
import os
import select
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import IO, Any, TypeAlias

import numpy as np

from .printed_text import print_as_utf8

#: Windows cannot fork, and the system libraries of macOS do not survive it.
CAN_FORK = sys.platform == "linux"
_LONGEST_REQUEST = 65536
Function = Callable[[], None]


def _imported(function: Callable[..., None]) -> str:
    return f"__import__('importlib').import_module('{function.__module__}').{function.__name__}"


def _interpreter(code: str, session: bool, **streams: Any) -> subprocess.Popen[bytes]:
    """Start Python in a group of its own, so that Ctrl-C reaches the parent alone, which then ends it in order.

    Its own `session` also parts it from the terminal, but there its niceness does not count against others'.
    """
    group = {"process_group": 0, "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)}
    streams |= {"start_new_session": True} if session else group
    program = sys.executable
    if os.name == "nt" and sys.prefix != sys.base_prefix:
        # In a virtual environment that is only a launcher, whose id and priority would not be the interpreter's.
        program = getattr(sys, "_base_executable", program)
        streams["env"] = {**streams.get("env", os.environ), "__PYVENV_LAUNCHER__": sys.executable}
    return subprocess.Popen[bytes]([program, "-P", "-u", "-c", f"{_imported(print_as_utf8)}(); {code}"], **streams)


def spawn(*functions: Function, session: bool = False, **options: Any) -> subprocess.Popen[bytes]:
    """A fresh interpreter that calls these functions, with pipes to it. The `options` are those of `Popen`."""
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE} | options
    return _interpreter("; ".join(f"{_imported(function)}()" for function in functions), session, **options)


class Forked:
    """A child of the fork server, with as much of `Popen` as is needed. Its `pid` is 0 until `poll` has heard of it."""

    def __init__(self, stdin: int, stdout: int, report: int) -> None:
        self.stdin: IO[bytes] = os.fdopen(stdin, "wb")
        self.stdout: IO[bytes] = os.fdopen(stdout, "rb")
        #: It gets a line with the process id, and later one with the exit status.
        self._report = os.fdopen(report, "rb", buffering=0)
        self._status: int | None = None
        self.pid = 0

    def _hear(self, timeout: float | None) -> bool:
        """Take the next line of the report, if it comes in time."""
        watcher = select.poll()
        watcher.register(self._report, select.POLLIN)
        if not watcher.poll(None if timeout is None else 1000 * timeout):
            return False
        if (line := self._report.readline()) and not self.pid:
            self.pid = int(line)
        else:
            self._status = int(line or -signal.SIGKILL)
            self._report.close()
        return True

    def wait_until_started(self) -> None:
        if self._hear(None) and not self.pid:
            self.stdin.close()
            self.stdout.close()
            raise OSError("the process that starts the workers has ended")

    def poll(self) -> int | None:
        with suppress(subprocess.TimeoutExpired):
            return self.wait(0)
        return None

    def wait(self, timeout: float | None = None) -> int:
        while self._status is None:
            if not self._hear(timeout):
                raise subprocess.TimeoutExpired("a worker", timeout or 0)
        return self._status


Child: TypeAlias = "subprocess.Popen[bytes] | Forked"


class ForkServer:
    """Forks children that call the last of `functions`. The server calls the others, to warm up."""

    def __init__(self, *functions: Function, session: bool = False) -> None:
        self._code = f"{_imported(serve)}({', '.join(map(_imported, functions))}, session={session})"
        self._session = session
        self._lock = threading.Lock()
        self._server: tuple[subprocess.Popen[bytes], socket.socket] | None = None

    def start(self) -> tuple[subprocess.Popen[bytes], socket.socket]:
        """The server and the socket to it. If it is not running it is started, which nobody waits for."""
        with self._lock:
            if self._server is None or self._server[0].poll() is not None:
                self._end()
                requests, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
                with theirs:
                    streams = {"stdin": theirs.fileno(), "stdout": subprocess.DEVNULL}
                    self._server = _interpreter(self._code, self._session, **streams), requests
            return self._server

    def fork(self, environment: Mapping[str, str] | None = None, stderr: int = 2) -> Forked:
        """Ask for a child with these further variables. What is written to it waits in the pipe until it is there."""
        (orders, stdin), (stdout, answers), (report, reporting) = os.pipe(), os.pipe(), os.pipe()
        # If the request cannot be sent, the child is one that has ended.
        with suppress(OSError):
            request = json.dumps(dict(environment or {})).encode()
            socket.send_fds(self.start()[1], [request], [orders, answers, stderr, reporting])
        for pipe in (orders, answers, reporting):
            os.close(pipe)
        return Forked(stdin, stdout, report)

    def _end(self) -> None:
        if self._server:
            process, requests = self._server
            requests.close()
            process.kill()
            process.wait()
        self._server = None

    def close(self) -> None:
        with self._lock:
            self._end()


def serve(*functions: Function, session: bool) -> None:
    """Be the fork server. Its standard input is a socket, and it ends when that closes."""
    for warm_up in functions[:-1]:
        warm_up()
    # The collector would write to every page, and so give each child a copy of it.
    gc.freeze()
    request, (*streams, report) = _fork_on_request()
    _report_on_child(report, streams)
    os.setsid() if session else os.setpgid(0, 0)
    for number, pipe in enumerate(streams):
        os.dup2(pipe, number)
        os.close(pipe)
    os.environ.update(json.loads(request))
    np.random.seed()
    functions[-1]()


def _fork_on_request() -> tuple[bytes, list[int]]:
    """Serve requests, and return only in a new process, with its request and its pipes."""
    # The system then clears away the processes that have ended.
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    with socket.socket(fileno=os.dup(0)) as requests:
        os.dup2(1, 0)
        while (message := socket.recv_fds(requests, _LONGEST_REQUEST, 4))[1]:
            # If the system has no room for a process, the one who asked sees that none has started.
            with suppress(OSError):
                if not os.fork():
                    return message[0], message[1]
            for pipe in message[1]:
                os.close(pipe)
    sys.exit()


def _report_on_child(report: int, pipes: list[int]) -> None:
    """Fork once more, and return only in the new process. This one stays to tell how that has ended."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    if not (pid := os.fork()):
        return os.close(report)
    with suppress(OSError):
        for pipe in pipes:
            os.close(pipe)
        os.write(report, b"%d\n" % pid)
    status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    with suppress(OSError):
        os.write(report, b"%d\n" % status)
    os._exit(0)
