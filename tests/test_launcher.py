"""Which runs go at once and which wait, and that it makes no difference how their processes were started."""

import itertools
import os
import subprocess
import sys

import numpy as np
import psutil
import pytest
from paretoscope.problems import get_problem, load_problem
from paretoscope.problems.processes.fork_server import CAN_FORK
from paretoscope.runs import launcher as launching
from paretoscope.runs.launcher import Launcher
from paretoscope.runs.run import Run
from paretoscope.runs.worker_pool import WorkerPool
from paretoscope.solvers import minimize, planning
from paretoscope.solvers.record.options import Options
from paretoscope.solvers.record.run_file import create, opened

pytestmark = pytest.mark.elsewhere

MODEL = """
import time
from paretoscope.problems import Problem
problem = Problem.from_blackbox(lambda x: time.sleep(99) or [x[0], -x[0]], [(0, 1)])
"""
#: Like the server, it closes its launcher when it is asked to end.
DASHBOARD = """
import pathlib, signal, sys
from paretoscope.runs.launcher import Launcher
signal.signal(signal.SIGTERM, lambda *_: sys.exit())
launcher = Launcher([])
try:
    launcher.submit(pathlib.Path(sys.argv[1]))
    input()
finally:
    launcher.close()
"""
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its workers")


@pytest.fixture
def model(tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    return tmp_path / "model.py"


@pytest.fixture
def new_run(tmp_path):
    """A run file. Unless it is given a budget, it does not end during a test."""
    numbers = itertools.count()

    def new(pace=None, problem=None, solver="nsga2", budget=1_000_000):
        journal = planning.new_journal(problem or get_problem("BNH"), solver, {}, Options(budget), pace=pace)
        return create(tmp_path / f"{next(numbers)}.pareto", journal)

    return new


@pytest.fixture
def launcher(request, model):
    launcher = Launcher([str(model)], slots=1, pool=WorkerPool(getattr(request, "param", CAN_FORK)))
    yield launcher
    launcher.close()


def submitted(launcher, *paths):
    for path in paths:
        launcher.submit(path)
    return paths


def fork_server():
    [process] = [child for child in psutil.Process().children() if "fork_server" in " ".join(child.cmdline())]
    return process


def test_watched_runs_go_at_once_while_others_wait_for_the_slot(launcher, new_run, model, wait_for):
    own_code = load_problem(model)
    first, second, simulated = submitted(launcher, new_run(problem=own_code), new_run(), new_run(50, own_code))
    watched = submitted(launcher, *(new_run(50) for _ in range(4)))
    wait_for(lambda: all(len(Run(path).record) > 5 for path in watched))
    assert list(map(launcher.place, (first, second, simulated))) == [None, 1, 2] and not len(Run(second).record)
    Run(second).steer(pace=50)
    wait_for(lambda: len(Run(second).record))
    assert launcher.place(simulated) == 1


def test_a_run_that_is_switched_to_full_speed_goes_on_and_holds_a_slot(launcher, new_run, wait_for):
    hurried = submitted(launcher, new_run(50), new_run(50))
    for path in hurried:
        Run(path).steer(pace=None)
    [late] = submitted(launcher, new_run(budget=20))
    wait_for(lambda: all(len(Run(path).record) for path in hurried))
    assert launcher.place(late) == 1
    for path in hurried:
        Run(path).steer(stop=True)
    wait_for(lambda: Run(late).status.state == "finished")


def test_only_so_many_watched_runs_go_at_once(launcher, new_run, wait_for, monkeypatch):
    monkeypatch.setattr(launching, "MOST_AT_ONCE", 2)
    runs = submitted(launcher, *(new_run(50) for _ in range(3)))
    assert list(map(launcher.place, runs)) == [None, None, 1]
    Run(runs[0]).steer(pause=True)
    wait_for(lambda: len(Run(runs[2]).record))


@pytest.mark.parametrize("launcher", [CAN_FORK, False], indirect=True)
def test_results_do_not_depend_on_how_a_run_was_started(launcher, new_run, wait_for):
    runs = submitted(launcher, *(new_run(pace, solver="auto", budget=150) for pace in (1000, None)))
    expected = minimize(get_problem("BNH"), "auto", max_evaluations=150).x
    wait_for(lambda: all(Run(path).status.state == "finished" for path in runs))
    for record in (Run(path).record for path in runs):
        assert np.array_equal(record.x[record.front()], expected)


@pytest.mark.parametrize("launcher", [CAN_FORK, False], indirect=True)
def test_a_run_that_does_not_heed_stop_is_ended_alone(launcher, new_run, wait_for):
    deaf, other = submitted(launcher, new_run(50), new_run(50))
    launcher.enforce_stop(deaf)
    wait_for(lambda: Run(deaf).status.state == "stopped" and len(Run(other).record))
    assert Run(other).active


@linux_only
def test_forked_runs_stand_alone_and_a_lost_fork_server_is_replaced(launcher, new_run, wait_for):
    runs = submitted(launcher, new_run(50), new_run(50))
    wait_for(lambda: all(len(Run(path).record) for path in runs))
    lost = fork_server()
    workers = [worker for reporter in lost.children() for worker in reporter.children()]
    assert all(os.getpgid(worker.pid) == worker.pid for worker in workers)
    wait_for(lambda: [worker.nice() for worker in workers] == [19, 19])
    for process in (lost, workers[0]):
        process.kill()
    wait_for(lambda: lost.status() == "zombie" and sum(map(launcher.has, runs)) == 1)
    [later] = submitted(launcher, new_run(1000, budget=20))
    wait_for(lambda: Run(later).status.state == "finished")
    assert sorted(Run(path).status.state for path in runs) == ["interrupted", "running"]


@pytest.mark.parametrize("ending", ["terminate", "kill"])
def test_a_run_that_its_dashboard_cuts_off_is_interrupted_and_all_processes_end(new_run, wait_for, ending):
    path = new_run(50)
    with subprocess.Popen([sys.executable, "-c", DASHBOARD, path], stdin=subprocess.PIPE) as dashboard:
        wait_for(lambda: len(Run(path).record))
        family = psutil.Process(dashboard.pid).children(recursive=True)
        getattr(dashboard, ending)()
        dashboard.wait(30)
    wait_for(lambda: not any(map(is_alive, family)))
    with opened(path) as journal:
        stored = journal.raw("status")
    assert stored["state"] == Run(path).status.state == "interrupted"
    assert stored["reason"] == "The dashboard was closed."


@pytest.mark.parametrize(
    ("reason", "state"), [("The dashboard was closed.", "interrupted"), ("The solver has finished.", "finished")]
)
def test_a_cut_off_run_that_was_stored_as_finished_reads_as_interrupted(new_run, reason, state):
    path = new_run()
    with opened(path, write=True) as journal:
        journal.put(status={"state": "finished", "reason": reason})
    assert Run(path).status.state == state


def is_alive(process):
    try:
        return process.is_running() and process.status() != "zombie"
    except psutil.NoSuchProcess:
        return False
