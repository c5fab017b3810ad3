"""The calls of a model that are under way, and how busy they keep the workers."""

import queue
import time
from collections.abc import Callable, Hashable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Future
from typing import Any

import numpy as np

from ...problems.errors import Failure, InputError

_POLL_SECONDS = 0.05
#: Workers that are busy for less than this share of the time are often idle.
_BUSY_ENOUGH = 0.7
#: That is clear after so many calls for each worker, and seconds, if a call takes longer than handing it over.
_CALLS, _SECONDS, _SLOW = 4, 2.0, 0.03


class Load:
    """The seconds that calls have taken, beside those for which the workers were there."""

    def __init__(self) -> None:
        self.calls = 0
        self.busy = 0.0
        self.offered = 0.0
        self._since: float | None = None

    def offer(self, workers: int) -> None:
        """Count these workers as having been there since the last call."""
        now = time.monotonic()
        self.offered += workers * (now - (self._since or now))
        self._since = now

    def idle_share(self, workers: int) -> float:
        """The share of the time for which the workers were idle, if that is worth telling; else 0."""
        is_clear = workers > 1 and self.calls >= _CALLS * workers and self.offered >= _SECONDS * workers
        is_idle = is_clear and _SLOW * self.calls <= self.busy < _BUSY_ENOUGH * self.offered
        return 1 - self.busy / self.offered if is_idle else 0.0


def broken(error: BaseException) -> InputError:
    return InputError(f"the executor has stopped working: {str(error) or 'it cancelled an evaluation'}")


def _went_wrong(future: Future[Any]) -> bool:
    return future.cancelled() or future.exception() is not None


def _outcome(future: Future[Any]) -> Any:
    try:
        return future.result()
    except InputError:
        raise
    # Dask cancels every task when it loses its scheduler, which says nothing about the point.
    except (BrokenExecutor, CancelledError) as error:
        raise broken(error) from None
    except Exception as error:
        # Nor does the death of a worker, which takes all its points with it.
        if type(error).__name__ == "KilledWorker":
            raise InputError(f"the cluster's workers keep dying, and no point can be blamed: {error}") from None
        return Failure(f"{type(error).__name__}: {error}")


class Calls:
    """The calls under way, each with a tag. `submit` makes futures of points."""

    def __init__(self, submit: Callable[[list[np.ndarray]], list[Future[Any]]], load: Load) -> None:
        self._submit = submit
        self._load = load
        self._running: dict[Any, tuple[Any, float]] = {}
        self._finished: queue.SimpleQueue[tuple[Any, float]] = queue.SimpleQueue()

    def __len__(self) -> int:
        return len(self._running)

    @property
    def tags(self) -> set[Any]:
        return {tag for tag, _ in self._running.values()}

    @property
    def has_answers(self) -> bool:
        return not self._finished.empty()

    def start(self, parts: Mapping[Hashable, np.ndarray]) -> None:
        for tag, future in zip(parts, self._submit(list(parts.values())) if parts else [], strict=True):
            self._running[future] = tag, time.monotonic()
            future.add_done_callback(lambda done: self._finished.put((done, time.monotonic())))

    def answers(self) -> Iterator[tuple[Any, Any]]:
        """The tag and the outcome of each call that is done, after a short wait for one."""
        try:
            ended = dict([self._finished.get(timeout=_POLL_SECONDS)])
        except queue.Empty:
            return
        ended.update(self._finished.get() for _ in range(self._finished.qsize()))
        # Whatever has gone wrong with one of them, the others have been paid for.
        for future in sorted(ended, key=_went_wrong):
            outcome = _outcome(future)
            tag, began = self._running.pop(future)
            self._load.calls += 1
            self._load.busy += ended[future] - began
            yield tag, outcome

    def cancel(self) -> None:
        for future in self._running:
            future.cancel()
