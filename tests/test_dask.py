"""Runs on a Dask cluster: crashes, workers that come late, and moving to one machine."""

import inspect
import os
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster
from paretoscope.problems import InputError, Problem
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


def slow(x):
    time.sleep(0.3 + x[0] / 2)
    return [x[0], 1 - x[0] + x[1]]


def test_a_result_that_is_lost_with_its_worker_does_not_hold_up_the_time_limit():
    with LocalCluster(n_workers=1, threads_per_worker=3, **THREADS) as cluster, Client(cluster) as client:
        worker, gone = cluster.workers[0], []

        def think_until_the_worker_has_finished_one_and_gone(_):
            if not gone and worker.state.executing_count:
                count = worker.state.executed_count
                while worker.state.executed_count == count:
                    time.sleep(0.002)
                gone.append(client.sync(worker.close, nanny=False, executor_wait=False))

        options = {"asynchronous": True, "isolate": False, "callback": think_until_the_worker_has_finished_one_and_gone}
        with ThreadPoolExecutor(1) as pool:
            problem = Problem(slow, [(0, 1)] * 2)
            run = pool.submit(minimize, problem, "nsga2", population_size=4, executor=client, max_seconds=6, **options)
            try:
                assert "time" in run.result(40).stop_reason and gone
            finally:
                client.close()


def test_a_client_that_is_closed_ends_the_run_with_what_was_found():
    with LocalCluster(n_workers=1, threads_per_worker=2, **THREADS) as cluster, Client(cluster) as client:
        threading.Timer(3, client.close).start()
        with pytest.raises(InputError, match="stopped working") as caught:
            minimize(Problem(slow, [(0, 1)] * 2), executor=client, isolate=False, max_seconds=40)
    assert caught.value.result.evaluations > 0 and not caught.value.result.failures


@pytest.mark.parametrize("work", ["run", "study"])
def test_an_adaptive_cluster_grows(cli, tmp_path, work):
    (tmp_path / "model.py").write_text(
        f"import time\nfrom paretoscope.problems import Problem\n{inspect.getsource(slow)}"
        "problem = Problem(slow, [(0, 1)] * 2)"
    )
    arguments = {
        "run": ("run", "model.py", "--max-evaluations", 50, "--asynchronous"),
        "study": ("compare", "--problems", "model.py", "--solvers", "nsga2", "--seeds", 12, "--max-evaluations", 5),
    }[work]
    with LocalCluster(n_workers=0, threads_per_worker=1, **THREADS) as cluster:
        cluster.adapt(minimum=0, maximum=4, interval="200ms", target_duration="2s")
        process = cli.start(*arguments, "--scheduler", cluster.scheduler_address, stdout=subprocess.DEVNULL)
        most = 0
        while process.poll() is None:
            most = max(most, sum(bool(each.processing) for each in list(cluster.scheduler.workers.values())))
            time.sleep(0.02)
    assert (process.returncode, most) == (0, 4)
