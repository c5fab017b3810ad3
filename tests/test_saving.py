"""`minimize(save=...)`, `load_result`, what an exception carries, and progress."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from paretoscope.problems import InputError, InputWarning, Problem, Variable, get_problem
from paretoscope.runs.listing import list_runs
from paretoscope.runs.run import Run
from paretoscope.solvers import Solver, load_result, minimize, progress_line

RELEASE = Path(__file__).parent / "samples/release-1"
SCRIPT = """
import os, signal, sys, time
from paretoscope.problems import Problem
from paretoscope.solvers import minimize

def model(a, b):
    with open("calls.txt", "a") as log:
        print(a, b, file=log)
    time.sleep(0.01)
    if os.environ.get("DIE") and open("calls.txt").read().count("\\n") == 25:
        os.kill(os.getpid(), getattr(signal, "SIGKILL", 9))
    return {"f": a * a + b, "h": (a - 1) ** 2 + b}

problem = Problem.from_function(model, {"a": (0, 1), "b": (0, 1)}, minimize=["f", "h"])
print(minimize(problem, max_evaluations=50, save=sys.argv[1]).f.tolist())
"""


def problem_with(load=1.0, upper=1, limit=2, calls=None):
    def model(a, b):
        if calls is not None:
            calls.append(a)
        return {"f": load * a + b, "h": 1 - a + b}

    variables = [Variable("a", 0, upper), Variable("b", 0, 1)]
    return Problem.from_function(model, variables, minimize=["f", "h"], constraints=[f"f <= {limit}"])


@pytest.mark.main_job
def test_a_killed_script_goes_on_and_ends_as_if_it_had_not_been(tmp_path, monkeypatch):
    def run(name):
        return subprocess.run([sys.executable, "-c", SCRIPT, name], cwd=tmp_path, capture_output=True, text=True)

    with monkeypatch.context() as dying:
        dying.setenv("DIE", "1")
        assert run("a.pareto").returncode in (-9, 9)
    assert load_result(tmp_path / "a.pareto").evaluations == 24
    resumed, calls = run("a.pareto"), (tmp_path / "calls.txt").read_text().splitlines()
    assert (len(calls), len(set(calls))) == (51, 50) and resumed.stdout == run("b.pareto").stdout != ""


def test_the_same_call_again_pays_only_for_more_budget(tmp_path):
    calls, path = [], tmp_path / "a.pareto"
    problem = problem_with(calls=calls)
    first = minimize(problem, max_evaluations=30, save=path)
    assert np.array_equal(minimize(problem, max_evaluations=30, save=path).f, first.f) and len(calls) == 30
    more = minimize(problem, max_evaluations=50, save=str(path))
    assert len(calls) == 50 and np.array_equal(more.f, minimize(problem_with(), max_evaluations=50).f)
    other = minimize(problem, "nsga2", max_evaluations=60, save=path)
    assert other.evaluations == len(calls) == 60 and [plan.solver for plan in Run(path).plans] == ["auto", "nsga2"]
    loaded = load_result(path)
    assert loaded.to_frame().equals(other.to_frame()) and loaded.stop_reason == other.stop_reason


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (problem_with(load=1.01), r"f was .* and is now"),
        (problem_with(upper=2), "variables differ in a"),
        (problem_with(limit=1), "constraints differ in g1"),
        (get_problem("BNH"), "variables differ"),
    ],
)
def test_a_different_problem_is_refused_and_the_file_is_untouched(tmp_path, other, cause):
    minimize(problem_with(), max_evaluations=30, save=(path := tmp_path / "a.pareto"))
    before = path.read_bytes()
    with pytest.raises(InputError, match=f"different problem: .*{cause}"):
        minimize(other, max_evaluations=60, save=path)
    assert path.read_bytes() == before


def test_other_pairs_that_differ(tmp_path):
    def constrained(limit):
        return Problem(lambda x: [x[0], 1 - x[0]], [(0, 1)], lambda x: [x[0] - limit])

    for k, pair in enumerate([(get_problem("ZDT1"), get_problem("ZDT2")), (constrained(0.5), constrained(0.7))]):
        minimize(pair[0], max_evaluations=10, save=tmp_path / f"{k}.pareto")
        with pytest.raises(InputError, match="different problem"):
            minimize(pair[1], max_evaluations=20, save=tmp_path / f"{k}.pareto")
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="not a run file"):
        minimize(constrained(1), save=tmp_path / "notes.txt")


def test_a_harmless_change_goes_on_with_a_warning(tmp_path):
    minimize(problem_with(), max_evaluations=20, save=tmp_path / "a.pareto")
    with pytest.warns(InputWarning, match="gave the same values"):
        assert minimize(problem_with(calls=[]), max_evaluations=30, save=tmp_path / "a.pareto").evaluations == 30


def test_a_change_in_a_kept_output_is_named(tmp_path):
    def problem(heat):
        return Problem.from_function(lambda a: {"f": a, "h": -a, "heat": heat}, {"a": (0, 1)}, minimize=["f", "h"])

    minimize(problem(1), max_evaluations=10, save=tmp_path / "a.pareto")
    with pytest.warns(InputWarning, match="but for heat"):
        assert "had made 10" in minimize(problem(2), max_evaluations=5, save=tmp_path / "a.pareto").stop_reason


def test_the_dashboard_sees_it_live_and_can_stop_it(tmp_path):
    def look(progress):
        if [card.state for card in list_runs()] == ["running"] and len(run := Run(path).record):
            seen.append(len(run))
            Run(path).steer(stop=True)

    seen, path = [], tmp_path / "a.pareto"
    result = minimize(problem_with(), max_evaluations=100_000, save=path, callback=look)
    assert seen and result.stop_reason == "It was stopped by hand."


@pytest.mark.parametrize("saved", [False, True])
@pytest.mark.parametrize("kind", [ZeroDivisionError, SystemExit])
def test_any_exception_carries_what_was_found(tmp_path, saved, kind):
    class Flawed(Solver):
        def run(self, search):
            yield from search.evaluate(search.rng.random((7, 2)))
            raise kind

    def callback(progress):
        raise kind

    for k, more in enumerate([{"solver": Flawed}, {"callback": callback}]):
        with pytest.raises(kind) as caught:
            minimize(problem_with(), save=tmp_path / f"{k}.pareto" if saved else None, **more)
        assert caught.value.result.evaluations >= 7 and len(caught.value.result.f)


def test_released_files_load_without_their_code():
    assert len(load_result(RELEASE / "finished.pareto").history) and len(load_result(RELEASE / "table.pareto").f)


@pytest.mark.parametrize(
    ("wish", "terminal", "shown"), [(None, True, True), (None, False, False), (False, True, False), (True, False, True)]
)
def test_progress_is_shown_to_a_person(monkeypatch, capsys, wish, terminal, shown):
    monkeypatch.setattr(progress_line, "_QUIET", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    minimize(problem_with(), max_evaluations=20, progress=wish)
    printed = capsys.readouterr()
    assert ("\r20 of 20 evaluations" in printed.err) == bool(printed.err) == shown and not printed.out
