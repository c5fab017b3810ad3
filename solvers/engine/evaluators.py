"""Where a model is called: in this process, in local processes, or on someone's executor."""

import queue
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from ...problems import InputError, Problem
from ...problems.models import Model
from .isolation import Isolated, attempt, pack, unpack

#: Called often, with whether no evaluation is under way. It raises to stop the run, may block if
#: none is under way, and returns whether another may start.
Watch = Callable[[bool], bool]
_POLL_SECONDS = 0.05


class Evaluator:
    """Calls the model here, one call after another."""

    workers = 1

    def __init__(self, model: Model) -> None:
        self._model = model

    def results(self, method: str, x: np.ndarray, watch: Watch) -> Iterator[tuple[slice, Any]]:
        """Each finished part of `x`, as its rows and either their values or the reason for a failure."""
        size = len(x) if self._model.vectorized or method == "jacobian" else 1
        for first in range(0, len(x), size):
            watch(True)
            rows = slice(first, first + size)
            yield rows, attempt(self._model, method, x[rows])

    def close(self) -> None:
        """End whatever was started."""


class _Concurrent(Evaluator):
    """Keeps `workers` calls under way, and hands over each answer before starting the next call."""

    def _submit(self, method: str, parts: list[np.ndarray]) -> list[Any]:
        raise NotImplementedError

    def _outcomes(self, futures: list[Any]) -> Iterable[Any]:
        return map(_outcome, futures)

    def results(self, method: str, x: np.ndarray, watch: Watch) -> Iterator[tuple[slice, Any]]:
        size = len(x) if method == "jacobian" else -(-len(x) // self.workers) if self._model.vectorized else 1
        waiting = deque(slice(first, first + size) for first in range(0, len(x), size))
        running: dict[Any, slice] = {}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        try:
            while waiting or running:
                if finished.empty() and watch(not running) and waiting and len(running) < self.workers:
                    parts = [waiting.popleft() for _ in range(min(len(waiting), self.workers - len(running)))]
                    for rows, future in zip(parts, self._submit(method, [x[rows] for rows in parts]), strict=True):
                        running[future] = rows
                        future.add_done_callback(finished.put)
                try:
                    done = [finished.get(timeout=_POLL_SECONDS)]
                except queue.Empty:
                    continue
                done += [finished.get() for _ in range(finished.qsize())]
                for future, outcome in zip(done, self._outcomes(done), strict=True):
                    yield running.pop(future), outcome
        finally:
            for future in running:
                future.cancel()


def _broken(error: Exception) -> InputError:
    return InputError(f"the executor has stopped working: {str(error) or 'it cancelled an evaluation'}")


def _outcome(future: Any) -> Any:
    try:
        return future.result()
    except InputError:
        raise
    # Dask cancels every task when it loses its scheduler, which says nothing about the point.
    except (BrokenExecutor, CancelledError) as error:
        raise _broken(error) from None
    except Exception as error:
        return f"{type(error).__name__}: {error}"


class LocalProcesses(_Concurrent):
    """One process for each worker, each waited on by a thread."""

    def __init__(self, problem: Problem, workers: int, timeout: float | None) -> None:
        super().__init__(problem.model)
        self.workers, self._threads = workers, ThreadPoolExecutor(workers)
        packed = pack(problem)
        self._children = [Isolated(packed, timeout) for _ in range(workers)]
        self._idle = list(self._children)

    def _attempt(self, method: str, x: np.ndarray) -> Any:
        child = self._idle.pop()
        try:
            return child.attempt(method, x)
        finally:
            self._idle.append(child)

    def _submit(self, method: str, parts: list[np.ndarray]) -> list[Future[Any]]:
        return [self._threads.submit(self._attempt, method, x) for x in parts]

    def close(self) -> None:
        for child in self._children:
            child.close()
        self._threads.shutdown(cancel_futures=True)


_unpacked = lru_cache(maxsize=8)(unpack)


def _attempt_remotely(x: np.ndarray, method: str, model: Model | bytes, timeout: float | None) -> Any:
    """Runs on an executor's worker. Only a process can be ended, so a time limit needs one."""
    if not isinstance(model, bytes):
        return attempt(model, method, x)
    if timeout is None:
        return attempt(_unpacked(model), method, x)
    child = Isolated(model, timeout)
    try:
        return child.attempt(method, x)
    finally:
        child.close()


class OnExecutor(_Concurrent):
    """A `concurrent.futures` executor or a Dask client. It stays open when the run ends."""

    def __init__(self, problem: Problem, executor: Any, workers: int | None, timeout: float | None) -> None:
        super().__init__(problem.model)
        if not hasattr(executor, "submit"):
            raise InputError(
                f"the executor must be a concurrent.futures executor or a Dask client, not {executor!r:.60}"
            )
        self._executor, self._dask = executor, hasattr(executor, "nthreads")
        width = sum(executor.nthreads().values()) if self._dask else getattr(executor, "_max_workers", 1)
        self.workers = workers or max(width, 1)
        shares_memory = isinstance(executor, ThreadPoolExecutor) and timeout is None
        self._options = {"model": problem.model if shares_memory else pack(problem), "timeout": timeout}

    def _submit(self, method: str, parts: list[np.ndarray]) -> list[Any]:
        try:
            if self._dask:
                return self._executor.map(_attempt_remotely, parts, method=method, pure=False, **self._options)
            return [self._executor.submit(_attempt_remotely, x, method, **self._options) for x in parts]
        except Exception as error:
            raise _broken(error) from None

    def _outcomes(self, futures: list[Any]) -> Iterable[Any]:
        """Asking Dask for a result is a round trip to its scheduler, so ask for all at once."""
        if self._dask and all(future.status == "finished" for future in futures):
            # After an error, asking one by one tells which evaluation it belongs to.
            with suppress(Exception):
                return self._executor.gather(futures)
        return super()._outcomes(futures)


def make_evaluator(
    problem: Problem, workers: int | None, executor: Any, timeout: float | None, isolate: bool
) -> Evaluator:
    if executor is not None:
        return OnExecutor(problem, executor, workers, timeout)
    if (workers or 1) > 1 or (problem.model.foreign and (isolate or timeout)):
        return LocalProcesses(problem, workers or 1, timeout or problem.model.timeout)
    return Evaluator(problem.model)
