"""Give each run a process of its own: one is kept warm, and runs beyond the cores wait their turn."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil

from ..problems import InputError
from ..problems.processes import end_tree
from ..solvers.engine.keeper import STOPPED
from ..solvers.record import locks
from ..solvers.record.run_file import opened
from ..solvers.record.status import State
from .orders import Order

Process = subprocess.Popen[bytes]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _spawn(module: str, *options: str) -> Process:
    command = [sys.executable, "-P", "-m", f"{__package__}.{module}", *options]
    # In a group of its own, Ctrl-C reaches the dashboard alone, which then ends its runs in order.
    flags = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    process = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, process_group=0, creationflags=flags
    )
    # The page comes first when cores are scarce.
    with suppress(psutil.Error):
        psutil.Process(process.pid).nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10))
    return process


def _end_with(path: Path, state: State, reason: str) -> None:
    """Close the books of a run whose process cannot."""
    with suppress(InputError), opened(path, write=True) as journal, journal.transaction():
        if journal.status.active and not locks.is_held(path):
            journal.put(status=replace(journal.status, state=state, reason=reason, behind=None))


class Launcher:
    """`named` are the files that the user named on the command line, the only ones that may be run."""

    def __init__(self, named: list[str], scheduler: str | None = None, slots: int | None = None) -> None:
        self.named, self._scheduler, self._slots = named, scheduler, slots or cores()
        self._waiting: list[list[Path]] = []
        self._running: list[dict[Path, Process]] = []
        self._spare: Process | None = _spawn("worker", "--warm")
        #: Shows other processes that a run is in our hands, also before its own process has it.
        self._claims: dict[Path, locks.Lock] = {}
        self._stop_by: dict[Path, float] = {}
        self._lock, self._closed, self._last_start = threading.RLock(), threading.Event(), 0.0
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
                _end_with(path, "stopped", STOPPED)
            self._waiting = [group for group in self._waiting if group]
            if self.has(path):
                self._stop_by[path] = time.monotonic() + 0.8
            self._release_claims()

    def _release_claims(self) -> None:
        for path in self._claims.keys() - {path for group in self._waiting + self._running for path in group}:
            self._claims.pop(path).release()

    def _tend(self) -> None:
        while not self._closed.wait(0.25 if self._waiting and not self._stop_by else 0.05):
            with self._lock:
                self._reap()
                self._advance()
                # Warming up would take a core from a run that has only just begun.
                if not self._spare and not self._closed.is_set() and time.monotonic() - self._last_start > 0.7:
                    self._spare = _spawn("worker", "--warm")

    def _reap(self) -> None:
        for group in self._running:
            for path, process in list(group.items()):
                if time.monotonic() > self._stop_by.get(path, float("inf")):
                    end_tree(process.pid)
                if process.poll() is not None:
                    with suppress(OSError), process:
                        del group[path]
                    stopped = self._stop_by.pop(path, None)
                    # A run that has been continued meanwhile belongs to its next process.
                    if self.has(path) or path.is_dir():
                        continue
                    if stopped:
                        _end_with(path, "stopped", STOPPED)
                    else:
                        _end_with(
                            path,
                            "interrupted",
                            "Its process was ended. What it found is kept, and it can be continued.",
                        )
        self._running = [group for group in self._running if group]
        self._release_claims()

    def _busy(self) -> int:
        """Paused runs use no core."""

        def paused(path: Path) -> bool:
            with suppress(InputError), opened(path) as journal:
                return journal.status.state == "paused"
            return False

        return sum(not all(map(paused, group)) for group in self._running)

    def _advance(self) -> None:
        while self._waiting and (len(self._running) < self._slots or self._busy() < self._slots):
            self._running.append({path: self._start(path) for path in self._waiting.pop(0)})

    def _start(self, path: Path) -> Process:
        if path.is_dir():
            process = _spawn("studies.worker")
        else:
            process = self._spare if self._spare and self._spare.poll() is None else _spawn("worker")
            self._spare, self._last_start = None, time.monotonic()
        assert process.stdin
        with suppress(OSError):
            process.stdin.write(Order(path, self.named, self._scheduler).as_line())
            process.stdin.flush()
        return process

    def close(self) -> None:
        """End every process. The runs keep what they found."""
        self._closed.set()
        with self._lock:
            processes = [process for group in self._running for process in group.values()]
            processes += [self._spare] if self._spare else []
            for process in processes:
                assert process.stdin
                with suppress(OSError):
                    process.stdin.close()
            for process in processes:
                try:
                    process.wait(3)
                except subprocess.TimeoutExpired:
                    end_tree(process.pid)
                    process.wait()
            self._waiting, self._running = [], []
            self._release_claims()
