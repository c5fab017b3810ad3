"""The command line and run files: nothing is lost, and nothing foreign is run."""

import io
import random
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from paretoscope.problems import InputError, get_problem, load_problem
from paretoscope.runs.launcher import Launcher
from paretoscope.runs.listing import list_runs
from paretoscope.runs.run import Run
from paretoscope.solvers import list_solvers, minimize, planning
from paretoscope.solvers.execution import execute, execute_file
from paretoscope.solvers.record.options import Options
from paretoscope.solvers.record.run_file import create

SAMPLES = Path(__file__).parent / "samples" / "release-1"
MODEL = """
import os, time
from paretoscope.problems import Problem
print("loading")
def simulate(x):
    print("working")
    if log := os.environ.get("CALL_LOG"):
        with open(log, "a") as file:
            file.write(x.tobytes().hex() + "\\n")
        time.sleep(0.012)
    return [x @ x, (x - 1) @ (x - 1)], [0.5 - x.sum()]
problem = Problem.from_blackbox(simulate, [(-1, 2), (-2, 2), (-1, 3)])
"""


def table(text):
    return pd.read_csv(io.StringIO(text), float_precision="round_trip")


@pytest.fixture
def model(tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    return tmp_path / "model.py"


def lines(path):
    return path.read_text().split() if path.exists() else []


@pytest.mark.main_job
def test_run_prints_exactly_what_minimize_finds(cli):
    done = cli("run", "bnh", "--solver", "dms", "--max-evaluations", 200, "--set", "directions=dense", "--seed", 4)
    expected = minimize(get_problem("BNH"), "dms", max_evaluations=200, directions="dense", seed=4).to_frame()
    assert list(table(done.stdout)) == ["x1", "x2", "f1", "f2", "g1", "g2"] and np.array_equal(
        table(done.stdout), expected
    )
    assert "BNH  dms  200 evaluations  finished" in cli("list", "runs").stdout
    assert [line.split()[0] for line in cli("list", "solvers").stdout.splitlines()] == list_solvers()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run ZDT11", "did you mean 'ZDT1'"),
        ("run ZDT1 --solver dms --set poll=all", "one of complete, opportunistic"),
        ("run missing.toml", "cannot read"),
        ("run ZDT1 --out nowhere/front.csv", "folder does not exist"),
        ("resume missing.pareto", "cannot read"),
        ("compare --problems ZDT1:k=3 --solvers dms", "not understood"),
        ("missing.csv --no-browser", "cannot read"),
    ],
)
def test_a_mistake_gives_one_message_and_status_2(cli, arguments, message):
    done = cli(*arguments.split(), status=2)
    assert message in done.stderr and not done.stdout


def test_no_feasible_point_names_the_broken_constraint(cli):
    done = cli("run", "ZDT1-g2", "--n", 6, "--max-evaluations", 60)
    assert "closest miss breaks g" in done.stderr and len(table(done.stdout)) == 0


@pytest.mark.elsewhere
@pytest.mark.parametrize("solver", list_solvers())
def test_kills_at_random_moments_lose_nothing_and_change_nothing(cli, model, tmp_path, monkeypatch, wait_for, solver):
    workers = 2 if solver in ("auto", "nsga2") else 1
    expected = minimize(load_problem(model), solver, max_evaluations=110, workers=workers)
    log, rng = tmp_path / "calls", random.Random(solver)
    monkeypatch.setenv("CALL_LOG", str(log))
    first = ("run", model, "--solver", solver, "--max-evaluations", 80, "--workers", workers, "--save", "a.pareto")
    for arguments in (first, ("resume", "a.pareto")):
        moment = len(lines(log)) + rng.randint(3, 25)
        process = cli.start(*arguments, stdout=subprocess.DEVNULL)
        wait_for(lambda moment=moment: len(lines(log)) >= moment)
        time.sleep(rng.uniform(0, 0.02))
        process.kill()
        process.wait()
        assert Run(tmp_path / "a.pareto").status.state == "interrupted"
    done = cli("resume", "a.pareto", "--max-evaluations", 110)
    assert np.array_equal(table(done.stdout), expected.to_frame())
    # Only what was under way at each of the two kills may be called twice.
    assert len(lines(log)) - 2 * workers <= len(set(lines(log))) == expected.evaluations
    assert len(Run(tmp_path / "a.pareto").iterations) == len(expected.history)


