"""Run a model in a process of its own, where a hang can be ended and a crash costs one evaluation.

The usual process pools fail all their work when one process dies, and cannot end one task.
"""

import os
import pickle
import queue
import shutil
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from ...problems import InputError
from ...problems.errors import Failure, FailureKind
from ...problems.processes.fork_server import CAN_FORK, Child, ForkServer, spawn
from ...problems.processes.killing import cause_of_crash, end_marked, end_tree
from ...problems.processes.printed_text import tail
from ...problems.processes.scratch import SCRATCH, scratch_folder
from .model_call import attempt
from .pickling import unpack

#: A batch system ends a job by signalling all its processes, in any order. So a failure is held back, for
#: this long if a signal caused it and else for a moment, in case the run's own turn is about to come.
_HOLD_AFTER_A_SIGNAL, _LONGEST_OTHER_HOLD = 2.0, 0.5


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


def _receive(pipe: IO[bytes] | None) -> Any:
    assert pipe
    answer = pickle.load(pipe)
    if isinstance(answer, InputError):
        raise answer
    return answer


class _WorkerProcess:
    """One child process, started when first needed and again after each death."""

    def __init__(self, job: Job, server: ForkServer | None) -> None:
        self._job = job
        self._server = server
        self._scratch = ""
        self._clearing_up = ExitStack()
        self._process: Child | None = None
        self._closed = threading.Event()
        self._lock = threading.Lock()

    @property
    def _log(self) -> Path:
        return Path(self._scratch, "log")

    def _start(self) -> Child:
        self._end()
        with self._lock:
            if self._closed.is_set():
                raise EOFError
            self._scratch = self._clearing_up.enter_context(scratch_folder())
            with self._log.open("ab") as log:
                if self._server:
                    process = self._server.fork({SCRATCH: self._scratch}, log.fileno())
                    process.wait_until_started()
                else:
                    process = spawn(serve, session=True, env=os.environ | {SCRATCH: self._scratch}, stderr=log)
            self._process = process
        _send(process.stdin, (sys.path, sys.argv, self._job))
        _receive(process.stdout)
        return process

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
            answer = _receive(process.stdout)
            if not isinstance(answer, Failure):
                return answer
            failure = Failure(f"{answer}\n{tail(self._log)}".strip(), answer.kind)
        except (EOFError, OSError, pickle.UnpicklingError) as error:
            failure = self._post_mortem(late.is_set(), error)
        finally:
            if timer:
                timer.cancel()
        if failure.kind is not FailureKind.TIMEOUT:
            moment = min((time.monotonic() - began) / 2, _LONGEST_OTHER_HOLD)
            self._closed.wait(_HOLD_AFTER_A_SIGNAL if failure.kind is FailureKind.SIGNAL else moment)
        return failure

    def _post_mortem(self, late: bool, error: Exception) -> Failure:
        output, status = tail(self._log), self._end(patience=1)
        if late:
            return Failure(f"timed out after {self._job.timeout:g} s\n{output}".strip(), FailureKind.TIMEOUT)
        if isinstance(error, OSError) and not isinstance(error, BrokenPipeError):
            return Failure(f"the function's process could not be run: {error}")
        how = cause_of_crash(status) or f"exit status {status}"
        return Failure(f"the process crashed ({how})\n{output}".strip(), FailureKind.of_exit(status))

    def _end(self, patience: float = 0) -> int:
        # Whoever closes this child must not return while another thread is still clearing up.
        with self._lock:
            process = self._process
            self._process = None
            status = 0
            if process is not None:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(patience)
                end_tree(process.pid)
                end_marked(SCRATCH, self._scratch)
                for pipe in filter(None, (process.stdout, process.stdin)):
                    with suppress(OSError):
                        pipe.close()
                status = process.wait()
            self._clearing_up.close()
        return status

    def close(self) -> None:
        self._closed.set()
        self._end()


class Children:
    """As many children as there are calls at one time."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._closed = False
        self._lock = threading.Lock()
        self._all: list[_WorkerProcess] = []
        self._idle: list[_WorkerProcess] = []
        self._server = ForkServer(serve, session=True) if CAN_FORK else None

    @property
    def busy(self) -> bool:
        return len(self._idle) < len(self._all)

    def attempt(self, method: str, x: np.ndarray) -> Any:
        with self._lock:
            if self._closed:
                return Failure("the run has ended")
            if not self._idle:
                # For one child alone, a fork server would only be one more to start.
                self._all.append(_WorkerProcess(self._job, self._server if self._all else None))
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
        if self._server:
            self._server.close()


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
        # Windows deletes neither an open file nor a process's current folder.
        with suppress(OSError):
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            os.chdir(os.path.dirname(scratch))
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
