"""Runs on a Dask cluster: crashes, workers that come late, and moving to one machine."""

import os
import subprocess
import time

import pytest
from distributed import Client, LocalCluster
from paretoscope.problems import Problem
from paretoscope.runs.run import Run
from paretoscope.solvers import minimize

pytestmark = pytest.mark.elsewhere

HERE = {"host": "127.0.0.1", "dashboard_address": None}
THREADS = HERE | {"processes": False, "protocol": "tcp://"}


def test_a_crash_costs_one_evaluation_and_blames_no_other(tmp_path):
    def fragile(x):
        with open(tmp_path / "calls", "a") as log:
            print(x.tolist(), file=log)
        time.sleep(0.1)
        return os._exit(9) if x.tolist() == [1, 1] else [x[0], 1 - x[0] + x[1]]

    with LocalCluster(n_workers=1, threads_per_worker=3, **HERE) as cluster, Client(cluster) as client:
        result = minimize(Problem(fragile, [(0, 1)] * 2), max_evaluations=12, executor=client)
    assert [x.tolist() for x, _ in result.failures] == [[1, 1]]
    assert len((tmp_path / "calls").read_text().splitlines()) == 12


def test_a_function_that_needs_its_worker_runs_in_it():
    from distributed import get_worker

    problem = Problem(lambda x: [x[0], len(get_worker().address) - x[0]], [(0, 1)])
    with LocalCluster(n_workers=1, threads_per_worker=2, **THREADS) as cluster, Client(cluster) as client:
        assert len(minimize(problem, max_evaluations=5, executor=client).f) == 5


@pytest.mark.parametrize(("solver", "legs"), [("auto", 2), ("random_walk.py", 1)])
def test_the_width_follows_the_cluster_and_does_not_stick(cli, tmp_path, examples, wait_for, solver, legs):
    """Only a solver that plans with its number of workers needs a new leg."""
    solver = examples / solver if solver.endswith(".py") else solver
    path = tmp_path / "a.pareto"
    with LocalCluster(n_workers=0, threads_per_worker=6, **THREADS) as cluster:
        arguments = ("--solver", solver, "--max-evaluations", 150, "--scheduler", cluster.scheduler_address)
        process = cli.start(
            "run", "ZDT1", *arguments, "--save", path, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        )
        wait_for(lambda: cluster.scheduler.tasks)
        cluster.scale(1)
        said = process.communicate(timeout=100)[1]
        assert "no workers yet" in said and ("grown from 1 to 6" in said) == (legs == 2)
        cli("resume", path, "--max-evaluations", 160, "--scheduler", cluster.scheduler_address)
    assert [plan.options.workers for plan in Run(path).plans] == [1, 6][-legs:]
    cli("resume", path, "--max-evaluations", 170)
    assert Run(path).plans[-1].options.workers == 1
    cli("resume", path, "--max-evaluations", 180, "--workers", 2)
    assert Run(path).plans[-1].options.workers == 2 and Run(path).record.paid == 180
