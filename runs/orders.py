"""What the launcher tells a worker process, as one line on its standard input."""

import json
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ..solvers.engine.ledger import Stop


class Order(NamedTuple):
    #: A run file or a study's folder.
    path: Path
    #: The files that may be run.
    named: list[str]
    scheduler: str | None

    def as_line(self) -> bytes:
        return json.dumps([str(self.path), self.named, self.scheduler]).encode() + b"\n"


def receive() -> tuple[Order, Callable[[object], None]]:
    """Wait for the order. The function that comes with it raises `Stop` once the dashboard has ended."""
    # On Windows, a thread that waits on standard input blocks the loading of libraries, so wait on a copy.
    pipe = os.fdopen(os.dup(0), "rb", buffering=0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    line, orphaned = pipe.readline(), threading.Event()
    if not line:
        sys.exit()

    def wait_for_the_end() -> None:
        # The pipe closes when the dashboard ends, however it ends.
        pipe.read(1)
        orphaned.set()

    def stay_with_the_dashboard(_: object) -> None:
        if orphaned.is_set():
            raise Stop("The dashboard was closed.")

    threading.Thread(target=wait_for_the_end, daemon=True).start()
    path, named, scheduler = json.loads(line)
    return Order(Path(path), named, scheduler), stay_with_the_dashboard
