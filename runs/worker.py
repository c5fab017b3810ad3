"""The process of one run or study. It warms up, waits for its order on standard input, and carries it out."""

import json
import os
import sys
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from ..problems import InputError
from ..solvers.engine.ledger import Stop
from ..solvers.execution import execute_file
from ..solvers.record.journal import opened
from ..solvers.sources import load_solver_file, rebuild
from .study_runner import run_study


def main() -> None:
    for slow_to_import in ("scipy.optimize", "scipy.stats.qmc") if "--warm" in sys.argv else ():
        import_module(slow_to_import)
    # On Windows, a thread that waits on standard input blocks the loading of libraries, so wait on a copy.
    orders = os.fdopen(os.dup(0), "rb", buffering=0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    line = orders.readline()
    if not line:
        return
    order, orphaned = json.loads(line), threading.Event()
    path, named = Path(order["path"]), order["named"]
    # The pipe closes when the dashboard ends, however it ends.
    threading.Thread(target=lambda: (orders.read(1), orphaned.set()), daemon=True).start()

    def stay_with_the_dashboard(_: object = None) -> None:
        if orphaned.is_set():
            raise Stop("The dashboard was closed.")

    with suppress(InputError):
        if path.is_dir():
            run_study(path, named, order["scheduler"], listener=stay_with_the_dashboard)
            return
        with opened(path) as journal:
            meta = journal.get("origin", "plans")
        load_solver_file(meta["plans"][-1]["solver_origin"], named)
        execute_file(path, lambda: rebuild(meta["origin"], named), order["scheduler"], stay_with_the_dashboard)


if __name__ == "__main__":
    main()
