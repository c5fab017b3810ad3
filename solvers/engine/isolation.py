"""Run a model in a process of its own, where a hang can be ended and a crash costs one evaluation.

The usual process pools fail all their work when one process dies, and cannot end one task.
"""

import io
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import IO, Any

import cloudpickle
import numpy as np

from ...problems import InputError, Problem, load_problem
from ...problems.errors import EvaluationError
from ...problems.models import Model
from ...problems.processes import end_tree, tail


def attempt(model: Model, method: str, x: np.ndarray) -> Any:
    """What a method of the model returns at `x`, or as text the reason why it failed."""
    try:
        return getattr(model, method)(x)
    except InputError:
        raise
    except EvaluationError as error:
        return str(error)
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        place = f"\n{Path(frames[-1].filename).name}, line {frames[-1].lineno}: {frames[-1].line or frames[-1].name}"
        return f"{type(error).__name__}: {error}"[:1500] + place


@cache
def _importable(name: str) -> bool:
    """Whether a new process would find this module; one loaded from a path or made up is not found."""
    top = name.partition(".")[0]
    specs = (finder.find_spec(top, None) for finder in sys.meta_path if hasattr(finder, "find_spec"))
    return any(specs)


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, obj: Any) -> Any:
        name = obj.__module__ if isinstance(obj, FunctionType | type) else "__main__"
        if name != "__main__" and name in sys.modules and not _importable(name):
            cloudpickle.register_pickle_by_value(sys.modules[name])
        return super().reducer_override(obj)


def pack(problem: Problem) -> bytes:
    """A problem's model as another process can take it: by value, or failing that as its file."""
    try:
        _Pickler(file := io.BytesIO()).dump(problem.model)
        return file.getvalue()
    except Exception as error:
        if problem.origin and "file" in problem.origin:
            return pickle.dumps(problem.origin["file"])
        raise InputError(f"the function cannot be sent to another process: {error}") from None


def unpack(packed: bytes) -> Model:
    model = pickle.loads(packed)
    return load_problem(model).model if isinstance(model, str) else model


def _send(pipe: IO[bytes] | None, message: Any) -> None:
    assert pipe
    pickle.dump(message, pipe)
    pipe.flush()


class Isolated:
    """One child process, started when first needed and again after each death."""

    def __init__(self, packed: bytes, timeout: float | None) -> None:
        self._packed, self._timeout = packed, timeout
        self._process: subprocess.Popen[bytes] | None = None
        self._log, self._closed = Path(), False
        self._lock = threading.Lock()

    def _start(self) -> "subprocess.Popen[bytes]":
        self._end()
        with self._lock:
            if self._closed:
                raise EOFError
            handle, name = tempfile.mkstemp(prefix="paretoscope-", suffix=".log")
            os.close(handle)
            self._log = Path(name)
            command = [sys.executable, "-P", "-u", "-c", f"from {__name__} import serve; serve()", name]
            with self._log.open("ab") as log:
                process = self._process = subprocess.Popen(
                    command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, start_new_session=True
                )
        _send(process.stdin, (sys.path, self._packed))
        self._receive(process)
        return process

    @staticmethod
    def _receive(process: "subprocess.Popen[bytes]") -> Any:
        assert process.stdout
        answer = pickle.load(process.stdout)
        if isinstance(answer, InputError):
            raise answer
        return answer

    def attempt(self, method: str, x: np.ndarray) -> Any:
        """As the function `attempt`, with the end of the process's output added to a failure."""
        late, timer = threading.Event(), None
        try:
            process = self._process if self._process and self._process.poll() is None else self._start()
            if self._timeout:
                timer = threading.Timer(self._timeout, lambda: (late.set(), end_tree(process.pid)))
                timer.start()
            os.truncate(self._log, 0)
            _send(process.stdin, (method, x))
            answer = self._receive(process)
            return f"{answer}\n{tail(self._log)}".strip() if isinstance(answer, str) else answer
        except (EOFError, OSError, pickle.UnpicklingError):
            output, status = tail(self._log), self._end(patience=1)
            how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
            reason = f"timed out after {self._timeout:g} s" if late.is_set() else f"the process crashed ({how})"
            return f"{reason}\n{output}".strip()
        finally:
            if timer:
                timer.cancel()

    def _end(self, patience: float = 0) -> int:
        with self._lock:
            process, self._process = self._process, None
        if process is None:
            return 0
        with suppress(subprocess.TimeoutExpired):
            process.wait(patience)
        end_tree(process.pid)
        with suppress(OSError), process:
            self._log.unlink()
        return process.wait()

    def close(self) -> None:
        self._closed = True
        self._end()


def serve() -> None:
    """The child's main loop. What the model prints goes to the log, never into the pipe."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                inbox.put(pickle.load(requests))
        # The parent is gone, perhaps in the middle of an evaluation.
        with suppress(OSError):
            os.unlink(sys.argv[1])
        end_tree(os.getpid())

    threading.Thread(target=listen, daemon=True).start()
    sys.path[:], packed = inbox.get()
    model = unpack(packed)
    _send(answers, None)
    while True:
        try:
            _send(answers, attempt(model, *inbox.get()))
        except InputError as error:
            _send(answers, InputError(str(error)))
