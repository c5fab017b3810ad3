"""How busy workers are when evaluations take uneven times, and how much 64 Dask threads gain over one worker."""

import sys
import time
import warnings
from typing import Any

import numpy as np
from distributed import Client, LocalCluster
from paretoscope.analysis import hypervolume
from paretoscope.problems import Problem
from paretoscope.solvers import Result, minimize

SOLVERS, BUDGET = ("auto", "dms-filter-ir", "nsga2"), 2000


def problem(median: float, sigma: float = 0.0) -> Problem:
    """A black box that sleeps for a log-normal time, and returns that time too."""

    def simulate(**given: float) -> dict[str, float]:
        x, seconds = np.array(list(given.values())), median * np.random.default_rng().lognormal(0, sigma)
        time.sleep(seconds)
        return {"a": np.mean((x - 0.3) ** 2), "b": np.mean((x - 1.3) ** 2), "sum": x[0] + x[1], "seconds": seconds}

    variables = {f"x{k}": (-1, 2) for k in range(10)}
    return Problem.from_function(simulate, variables, minimize=["a", "b"], constraints=["sum <= 2.2"])


def timed(given: Problem, solver: str, budget: int, **options: Any) -> tuple[Result, float]:
    """With how many workers were busy on average, from the call to its return, starting and stopping included."""
    start = time.perf_counter()
    result = minimize(given, solver, max_evaluations=budget, progress=False, **options)
    return result, result.to_frame(everything=True).seconds.sum() / (time.perf_counter() - start)


def quality(result: Result, solver: str) -> str:
    """Beside one worker's with five seeds, since a single run of a genetic method varies by more than the gap."""
    runs = [minimize(problem(0), solver, max_evaluations=result.evaluations, seed=seed) for seed in range(5)]
    ours, *alone = (hypervolume(each.f, [1.1, 1.1]) for each in (result, *runs))
    return f"hypervolume {ours:.3f}, alone {np.mean(alone):.3f} ({min(alone):.3f} to {max(alone):.3f})"


def uneven(asynchronous: bool) -> None:
    for solver in SOLVERS:
        for workers in (8, 16):
            result, busy = timed(problem(0.2, 1), solver, BUDGET, workers=workers, asynchronous=asynchronous)
            print(
                f"{solver}, {workers} workers, {asynchronous=}: {busy / workers:.0%} busy; {quality(result, solver)}",
                flush=True,
            )


def on_dask() -> None:
    with (
        LocalCluster(n_workers=1, threads_per_worker=64, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        for solver in SOLVERS:
            for asynchronous in (False, True):
                result, gain = timed(problem(1), solver, 2 * BUDGET, executor=client, asynchronous=asynchronous)
                print(
                    f"{solver}, 64 Dask threads, {asynchronous=}: {gain:.1f} times; {quality(result, solver)}",
                    flush=True,
                )


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "The .* workers have been idle")
    parts = {"asynchronous": lambda: uneven(True), "batches": lambda: uneven(False), "dask": on_dask}
    for name in sys.argv[1:] or parts:
        parts[name]()
