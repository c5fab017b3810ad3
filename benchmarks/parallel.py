"""Evaluations per second with a function that sleeps 100 ms: 8 local workers and 64 Dask threads against one."""

import time
from typing import Any

import numpy as np
from distributed import Client, LocalCluster
from paretoscope.analysis import hypervolume
from paretoscope.problems import Problem
from paretoscope.solvers import minimize


def problem(seconds: float) -> Problem:
    def simulate(x: np.ndarray) -> tuple[list[float], list[float]]:
        time.sleep(seconds)
        return [np.mean((x - 0.3) ** 2), np.mean((x - 1.3) ** 2)], [x[0] + x[1] - 2.2]

    return Problem.from_blackbox(simulate, [(-1, 2)] * 10)


def report(solver: str, title: str, budget: int, alone: float, **options: Any) -> None:
    result = minimize(problem(0.1), solver, max_evaluations=budget, **options)
    volumes = [
        hypervolume(each.f, [1.1, 1.1]) for each in (result, minimize(problem(0), solver, max_evaluations=budget))
    ]
    gain = result.evaluations / result.seconds / alone
    print(
        f"{solver}, {title}, {budget}: {gain:.1f} times; hypervolume {volumes[0]:.3f}, alone {volumes[1]:.3f}",
        flush=True,
    )


if __name__ == "__main__":
    rate = 20 / minimize(problem(0.1), "nsga2", max_evaluations=20).seconds
    for name in ("dms-filter-ir", "nsga2"):
        report(name, "8 local workers", 2000, rate, workers=8)
    with (
        LocalCluster(n_workers=1, threads_per_worker=64, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        for name in ("dms-filter-ir", "nsga2"):
            report(name, "64 Dask threads", 4000, rate, executor=client)
            report(name, "64 Dask threads, isolate=False", 4000, rate, executor=client, isolate=False)
