"""The process of one run or study. It waits for its order on standard input, and carries it out."""

import json
import os
import sys
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import IO

from ..problems import InputError
from ..solvers.engine.callbacks import Callback
from ..solvers.execution import execute_file
from ..solvers.record.run_file import opened
from ..solvers.record.status import DASHBOARD_CLOSED, Stop
from ..solvers.resume_checks import load_solver_file, rebuild
from .studies.runner import run_study


class _StopWithDashboard(Callback):
    """Ends the work when the pipe from the dashboard closes, as it does however that ends."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._waiter = threading.Thread(target=pipe.read, args=[1], daemon=True)
        self._waiter.start()

    def on_progress(self, record: object) -> None:
        if not self._waiter.is_alive():
            raise Stop(DASHBOARD_CLOSED)


def warm_up() -> None:
    for slow_to_import in ("scipy.optimize", "scipy.stats.qmc", "threadpoolctl"):
        import_module(slow_to_import)


def carry_out() -> None:
    # On Windows, a thread that waits on standard input blocks the loading of libraries, so wait on a copy.
    pipe = os.fdopen(os.dup(0), "rb", buffering=0)
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    if not (line := pipe.readline()):
        sys.exit()
    name, named, scheduler = json.loads(line)
    path = Path(name)
    callback = _StopWithDashboard(pipe)
    with suppress(InputError):
        if path.is_dir():
            return run_study(path, named, scheduler, listener=callback.on_progress)
        with opened(path) as journal:
            origin, plan = journal.origin, journal.plans[-1]
        load_solver_file(plan.solver_origin, named)
        execute_file(path, lambda: rebuild(origin, named), scheduler, callback)
