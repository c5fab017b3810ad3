"""Run a model in a process of its own, where a hang can be ended and a crash costs one evaluation.

The usual process pools fail all their work when one process dies, and cannot end one task.
"""

import os
import pickle
import queue
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeAlias

import numpy as np

from ...problems import InputError
from ...problems.processes import SCRATCH, end_marked, end_tree, tail
from .attempt import attempt
from .forking import AVAILABLE, Forked, Nursery
from .packing import unpack

#: A batch system ends a job by signalling all its processes, in any order. So a failure is held back, for
#: this long if a signal caused it and else for a moment, in case the run's own turn is about to come.
_HOLD_AFTER_A_SIGNAL, _LONGEST_OTHER_HOLD = 2.0, 0.5
_BY_A_SIGNAL = re.compile(r"\((Terminated|Killed|Hangup|Interrupt)|SIG(TERM|KILL|HUP|INT)|status 1(29|30|37|43)\b")

Process: TypeAlias = "subprocess.Popen[bytes] | Forked"


def _end_as_late(late: threading.Event, pid: int) -> None:
    late.set()
    end_tree(pid)


class Job(NamedTuple):
    """A packed model, and how it is to be called."""

    model: bytes
    timeout: float | None


def _send(pipe: IO[bytes] | None, message: Any) -> None:
    assert pipe
    pickle.dump(message, pipe)
    pipe.flush()


class _Child:
    """One child process, started when first needed and again after each death."""

    def __init__(self, job: Job, nursery: Nursery | None) -> None:
        self._job, self._nursery, self._scratch = job, nursery, ""
        self._process: Process | None = None
        self._closed, self._lock = threading.Event(), threading.Lock()

    @property
    def _log(self) -> Path:
        return Path(self._scratch, "log")

    def _start(self) -> Process:
        self._end()
        with self._lock:
            if self._closed.is_set():
                raise EOFError
            self._scratch = tempfile.mkdtemp(prefix="paretoscope-")
            with self._log.open("ab") as log:
                process = self._process = self._nursery.fork(self._scratch, log) if self._nursery else self._spawn(log)
        _send(process.stdin, (sys.path, sys.argv, self._job))
        self._receive(process)
        return process

    def _spawn(self, log: IO[bytes]) -> Process:
        return subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", f"from {__name__} import serve; serve()"],
            env=os.environ | {SCRATCH: self._scratch},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            start_new_session=True,
        )

    @staticmethod
    def _receive(process: Process) -> Any:
        assert process.stdout
        answer = pickle.load(process.stdout)
        if isinstance(answer, InputError):
            raise answer
        return answer

    def attempt(self, method: str, x: np.ndarray) -> Any:
        """As the function `attempt`, with the end of the process's output added to a failure."""
        late, timer, began = threading.Event(), None, time.monotonic()
        try:
            process = self._process if self._process and self._process.poll() is None else self._start()
            began = time.monotonic()
            if self._job.timeout:
                timer = threading.Timer(self._job.timeout, _end_as_late, (late, process.pid))
                timer.start()
            os.truncate(self._log, 0)
            _send(process.stdin, (method, x))
            answer = self._receive(process)
            if not isinstance(answer, str):
                return answer
            reason = f"{answer}\n{tail(self._log)}".strip()
        except (EOFError, OSError, pickle.UnpicklingError) as error:
            reason = self._post_mortem(late.is_set(), error)
        finally:
            if timer:
                timer.cancel()
        if not reason.startswith("timed out"):
            signalled = _BY_A_SIGNAL.search(reason.partition("\n")[0])
            moment = min((time.monotonic() - began) / 2, _LONGEST_OTHER_HOLD)
            self._closed.wait(_HOLD_AFTER_A_SIGNAL if signalled else moment)
        return reason

    def _post_mortem(self, late: bool, error: Exception) -> str:
        output, status = tail(self._log), self._end(patience=1)
        if late:
            return f"timed out after {self._job.timeout:g} s\n{output}".strip()
        if isinstance(error, OSError) and not isinstance(error, BrokenPipeError):
            return f"the function's process could not be run: {error}"
        how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        return f"the process crashed ({how})\n{output}".strip()

    def _end(self, patience: float = 0) -> int:
        # Whoever closes this child must not return while another thread is still clearing up.
        with self._lock:
            process, self._process, status = self._process, None, 0
            if process is not None:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(patience)
                end_tree(process.pid)
                with suppress(OSError), process:
                    end_marked(SCRATCH, self._scratch)
                status = process.wait()
            if self._scratch:
                shutil.rmtree(self._scratch, ignore_errors=True)
        return status

    def close(self) -> None:
        self._closed.set()
        self._end()


class Children:
    """As many children as there are calls at one time."""

    def __init__(self, job: Job) -> None:
        self._job, self._closed, self._lock = job, False, threading.Lock()
        self._all: list[_Child] = []
        self._idle: list[_Child] = []
        self._nursery = Nursery(__name__) if AVAILABLE else None

    @property
    def busy(self) -> bool:
        return len(self._idle) < len(self._all)

    def attempt(self, method: str, x: np.ndarray) -> Any:
        with self._lock:
            if self._closed:
                return "the run has ended"
            if not self._idle:
                # For one child alone, a warm process would only be one more to start.
                self._all.append(_Child(self._job, self._nursery if self._all else None))
                self._idle.append(self._all[-1])
            child = self._idle.pop()
        try:
            return child.attempt(method, x)
        finally:
            self._idle.append(child)

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for child in self._all:
            child.close()
        if self._nursery:
            self._nursery.close()


def serve() -> None:
    """The child's main loop. What the model prints goes to the log, never into the pipe."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    scratch = os.environ[SCRATCH]

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                inbox.put(pickle.load(requests))
        # The parent is gone, perhaps in the middle of an evaluation.
        end_marked(SCRATCH, scratch)
        shutil.rmtree(scratch, ignore_errors=True)
        end_tree(os.getpid())

    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    sys.path[:], sys.argv[:], job = inbox.get()
    model = unpack(job.model)
    with suppress(BrokenPipeError):
        _send(answers, None)
        while True:
            method, x = inbox.get()
            try:
                _send(answers, attempt(model, method, x))
            except InputError as error:
                _send(answers, InputError(str(error)))
    listener.join()