def test_ctrl_c_prints_what_was_found_and_a_running_run_is_not_resumed(cli, model, tmp_path, monkeypatch, wait_for):
    monkeypatch.setenv("CALL_LOG", str(tmp_path / "calls"))
    # A shell starts background jobs with Ctrl+C ignored, and their children inherit that.
    listening = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    process = cli.start("run", model, "--save", "a.pareto", stdout=subprocess.PIPE, **listening)
    wait_for(lambda: len(lines(tmp_path / "calls")) > 30)
    assert "still going" in cli("resume", "a.pareto", status=2).stderr and list_runs()[0].state == "running"
    process.send_signal(signal.SIGINT)
    assert len(table(process.communicate()[0])) > 1 and process.returncode == 130 and list_runs()[0].state == "stopped"


def test_a_full_disk_ends_the_run_with_its_front_and_it_resumes(cli):
    resource = pytest.importorskip("resource")
    arguments = ("run", "ZDT1", "--solver", "nsga2", "--max-evaluations", 20_000)
    done = cli(
        *arguments,
        "--save",
        "a.pareto",
        status=2,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_000,) * 2),
    )
    assert "Free some disk space" in done.stderr and len(table(done.stdout))
    assert cli("resume", "a.pareto").stdout == cli(*arguments).stdout


def test_a_changed_file_is_not_mixed_and_a_foreign_run_executes_nothing(cli, model, tmp_path, monkeypatch):
    cli("run", model, "--max-evaluations", 20, "--save", "a.pareto")
    assert "exists already" in cli("run", model, "--save", "a.pareto", status=2).stderr
    model.write_text(MODEL + "open('ran', 'w')\n")
    assert "has changed since" in cli("resume", "a.pareto", "--max-evaluations", 30, status=2).stderr
    (tmp_path / "ran").unlink()
    monkeypatch.setenv("PARETOSCOPE_HOME", str(tmp_path / "someone else"))
    assert "--problem" in cli("resume", "a.pareto", "--max-evaluations", 30, status=2).stderr
    assert not (tmp_path / "ran").exists() and len(Run(tmp_path / "a.pareto").record) == 20
    model.write_text(MODEL)
    cli("resume", "a.pareto", "--max-evaluations", 30, "--problem", model)
    assert len(Run(tmp_path / "a.pareto").record) == 30


def test_a_run_starts_from_another_run_or_from_a_table(cli, examples):
    problem = examples / "cantilever.toml"
    cli("run", problem, "--max-evaluations", 100, "--save", "a.pareto", "--out", "a.csv")
    for earlier in ("a.pareto", "a.csv"):
        done = cli("run", problem, "--solver", "nsga2", "--max-evaluations", 1, "--start-from", earlier)
        assert len(table(done.stdout)) > 10


def test_a_solver_that_asks_for_something_else_keeps_the_journal_as_its_start():
    problem = get_problem("BNH")
    journal = planning.new_journal(problem, "nsga2", {}, Options(150))
    first = execute(journal, problem)
    [plan] = journal.plans
    journal.put(plans=[replace(plan, options=replace(plan.options, seed=9, max_evaluations=200))])
    second = execute(journal, problem)
    assert second.evaluations == 200 and len(second.f) > len(first.f) and len(journal.plans) == 2


def test_damaged_and_newer_files_are_named_left_alone_and_do_not_stop_the_list(home):
    good, folder = (SAMPLES / "decided.pareto").read_bytes(), home / "runs"
    folder.mkdir(parents=True)
    files = {
        "good": good,
        "cut": good[:5000],
        "empty": b"",
        "newer": good[:60] + (99).to_bytes(4) + good[64:],
        "odd": good,
    }
    for name, data in files.items():
        (folder / f"{name}.pareto").write_bytes(data)
    with closing(sqlite3.connect(folder / "odd.pareto")) as connection, connection:
        connection.execute("UPDATE meta SET value = '[1]' WHERE key = 'status'")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    notes = {card.id: card.note for card in list_runs()}
    assert "budget" in notes["good"] and "newer version" in notes["newer"]
    for name in ("cut", "empty", "odd"):
        with pytest.raises(InputError, match="damaged"):
            Run(folder / f"{name}.pareto")
        assert "damaged" in notes[name]
    assert before == {path: path.read_bytes() for path in folder.iterdir()}


def test_a_write_that_was_killed_halfway_is_rolled_back_for_a_reader(tmp_path):
    path = Path(shutil.copy(SAMPLES / "decided.pareto", tmp_path))
    writer = (
        "import os, sqlite3, sys; file = sqlite3.connect(sys.argv[1]); file.execute('PRAGMA cache_size = 1');"
        "file.execute('UPDATE evaluations SET x = zeroblob(99999)'); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", writer, path], check=True)
    assert Path(f"{path}-journal").exists()
    assert np.array_equal(Run(path).record.x, Run(SAMPLES / "decided.pareto").record.x)


