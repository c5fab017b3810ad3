"""Run many of a solver's tasks at once, and wake each as soon as its own points have been evaluated.

What happens here depends on the order of the answers and on nothing else, so that order is all that resuming needs.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ..requests import Evaluate, Steps
from .ledger import Wanted

#: So many tasks that ask for nothing new are begun between two answers, at most.
_FRUITLESS = 20


class Desk(Protocol):
    """What the lanes need of the driver."""

    @property
    def workers(self) -> int: ...

    def answer(self, request: Any) -> Any:
        """To any request that costs no evaluation."""
        ...

    def keys(self, u: np.ndarray, kinds: list[str]) -> list[int]: ...

    def id_of(self, key: int) -> int | None: ...

    def snapped(self, request: Evaluate) -> tuple[np.ndarray, np.ndarray]:
        """Its points, in the solver's coordinates and in the user's."""
        ...

    def note_progress(self, new: int, asked: int) -> None: ...

    def take_next(self, pending: Wanted) -> tuple[int, int]:
        """The key and the row of the first of these points to be evaluated."""
        ...

    def admit(self, key: int, u: np.ndarray, row: int) -> None:
        """Make an evaluated point known to the solver."""
        ...


@dataclass(eq=False)
class _Lane:
    task: Steps[Any]
    #: The points of its last request.
    keys: list[int]


class Lanes:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._waiting: list[_Lane] = []
        #: By key, in the order of asking: each point that has no answer yet, and its kind; and its coordinates.
        self._pending: dict[int, tuple[np.ndarray, str]] = {}
        self._coordinates: dict[int, np.ndarray] = {}

    def run(self, tasks: list[Steps[Any]], next_task: Callable[[], Steps[Any] | None]) -> None:
        """Until no task is waiting and there is no further one."""
        try:
            for task in tasks:
                self._advance(task, None)
            while True:
                self._fill(next_task)
                if not self._pending:
                    return
                key, row = self._desk.take_next(self._pending)
                del self._pending[key]
                self._desk.admit(key, self._coordinates.pop(key), row)
                for lane in [lane for lane in self._waiting if self._pending.keys().isdisjoint(lane.keys)]:
                    self._waiting.remove(lane)
                    self._advance(lane.task, self._ids(lane.keys))
        finally:
            for lane in self._waiting:
                lane.task.close()

    def _fill(self, next_task: Callable[[], Steps[Any] | None]) -> None:
        """Where few points are left to try, many a task brings none. Then an answer is waited for, if one is due."""
        fruitless = 0
        while len(self._pending) < self._desk.workers and not (self._pending and fruitless >= _FRUITLESS):
            if (task := next_task()) is None:
                return
            before = len(self._pending)
            self._advance(task, None)
            fruitless += len(self._pending) == before

    def _ids(self, keys: list[int]) -> list[int | None]:
        return [self._desk.id_of(key) for key in keys]

    def _advance(self, task: Steps[Any], answer: Any) -> None:
        """Until it ends, or needs a point that is not known."""
        while True:
            try:
                request = task.send(answer)
            except StopIteration:
                self._desk.note_progress(0, 1)
                return
            if not isinstance(request, Evaluate):
                answer = self._desk.answer(request)
                continue
            (u, x), before = self._desk.snapped(request), len(self._pending)
            answer = self._ids(keys := self._desk.keys(u, request.kinds))
            for k, key in enumerate(keys):
                if answer[k] is None and key not in self._pending:
                    self._pending[key], self._coordinates[key] = (x[k], request.kinds[k]), u[k]
            self._desk.note_progress(len(self._pending) - before, len(keys))
            if None in answer:
                self._waiting.append(_Lane(task, keys))
                return
