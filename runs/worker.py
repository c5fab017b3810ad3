"""The process of one run. It warms up, waits for its order on standard input, and carries it out."""

import sys
from contextlib import suppress
from importlib import import_module

from ..problems import InputError
from ..solvers.execution import execute_file
from ..solvers.record.run_file import opened
from ..solvers.sources import load_solver_file, rebuild
from .orders import receive


def warm_up() -> None:
    for slow_to_import in ("scipy.optimize", "scipy.stats.qmc", "threadpoolctl"):
        import_module(slow_to_import)


def carry_out() -> None:
    order, dashboard = receive()
    with suppress(InputError):
        with opened(order.path) as journal:
            origin, plan = journal.origin, journal.plans[-1]
        load_solver_file(plan.solver_origin, order.named)
        execute_file(order.path, lambda: rebuild(origin, order.named), order.scheduler, dashboard)


if __name__ == "__main__":
    if "--warm" in sys.argv:
        warm_up()
    carry_out()