def test_a_run_waits_for_another_writer_of_its_file(tmp_path):
    problem = get_problem("BNH")
    path = create(tmp_path / "a.pareto", planning.new_journal(problem, "dms", {}, Options(20)))
    with closing(sqlite3.connect(path, isolation_level=None, check_same_thread=False)) as other:
        other.execute("BEGIN IMMEDIATE")
        threading.Timer(0.3, other.commit).start()
        assert execute_file(path, lambda: problem).evaluations == 20


def test_output_is_utf_8_whatever_the_code_page(cli, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    assert not cli("list", "solvers", "moif").stdout.isascii()


def test_the_queue_pause_pace_and_stop_during_a_hang(tmp_path, model, wait_for):
    model.write_text(MODEL.replace('print("working")', "time.sleep(99 * (x[0] == 2))"))
    launcher, problem = Launcher([str(model)], slots=1), get_problem("BNH")
    hanging = create(tmp_path / "a.pareto", planning.new_journal(load_problem(model), "dms", {}, Options(50)))
    paced = create(tmp_path / "b.pareto", planning.new_journal(problem, "dms", {}, Options(300)))
    try:
        launcher.submit(hanging)
        launcher.submit(paced)
        wait_for(lambda: len(Run(hanging).record) == 2)
        assert launcher.place(paced) == 1
        Run(paced).steer(pace=30)
        Run(hanging).steer(stop=True)
        wait_for(lambda: len(Run(paced).record) > 5)
        Run(paced).steer(pause=True)
        wait_for(lambda: Run(paced).status.state == "paused")
        held = len(Run(paced).record)
        time.sleep(0.3)
        assert len(Run(paced).record) == held < 300 and Run(hanging).status.state == "stopped"
        Run(paced).steer(pause=False, pace=None)
        wait_for(lambda: Run(paced).status.state == "finished")
    finally:
        launcher.close()
    assert np.array_equal(
        Run(paced).record.x[Run(paced).record.front()], minimize(problem, "dms", max_evaluations=300).x
    )


@pytest.mark.elsewhere
def test_a_study_marks_a_failed_run_and_skips_what_is_done(cli, tmp_path):
    (tmp_path / "crash.py").write_text(
        "import os\nfrom paretoscope.solvers import Solver\nclass Crash(Solver):\n "
        "   def run(self, search):\n        os._exit(1)\n"
    )
    arguments = (
        "compare",
        "--problems",
        "BNH",
        "--solvers",
        "dms,dms:directions=dense,crash.py",
        "--seeds",
        2,
        "--max-evaluations",
        100,
        "--out",
        "study",
    )
    cli(*arguments)
    results = pd.read_csv(tmp_path / "study/results.csv")
    assert {"problem", "solver", "seed", "evaluations", "hypervolume", "purity", "gamma", "delta"} <= set(results)
    assert results.error.notna().tolist() == [False] * 4 + [True] * 2 and (results.hypervolume[:4] > 0.5).all()
    stamp = (tmp_path / "study/0.pareto").stat().st_mtime_ns
    (tmp_path / "study/1.npz").unlink()
    cli(*arguments)
    assert (tmp_path / "study/0.pareto").stat().st_mtime_ns == stamp and (tmp_path / "study/1.npz").exists()
    assert "another study" in cli(*arguments, "--max-evaluations", 7, status=2).stderr


@pytest.mark.main_job
@pytest.mark.elsewhere
def test_runs_and_studies_go_to_a_dask_scheduler(cli, model):
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        there = cli("run", model, "--max-evaluations", 30, "--scheduler", cluster.scheduler_address)
        study = cli(
            "compare",
            "--problems",
            "BNH",
            "--solvers",
            "dms,moif",
            "--max-evaluations",
            50,
            "--scheduler",
            cluster.scheduler_address,
        )
    assert (
        there.stdout == cli("run", model, "--max-evaluations", 30, "--workers", 2).stdout and "2 of 2" in study.stderr
    )


def test_a_study_stops_while_a_process_is_sending_its_run():
    script = """from paretoscope.runs.studies.runner import _pool
for _ in range(3):
    with _pool(None, 2) as (pool, _):
        [pool.submit(bytes, 20_000_000) for _ in range(30)][2].result()
print("stopped")"""
    done = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("stopped\n", "")
