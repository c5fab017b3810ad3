"""What a release stored still opens, and what it offered still works. The samples were written by that release."""

import io
import json
import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from paretoscope.problems import load_problem
from paretoscope.runs.run import Run

RELEASE = Path(__file__).parent / "samples" / "release-1"
HELD = json.loads((RELEASE / "held.json").read_text())
OPTIONS = {
    "open": "port browser no-browser address password host prefix scheduler",
    "run": "solver max-evaluations max-seconds seed workers set save out "
    "timeout retries start-from scheduler n m noise",
    "resume": "max-evaluations out problem scheduler",
    "front": "minimize maximize decimal",
    "compare": "problems solvers max-evaluations max-seconds seeds out preset full final-lists workers scheduler",
}


@pytest.fixture
def stored(tmp_path):
    """A copy of the samples in the command's working folder."""
    return shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)


@pytest.mark.parametrize("name", HELD)
def test_a_run_file_opens_whole(stored, name):
    run, held = Run(stored / name), HELD[name]
    record = run.record
    assert (run.status.state, run.layout.names) == (held["state"], held["columns"])
    assert [len(record), len(run.iterations), len(record.failures)] == [
        held[key] for key in ("evaluations", "iterations", "failures")
    ]
    assert record.front().tolist() == held["front"]
    assert np.nansum(record.y) + record.x.sum() == pytest.approx(held["total"], rel=1e-14)


def test_a_decision_and_a_tables_lines_are_kept(stored):
    assert Run(stored / "decided.pareto").decision["note"] == "light enough"
    assert Run(stored / "table.pareto").row_numbers == [2, 3, 4, 5]


@pytest.mark.parametrize(
    ("name", "problem"),
    [("finished", "model.py"), ("killed", "model.py"), ("program", "program.toml"), ("decided", None)],
)
def test_a_run_continues_and_keeps_what_it_held(stored, cli, name, problem):
    path = stored / f"{name}.pareto"
    before = Run(path).record
    cli("resume", path, "--max-evaluations", len(before) + 5, *(["--problem", problem] if problem else []))
    after = Run(path).record
    assert len(np.unique(after.x, axis=0)) == len(after) == len(before) + 5
    assert np.array_equal(after.y[: len(before)], before.y, equal_nan=True)


def test_a_study_opens_and_does_only_its_missing_run(stored, cli):
    before = pd.read_csv(stored / "study/results.csv").drop(columns="seconds")
    kept = (stored / "study/0.pareto").read_bytes()
    (stored / "study/1.npz").unlink()
    done = cli("compare", "--problems", "BNH", "--solvers", "dms,nsga2", "--max-evaluations", 20, "--out", "study")
    pd.testing.assert_frame_equal(pd.read_csv(stored / "study/results.csv")[list(before)], before)
    assert (stored / "study/0.pareto").read_bytes() == kept and len(pd.read_csv(io.StringIO(done.stdout))) == 8


def test_a_problem_file_means_what_it_meant():
    point = load_problem(RELEASE / "everything.toml").evaluate([30, 2, 8, 0.01, 60, 50, 40, 1, 1, 0])
    assert point.f == pytest.approx([10.2165, 52.5e-6 * 60 * 140_000 / np.sqrt(np.pi)])
    assert (point.g.tolist(), point.h.tolist(), point.feasible) == ([-10, -10, -14], [0], True)


def test_a_program_that_uses_every_public_name_runs():
    assert runpy.run_path(str(RELEASE / "public_names.py"))["result"].evaluations == 60


@pytest.mark.parametrize("command", OPTIONS)
def test_every_option_is_still_offered(cli, command):
    assert {f"--{option}" for option in OPTIONS[command].split()} <= set(cli(command, "--help").stdout.split())
