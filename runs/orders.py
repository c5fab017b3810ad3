"""What the launcher tells a worker process, as one line on its standard input."""

import json
import os
import sys
import threading
from pathlib import Path
from typing import IO, NamedTuple

from ..solvers.engine.keeper import Audience
from ..solvers.engine.observer import Stop
from ..solvers.record.status import DASHBOARD_CLOSED


class Order(NamedTuple):
    #: A run file or a study's folder.
    path: Path
    #: The files that may be run.
    named: list[str]
    scheduler: str | None

    def as_line(self) -> bytes:
        return json.dumps([str(self.path), self.named, self.scheduler]).encode() + b"\n"


class Dashboard(Audience):
    """The one that gave the order. When it has ended, so does the work."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe, self._ended = pipe, threading.Event()
        threading.Thread(target=self._wait_for_its_end, daemon=True).start()

    def _wait_for_its_end(self) -> None:
        # The pipe closes when the dashboard ends, however it ends.
        self._pipe.read(1)
        self._ended.set()

    def see(self, record: object) -> None:
        if self._ended.is_set():
            raise Stop(DASHBOARD_CLOSED)


def receive() -> tuple[Order, Dashboard]:
    """Wait for the order."""
    # On Windows, a thread that waits on standard input blocks the loading of libraries, so wait on a copy.
    pipe = os.fdopen(os.dup(0), "rb", buffering=0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    if not (line := pipe.readline()):
        sys.exit()
    path, named, scheduler = json.loads(line)
    return Order(Path(path), named, scheduler), Dashboard(pipe)
