"""Answers that are taken as they come. Nothing here depends on how long anything takes."""

import os
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from paretoscope.analysis import hypervolume
from paretoscope.problems import InputError, InputWarning, Problem, Variable, get_problem
from paretoscope.runs.run import Run
from paretoscope.solvers import minimize
from paretoscope.solvers.engine.running_calls import Load

SOLVERS = ["auto", "dms-filter-ir", "nsga2"]


class Uneven:
    """A black box whose calls overtake each other. What it counts is no part of what it computes."""

    __slots__ = ("calls", "fails")

    def __init__(self, fails=lambda x, calls: False):
        self.calls, self.fails = [], fails

    def __call__(self, x):
        self.calls.append(x.tobytes())
        time.sleep(0.003 * np.random.default_rng().random() ** 3)
        if self.fails(x, self.calls):
            raise RuntimeError("no licence")
        return [np.mean((x - 0.3) ** 2), np.mean((x - 0.8) ** 2)], [x[0] + x[1] - 1.4]


def run(model, solver, workers=4, **options):
    with ThreadPoolExecutor(workers) as pool:
        return minimize(Problem.from_blackbox(model, [(0, 1)] * 4), solver, executor=pool, asynchronous=True, **options)


@pytest.mark.parametrize(("solver", "hanging"), [*((solver, 30) for solver in SOLVERS), ("auto", 2)])
def test_the_others_go_on_while_one_evaluation_hangs(solver, hanging):
    calls, others_went_on = [], threading.Event()

    def model(x):
        calls.append(x)
        if len(calls) == hanging:
            assert others_went_on.wait(30)
        if len(calls) >= 250:
            others_went_on.set()
        return [np.mean((x - 0.3) ** 2), np.mean((x - 0.8) ** 2)], []

    result = run(model, solver, max_evaluations=300)
    assert not result.failures and result.evaluations == len(calls) == 300


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_front_is_as_good_as_one_workers(solver):
    problem, budget = get_problem("BNH"), 1000
    with ThreadPoolExecutor(8) as pool:
        together = minimize(problem, solver, max_evaluations=budget, executor=pool, asynchronous=True)
    alone = minimize(problem, solver, max_evaluations=budget)
    assert hypervolume(together.f, [150, 55]) > 0.98 * hypervolume(alone.f, [150, 55])


@pytest.mark.filterwarnings("ignore::paretoscope.problems.InputWarning")
@pytest.mark.parametrize("retries", [0, 1])
@pytest.mark.parametrize("solver", SOLVERS)
def test_resuming_repeats_nothing_and_begins_no_new_leg(tmp_path, solver, retries):
    model, path = Uneven(lambda x, calls: 0.6 < x[2] < 0.65), tmp_path / "a.pareto"
    for budget in (3, 60, 61, 170, 260):
        result = run(model, solver, max_evaluations=budget, save=path, retries=retries)
        assert result.evaluations == len(model.calls) == budget
    worked = [call for call in model.calls if not 0.6 < np.frombuffer(call)[2] < 0.65]
    assert len(set(worked)) == len(worked) and len(Run(path).plans) == 1
    run(model, solver, workers=7, max_evaluations=300, save=path)
    assert len(model.calls) == 300 and not set(model.calls[260:]) & set(worked)


@pytest.mark.filterwarnings("ignore::paretoscope.problems.InputWarning")
def test_an_outage_ends_the_run_and_costs_nothing(tmp_path):
    model = Uneven(lambda x, calls: len(calls) > 50)
    with pytest.raises(InputError, match="no licence") as caught:
        run(model, "auto", max_evaluations=500, save=tmp_path / "a.pareto")
    assert caught.value.result.evaluations <= 50 and len(model.calls) < 80
    model.fails = lambda x, calls: False
    assert run(model, "auto", max_evaluations=100, save=tmp_path / "a.pareto").evaluations == 100


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_small_space_ends_and_cheap_equalities_hold(solver):
    grid = Problem(lambda x: [x[0], 3 - x[0] + x[1]], [Variable(name, 0, 3, integer=True) for name in "ab"])
    shares = Problem(lambda x: [x[0], x[1] + 2 * x[2]], [(0, 1)] * 3, equalities=lambda x: [x.sum() - 1])
    with ThreadPoolExecutor(4) as pool:
        small, mixed = (
            minimize(p, solver, max_evaluations=150, executor=pool, asynchronous=True) for p in (grid, shares)
        )
    assert small.evaluations <= 16 and len(small.f) == 4
    assert len(mixed.f) > 3 and np.allclose(mixed.x.sum(axis=1), 1, atol=1e-5)


@pytest.mark.filterwarnings("ignore::paretoscope.problems.InputWarning")
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_bad_start_and_an_equality_that_only_the_values_show(solver):
    model = Uneven(lambda x, calls: True)
    with pytest.raises(InputError, match="all of the first"):
        run(model, solver, workers=8)
    assert len(set(model.calls)) == len(model.calls) < 40
    calls = []
    result = run(
        lambda x: calls.append(x.tobytes()) or (list(x[:2]), [], [x.sum() - 1]), solver, 8, max_evaluations=300
    )
    assert len(result.f) and np.allclose(result.x.sum(axis=1), 1, atol=1e-5) and len(set(calls)) == len(calls)


def test_forked_workers_are_apart_and_a_crash_costs_one_evaluation(cli, tmp_path):
    def model(x):
        time.sleep(0.02)
        if 0.7 < x[0] < 0.8:
            os.abort()
        return {"f": x[0], "h": 1 - x[0], "draw": np.random.random(), "worker": os.getpid()}

    with warnings.catch_warnings(action="ignore"):
        problem = Problem(model, [(0, 1)], objective_names=["f", "h"])
        result = minimize(problem, "nsga2", max_evaluations=120, workers=4, asynchronous=True)
    rows = result.to_frame(everything=True).dropna()
    assert len(rows) == ((result.to_frame(everything=True).x1 - 0.75).abs() >= 0.05).sum() and rows.draw.is_unique
    assert rows.worker.nunique() >= 4 and {reason.splitlines()[0] for _, reason in result.failures} == {
        "the process crashed (Aborted)"
    }
    assert "on the front" in cli("run", "BNH", "--workers", 2, "--asynchronous", "--max-evaluations", 50).stderr


@pytest.mark.parametrize("solver", SOLVERS)
def test_without_the_option_many_workers_repeat_exactly(solver):
    with ThreadPoolExecutor(40) as pool:
        problems = (Problem.from_blackbox(Uneven(), [(0, 1)] * 4) for _ in range(2))
        first, second = (minimize(problem, solver, max_evaluations=900, executor=pool) for problem in problems)
    assert np.array_equal(first.x, second.x) and first.evaluations == 900


def test_idle_workers_are_noticed():
    load = Load()
    load.calls, load.busy, load.offered = 100, 40.0, 100.0
    assert load.idle_share(8) == 0.6
    load.busy = 90.0
    assert not load.idle_share(8)


@pytest.mark.parametrize(("solver", "remedy"), [("nsga2", "With asynchronous=True"), ("dfmo", "With auto")])
def test_idle_workers_are_pointed_out_once_with_the_remedy(solver, remedy, monkeypatch):
    monkeypatch.setattr(Load, "idle_share", lambda *_: 0.6)
    with pytest.warns(InputWarning, match=f"idle for 60%.*{remedy}") as heard:
        minimize(get_problem("BNH"), solver, max_evaluations=300)
    assert len(heard) == 1
