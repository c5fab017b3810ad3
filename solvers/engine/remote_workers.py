"""What runs on the workers of someone's executor or Dask cluster."""

import threading
from functools import lru_cache
from typing import Any

import numpy as np

from .model_call import attempt
from .pickling import unpack
from .worker_processes import Children, Job

#: A run that was killed cannot say that it has ended, so its children go after this long without work.
_IDLE_SECONDS = 60
_unpacked = lru_cache(maxsize=8)(unpack)
_lock = threading.Lock()
#: By the token of each run: its child processes here, and the timer that will end them.
_children: dict[str, Children] = {}
_timers: dict[str, threading.Timer] = {}


def attempt_packed(x: np.ndarray, method: str, job: Job) -> Any:
    return attempt(_unpacked(job.model), method, x)


def attempt_isolated(x: np.ndarray, method: str, job: Job, token: str) -> Any:
    """In a child of this worker, which is kept for the run's next evaluation."""
    with _lock:
        children = _children.setdefault(token, Children(job))
        if timer := _timers.pop(token, None):
            timer.cancel()
    try:
        return children.attempt(method, x)
    finally:
        with _lock:
            if token in _children and not children.busy and token not in _timers:
                timer = _timers[token] = threading.Timer(_IDLE_SECONDS, _end_if_idle, [token])
                timer.daemon = True
                timer.start()


def _end_if_idle(token: str) -> None:
    with _lock:
        if _timers.get(token) is not threading.current_thread():
            return
        del _timers[token]
        children = _children[token]
        if children.busy:
            return
        del _children[token]
    children.close()


def end_children(token: str) -> None:
    with _lock:
        children = _children.pop(token, None)
        if timer := _timers.pop(token, None):
            timer.cancel()
    if children:
        children.close()
