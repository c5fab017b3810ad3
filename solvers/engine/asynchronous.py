"""The asynchronous scheduler: run many of a solver's tasks at once, and wake each when its own points are evaluated.

What happens here depends on the order of the answers and on nothing else, so that order is all that resuming needs.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..requests import Evaluate, Steps
from .budget_and_retries import Wanted
from .cache import Cache

#: So many tasks that ask for nothing new are begun between two answers, at most.
_FRUITLESS = 20


@dataclass(eq=False)
class _WaitingTask:
    task: Steps[Any]
    #: The points of its last request.
    keys: list[int]


@dataclass
class AsynchronousScheduler:
    cache: Cache
    #: Gives the key and the row of the first of some points to be evaluated.
    next_answer: Callable[[Wanted], tuple[int, int]]
    #: Answers any request that costs no evaluation.
    answer: Callable[[Any], Any]
    workers: Callable[[], int]

    def __post_init__(self) -> None:
        self._waiting: list[_WaitingTask] = []
        #: By key, in the order of asking: each point that has no answer yet, and its kind; and its coordinates.
        self._pending: dict[int, tuple[np.ndarray, str]] = {}
        self._coordinates: dict[int, np.ndarray] = {}

    def run(self, tasks: list[Steps[Any]], next_task: Callable[[], Steps[Any] | None]) -> None:
        """Go on until no task is waiting and there is no further one."""
        try:
            for task in tasks:
                self._advance(task, None)
            while True:
                self._fill(next_task)
                if not self._pending:
                    return
                key, row = self.next_answer(self._pending)
                del self._pending[key]
                self.cache.add([key], self._coordinates.pop(key)[None], [row])
                for ready in [each for each in self._waiting if self._pending.keys().isdisjoint(each.keys)]:
                    self._waiting.remove(ready)
                    self._advance(ready.task, [self.cache.ids[key] for key in ready.keys])
        finally:
            for waiting in self._waiting:
                waiting.task.close()

    def _fill(self, next_task: Callable[[], Steps[Any] | None]) -> None:
        """Begin tasks until the workers are busy. Where many bring no new point, an answer is waited for instead."""
        fruitless = 0
        while len(self._pending) < self.workers() and not (self._pending and fruitless >= _FRUITLESS):
            if (task := next_task()) is None:
                return
            before = len(self._pending)
            self._advance(task, None)
            fruitless += len(self._pending) == before

    def _advance(self, task: Steps[Any], answer: Any) -> None:
        """Run a task until it ends, or needs a point that is not known."""
        cache = self.cache
        while True:
            try:
                request = task.send(answer)
            except StopIteration:
                return cache.count_request(0)
            if not isinstance(request, Evaluate):
                answer = self.answer(request)
                continue
            u = cache.space.snap(request.x)
            keys, before = cache.keys(u, request.kinds), len(self._pending)
            answer = [cache.ids.get(key) for key in keys]
            for k, x in enumerate(cache.space.decode(u)):
                if answer[k] is None and keys[k] not in self._pending:
                    self._pending[keys[k]] = x, request.kinds[k]
                    self._coordinates[keys[k]] = u[k]
            cache.count_request(len(self._pending) - before, len(keys))
            if None in answer:
                return self._waiting.append(_WaitingTask(task, keys))
