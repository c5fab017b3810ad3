"""What a release stored still opens, and what it offered still works. The samples were written by that release."""

import io
import json
import re
import runpy
import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from paretoscope.app.pages.options.decision import Decision
from paretoscope.app.pages.options.option_set import options_of
from paretoscope.problems import InputWarning, load_problem
from paretoscope.runs.run import Run
from paretoscope.solvers import Campaign, load_result, minimize

SAMPLES = Path(__file__).parent / "samples"
RELEASES = sorted(folder.name for folder in SAMPLES.glob("release-*"))
HELD = {
    f"{release}/{name}": held
    for release in RELEASES
    for name, held in json.loads((SAMPLES / release / "held.json").read_text()).items()
}
OPTIONS = {
    "open": "port browser no-browser address password host prefix scheduler",
    "run": "solver max-evaluations max-seconds seed workers set save out "
    "timeout retries start-from scheduler n m noise asynchronous",
    "resume": "max-evaluations out problem scheduler workers",
    "front": "minimize maximize decimal sheet put-back options-in-columns options-in-rows",
    "compare": "problems solvers max-evaluations max-seconds seeds out preset full final-lists workers scheduler",
    "ask": "count save seed",
    "tell": "help",
    "check": "at set timeout n m",
}


@pytest.fixture
def stored(tmp_path):
    """A copy of the samples in the command's working folder."""
    return shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)


@pytest.fixture
def model(stored):
    return runpy.run_path(str(stored / "release-2/model.py"))


def assert_grown_by(count, before, after):
    assert len(np.unique(after.x, axis=0)) - len(np.unique(before.x, axis=0)) == count == len(after) - len(before)
    assert np.array_equal(after.y[: len(before)], before.y, equal_nan=True)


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
    assert Run(stored / "release-1/decided.pareto").decision["note"] == "light enough"
    assert Run(stored / "release-1/table.pareto").row_numbers == [2, 3, 4, 5]
    run = Run(stored / "release-2/decided.pareto")
    newer = {"reasons": {}, "last_question": 0, "scatter": {}, "invitation": {}, "withheld": {}, "replies": {}}
    assert Decision(options_of(run), run.decision).saved() == run.decision | newer and run.decision["pins"] == [73, 110]


@pytest.mark.parametrize(
    ("name", "problem"),
    [
        ("release-1/finished", "release-1/model.py"),
        ("release-1/killed", "release-1/model.py"),
        ("release-1/program", "release-1/program.toml"),
        ("release-1/decided", None),
        ("release-2/decided", None),
    ],
)
def test_a_run_continues_and_keeps_what_it_held(stored, cli, name, problem):
    path = stored / f"{name}.pareto"
    before = Run(path).record
    cli("resume", path, "--max-evaluations", len(before) + 5, *(["--problem", problem] if problem else []))
    assert_grown_by(5, before, Run(path).record)


@pytest.mark.parametrize(
    ("name", "call"),
    [("plain", {"solver": "dms-filter-ir"}), ("killed", {"solver": "nsga2", "workers": 3, "asynchronous": True})],
)
def test_the_call_that_saved_a_run_continues_it(stored, model, name, call):
    path = stored / f"release-2/{name}.pareto"
    before = Run(path).record
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        minimize(model["problem"], **call, max_evaluations=len(before) + 5, save=path)
    assert_grown_by(5, before, Run(path).record)
    assert len(Run(path).plans) == 1


def test_a_stored_failure_that_looks_like_a_slip_is_still_pointed_out(stored):
    with pytest.warns(InputWarning, match="slip in the model.*KeyError"):
        load_result(stored / "release-2/plain.pareto")


def test_a_noisy_run_keeps_its_estimates_and_continues(stored, model):
    path = stored / "release-2/noisy.pareto"
    before = Run(path).record
    assert (load_result(path).f_error > 0).all()
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        minimize(model["noisy"], max_evaluations=35, save=path)
    after = Run(path).record
    assert len(after) == 35 and np.array_equal(after.measured[:30], before.measured)


def test_a_campaign_keeps_its_corrections_and_takes_the_pending_results(stored, model, cli):
    campaign = Campaign(model["bench"], stored / "release-2/campaign.pareto")
    assert list(campaign.designs.state) == [*["measured"] * 3, "failed", "dropped", *["pending"] * 3]
    assert campaign.result.f.tolist() == [[60, 72.5]] and campaign.pending["expected purity"].notna().all()
    (stored / "sheet.csv").write_text("design,purity\n2,725\n6,90\n")
    cli("tell", "release-2/campaign.pareto", "sheet.csv")
    assert campaign.result.f.tolist() == [[60, 72.5], [89 * 2.5, 90]] and len(campaign.ask(2)) == 2


@pytest.mark.parametrize("release", RELEASES)
def test_a_study_opens_and_does_only_its_missing_run(stored, cli, release):
    study = stored / release / "study"
    before = pd.read_csv(study / "results.csv").drop(columns="seconds")
    kept = (study / "0.pareto").read_bytes()
    (study / "1.npz").unlink()
    done = cli("compare", "--problems", "BNH", "--solvers", "dms,nsga2", "--max-evaluations", 20, "--out", study)
    pd.testing.assert_frame_equal(pd.read_csv(study / "results.csv")[list(before)], before)
    assert (study / "0.pareto").read_bytes() == kept and len(pd.read_csv(io.StringIO(done.stdout))) == 8


def test_a_problem_file_means_what_it_meant():
    point = load_problem(SAMPLES / "release-1/everything.toml").evaluate([30, 2, 8, 0.01, 60, 50, 40, 1, 1, 0])
    assert point.f == pytest.approx([10.2165, 52.5e-6 * 60 * 140_000 / np.sqrt(np.pi)])
    assert (point.g.tolist(), point.h.tolist(), point.feasible) == ([-10, -10, -14], [0], True)


@pytest.mark.parametrize("release", RELEASES)
def test_a_program_that_uses_every_public_name_runs(release, tmp_path, monkeypatch):
    monkeypatch.setenv("SCRATCH", str(tmp_path))
    assert runpy.run_path(str(SAMPLES / release / "public_names.py"))["result"].evaluations == 60


@pytest.mark.parametrize("command", OPTIONS)
def test_every_option_is_still_offered(cli, command):
    assert {f"--{option}" for option in OPTIONS[command].split()} <= set(
        re.findall(r"--[a-z-]+", cli(command, "--help").stdout)
    )
