"""Each solver's own time per evaluation on ZDT1 with n = 30, beside pymoo's NSGA-II in the same run.

python benchmarks/solver_speed.py [--long]     --long adds 200,000 evaluations (50,000 for auto)
"""

import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import psutil
from paretoscope.problems import get_problem
from paretoscope.solvers import list_solvers, minimize, planning
from paretoscope.solvers.execution import execute_file
from paretoscope.solvers.record.options import Options
from paretoscope.solvers.record.run_file import create

#: Settings that keep a solver from finishing before the budget is spent.
ENDLESS = {
    **{name: {"min_step": 1e-12} for name in ("dms", "dms-filter-ir", "moif")},
    **{name: {"starts": 100_000} for name in ("mopg", "augmented-lagrangian")},
}


class Stopwatch:
    """Adds up the time spent inside the functions that it wraps."""

    seconds = 0.0

    def wrap(self, function: Callable[..., Any]) -> Callable[..., Any]:
        def timed(*arguments: Any, **options: Any) -> Any:
            start = time.process_time()
            result = function(*arguments, **options)
            self.seconds += time.process_time() - start
            return result

        return timed


def ours(solver: str, budget: int) -> tuple[float, int, float]:
    """Microseconds per evaluation, the evaluations, and the process's megabytes."""
    problem, watch = get_problem("ZDT1"), Stopwatch()
    minimize(problem, solver, max_evaluations=200)
    problem.model.values, problem.model.jacobian = watch.wrap(problem.model.values), watch.wrap(problem.model.jacobian)
    start = time.process_time()
    result = minimize(problem, solver, max_evaluations=budget, **ENDLESS.get(solver, {}))
    own = time.process_time() - start - watch.seconds
    return 1e6 * own / result.evaluations, result.evaluations, psutil.Process().memory_info().rss / 1e6


def pymoo(budget: int) -> float:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize as pymoo_minimize
    from pymoo.problems import get_problem as pymoo_problem

    problem, watch = pymoo_problem("zdt1"), Stopwatch()
    problem._evaluate = watch.wrap(problem._evaluate)
    start = time.process_time()
    pymoo_minimize(problem, NSGA2(), ("n_eval", budget), seed=1)
    return 1e6 * (time.process_time() - start - watch.seconds) / budget


def journal_cost(solver: str, budget: int) -> float:
    problem, start = get_problem("ZDT1"), time.perf_counter()
    minimize(problem, solver, max_evaluations=budget)
    bare = time.perf_counter() - start
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        path = create(Path(folder, "a.pareto"), planning.new_journal(problem, solver, {}, Options(budget)))
        execute_file(path, lambda: problem)
        return 1e6 * (time.perf_counter() - start - bare) / budget


if __name__ == "__main__":
    peer = pymoo(20_000)
    print(f"pymoo NSGA-II: {peer:.0f} µs per evaluation")
    for name in list_solvers():
        budgets = (5000, 50_000) if name == "auto" else (20_000, 200_000)
        line = f"{name:21}"
        for size in budgets[: 1 + ("--long" in sys.argv)]:
            with ProcessPoolExecutor(1) as fresh:
                micros, made, megabytes = fresh.submit(ours, name, size).result()
            line += f" | {made:7,}: {micros:4.0f} µs, {micros / peer:.2f} of pymoo, {megabytes:.0f} MB"
        print(line, flush=True)
    for name in ("nsga2", "dfmo"):
        print(f"The journal adds {journal_cost(name, 20_000):.0f} µs to an evaluation of {name}.")
