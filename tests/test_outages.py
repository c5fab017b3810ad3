"""A failure that is not the point's fault is not held against it."""

import signal
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest
from paretoscope.problems import InputError, InputWarning, Problem
from paretoscope.runs.run import Run
from paretoscope.solvers import list_solvers, minimize

pytestmark = pytest.mark.elsewhere

MODEL = """
import os, time
from paretoscope.problems import Problem
def simulate(x):
    with open("calls", "a") as log:
        print(x.tobytes().hex(), file=log)
    if os.path.getsize("calls") > 49 * int(os.environ.get("LICENCES", 10**6)):
        raise OSError("no licence")
    time.sleep(float(os.environ.get("PAUSE", 0)))
    return [x @ x, (x - 1) @ (x - 1)]
problem = Problem(simulate, [(-1, 2)] * 3)
"""


def bowls(x):
    return [x @ x, (x - 1) @ (x - 1)]


@pytest.fixture
def calls(tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    (tmp_path / "calls").touch()
    return lambda: (tmp_path / "calls").read_text().split()


@pytest.mark.parametrize(
    ("solver", "options", "licences"),
    [("auto", (), 25), ("dms", ("--retries", 1), 25), ("nsga2", ("--workers", 2), 25), ("auto", (), 0)],
)
def test_an_outage_stops_the_run_and_afterwards_it_ends_as_if_there_had_been_none(
    cli, calls, tmp_path, monkeypatch, solver, options, licences
):
    arguments = ("run", "model.py", "--solver", solver, "--max-evaluations", 120, *options, "--save")
    expected = cli(*arguments, "whole.pareto").stdout
    (tmp_path / "calls").write_text("")
    monkeypatch.setenv("LICENCES", str(licences))
    stopped = cli(*arguments, "a.pareto", status=2)
    assert (
        "OSError: no licence\nmodel.py, line 8: raise" in stopped.stderr
        and "paretoscope resume a.pareto" in stopped.stderr
    )
    assert len(calls()) < 60 and bool(stopped.stdout) == bool(licences)
    cli("resume", "a.pareto", status=2)
    monkeypatch.delenv("LICENCES")
    assert cli("resume", "a.pareto").stdout == expected
    run = Run(tmp_path / "a.pareto")
    assert run.record.paid == 120 and len(run.plans) == 1 and not run.warnings
    notes = [step.note for step in run.iterations if step.evaluations - 1 not in run.record.excused]
    assert notes == [step.note for step in Run(tmp_path / "whole.pareto").iterations]


def test_the_lost_points_are_tried_again_also_in_a_new_leg(cli, calls, tmp_path, monkeypatch):
    monkeypatch.setenv("LICENCES", "25")
    cli("run", "model.py", "--max-evaluations", 60, "--save", "a.pareto", status=2)
    lost = set(calls()[25:35])
    monkeypatch.delenv("LICENCES")
    before = len(calls())
    assert "workers has changed from 1 to 2" in cli("resume", "a.pareto", "--workers", 2).stderr
    assert lost <= set(calls()[before:]) and len(calls()) - before == 35


@pytest.mark.parametrize("down", [np.nan, 1e30])
def test_in_python_the_error_carries_what_was_found(down):
    asked = []
    problem = Problem(lambda x: asked.append(x) or (bowls(x) if len(asked) <= 20 else [down] * 2), [(-1, 2)] * 3)
    with pytest.raises(InputError, match="had worked before") as caught:
        minimize(problem)
    assert len(asked) == 33 and caught.value.result.evaluations == 20 and len(caught.value.result.f)


def test_an_outage_with_the_whole_budget_under_way_is_one_too():
    def model(x):
        asked.append(x)
        return bowls(x) if len(asked) <= 10 else time.sleep(0.05)

    asked = []
    with ThreadPoolExecutor(40) as pool, pytest.raises(InputError, match="none had failed before"):
        minimize(Problem(model, [(-1, 2)] * 3), "nsga2", max_evaluations=34, executor=pool)


def test_a_point_that_was_overtaken_before_the_outage_hit_it_is_lost_to_it_too():
    def model(x):
        with counting:
            turn = len(asked)
            asked.append(x)
        if turn == 12:
            assert down.wait(60)
        if turn > 16:
            down.set()
        if down.is_set():
            raise OSError("no licence")
        worked.append(x)
        return bowls(x)

    asked, worked, counting, down = [], [], threading.Lock(), threading.Event()
    with ThreadPoolExecutor(2) as pool, pytest.raises(InputError, match="had worked before") as caught:
        minimize(Problem(model, [(-1, 2)] * 3), "nsga2", max_evaluations=200, executor=pool)
    assert caught.value.result.evaluations == len(worked) == 16


@pytest.mark.parametrize("solver", list_solvers())
def test_a_model_that_truly_fails_nearly_everywhere_is_no_outage(solver, recwarn):
    asked = []

    def fragile(x):
        asked.append(tuple(x))
        return bowls(x) if np.abs(x - 0.5).max() < 0.3 else None

    result = minimize(Problem(fragile, [(-1, 2)] * 6, start=[0.5] * 6), solver, max_evaluations=300)
    assert len(set(asked)) == len(asked) == result.evaluations <= 300 and len(result.f)


def test_many_failures_are_a_warning_in_python_too():
    with pytest.warns(InputWarning, match="evaluations failed.*ValueError.*too thin"):
        problem = Problem(lambda x: bowls(x) if x[0] > 0.7 else float("too thin"), [(0, 1)] * 2)
        minimize(problem, "nsga2", max_evaluations=40)


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="it needs POSIX signals")
@pytest.mark.parametrize("gap", [0, 0.3])
@pytest.mark.parametrize("program", [False, True])
def test_a_signal_to_the_whole_job_blames_no_point(cli, calls, toml, tmp_path, monkeypatch, wait_for, gap, program):
    monkeypatch.setenv("PAUSE", "0.3")
    toml(
        '[variables]\nx = { min = 0, max = 1 }\n[minimize]\nf = "a"\ng = "-a"\n[command]\noutputs = ["a"]\n'
        'run = ["sh", "-c", "echo {x} >> {folder}/calls; sleep 0.3 && echo a = {x}"]'
    )
    name = "p.toml" if program else "model.py"
    process = cli.start("run", name, "--workers", 2, "--save", "a.pareto", stdout=subprocess.DEVNULL)
    wait_for(lambda: len(calls()) >= 5)
    for child in reversed(psutil.Process(process.pid).children(recursive=True)):
        try:
            child.terminate()
        except psutil.NoSuchProcess:
            continue
    time.sleep(gap)
    process.terminate()
    assert process.wait() == 130
    record = Run(tmp_path / "a.pareto").record
    assert len(record) >= 3 and not record.failures
