"""Give each run a process of its own. Runs that need a whole core wait their turn for one."""

import threading
import time
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Literal

from ..problems import InputError
from ..problems.processes import cores
from ..solvers.record import locks
from ..solvers.record.run_file import opened
from ..solvers.record.status import STOPPED_BY_HAND, RunState
from .worker_pool import Worker, WorkerPool, fresh_worker

#: A run that is slowed for watching needs no slot, but waits while so many are going, for the sake of memory.
MOST_AT_ONCE = 64
_KILLED = "Its process was ended. What it found is kept, and it can be continued."
#: What a run needs of a core.
Need = Literal["none", "share", "whole"]


def _need(path: Path) -> Need:
    """A run that is slowed for watching can share a core, unless it has a user's code, which may take any time."""
    with suppress(InputError), opened(path) as journal:
        if journal.status.state == "paused":
            return "none"
        origin = journal.origin
        if journal.control.pace and origin and origin.self_contained and not journal.plans[-1].solver_origin:
            return "share"
    return "whole"


def _need_of(group: Iterable[Path]) -> Need:
    needs = set(map(_need, group))
    return "whole" if "whole" in needs else "share" if "share" in needs else "none"


def _end_with(path: Path, state: RunState, reason: str) -> None:
    """Close the books of a run whose process cannot."""
    with suppress(InputError), opened(path, write=True) as journal, journal.transaction():
        if journal.status.active and not locks.is_held(path):
            journal.put(status=replace(journal.status, state=state, reason=reason, behind=None))


class Launcher:
    """Starts and ends the processes of runs. Only the files `named` on the command line may be run."""

    def __init__(
        self, named: list[str], scheduler: str | None = None, slots: int | None = None, pool: WorkerPool | None = None
    ) -> None:
        self.named = named
        self._scheduler = scheduler
        self._slots = slots or cores()
        self._waiting: list[list[Path]] = []
        self._running: list[dict[Path, Worker]] = []
        self._pool = pool or WorkerPool()
        #: Shows other processes that a run is in our hands, also before its own process has it.
        self._claims: dict[Path, locks.Lock] = {}
        self._stop_by: dict[Path, float] = {}
        self._lock = threading.RLock()
        self._closed = threading.Event()
        threading.Thread(target=self._tend, daemon=True).start()

    def submit(self, *paths: Path) -> None:
        """Queue run files, or a study's folder. Those given together start together, for a race."""
        with self._lock:
            for path in paths:
                self._stop_by.pop(path, None)
                if path not in self._claims and not path.is_dir():
                    self._claims[path] = locks.Lock(path, locks.QUEUED, patience=1)
            self._waiting.append(list(paths))
            self._advance()

    def place(self, path: Path) -> int | None:
        """A waiting run's place in the queue, from 1. Pages ask in every frame, so it never waits for the lock."""
        return next((k for k, group in enumerate(self._waiting[:], 1) if path in group), None)

    def has(self, path: Path) -> bool:
        with self._lock:
            return any(path in group for group in self._waiting + self._running)

    def enforce_stop(self, path: Path) -> None:
        """Take a run out of the queue, or end its process if it has not stopped by itself in time."""
        with self._lock:
            for group in [group for group in self._waiting if path in group]:
                group.remove(path)
                _end_with(path, "stopped", STOPPED_BY_HAND.words)
            self._waiting = [group for group in self._waiting if group]
            if self.has(path):
                self._stop_by[path] = time.monotonic() + 0.8
            self._release_claims()

    def _workers(self) -> list[Worker]:
        return [worker for group in self._running for worker in group.values()]

    def _release_claims(self) -> None:
        for path in self._claims.keys() - {path for group in self._waiting + self._running for path in group}:
            self._claims.pop(path).release()

    def _tend(self) -> None:
        while not self._closed.wait(0.25 if self._waiting and not self._stop_by else 0.05):
            with self._lock:
                self._reap()
                self._advance()
                if len(self._running) > self._slots:
                    for worker in self._workers():
                        worker.give_way()
                if not self._closed.is_set():
                    self._pool.replenish()

    def _reap(self) -> None:
        for group in self._running:
            for path, worker in list(group.items()):
                if time.monotonic() > self._stop_by.get(path, float("inf")):
                    worker.kill()
                if worker.has_ended():
                    group.pop(path).dismiss()
                    stopped = self._stop_by.pop(path, None)
                    # A run that has been continued meanwhile belongs to its next process.
                    if self.has(path) or path.is_dir():
                        continue
                    if stopped:
                        _end_with(path, "stopped", STOPPED_BY_HAND.words)
                    else:
                        _end_with(path, "interrupted", _KILLED)
        self._running = [group for group in self._running if group]
        self._release_claims()

    def _advance(self) -> None:
        """Start what there is room for. A run that is switched to full speed goes on, and from then holds a slot."""
        needs: Counter[Need] | None = None
        for group in self._waiting[:]:
            need = _need_of(group)
            # Reading what all runs need takes time, and often their number tells enough.
            if needs is None and len(self._running) >= (MOST_AT_ONCE if need == "share" else self._slots):
                needs = Counter[Need](map(_need_of, self._running))
            if needs is not None:
                if not self._has_room(need, needs):
                    continue
                needs[need] += 1
            self._waiting.remove(group)
            self._running.append({path: self._start(path) for path in group})

    def _has_room(self, need: Need, needs: Counter[Need]) -> bool:
        if need == "share":
            return needs["share"] + needs["whole"] < max(MOST_AT_ONCE, self._slots)
        return needs["whole"] < self._slots

    def _start(self, path: Path) -> Worker:
        worker = fresh_worker() if path.is_dir() else self._pool.take()
        worker.give(path, self.named, self._scheduler)
        return worker

    def close(self) -> None:
        """End every process. The runs keep what they found."""
        self._closed.set()
        with self._lock:
            for worker in self._workers():
                worker.dismiss()
            for worker in self._workers():
                worker.wait(3)
            self._pool.close()
            self._waiting, self._running = [], []
            self._release_claims()
