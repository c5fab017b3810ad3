"""What stands in for dense algebra and exact volumes on large problems gives the same answers."""

import moocore
import numpy as np
import pytest
from paretoscope.analysis.indicators import measure_fronts, unit_hypervolume
from paretoscope.problems import Problem, Variable, get_problem
from paretoscope.solvers import minimize
from paretoscope.solvers.auto.surrogates import Surrogates
from paretoscope.solvers.engine import restoration
from paretoscope.solvers.parts import local_model


@pytest.mark.parametrize("seed", range(8))
def test_the_shortest_step_is_the_same_by_the_dual(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(1 + 3 * seed, 220)) * (rng.random((1 + 3 * seed, 220)) < (1, 0.05)[seed % 2])
    low = -rng.uniform(0, 0.2, 220)
    arguments = (rows, rows @ rng.uniform(low, low + 0.2), low, low + 0.2)
    step = restoration.least_distance(*arguments)
    assert restoration.least_distance(rows, -np.abs(rows).sum(axis=1), low, low + 0.2) is None
    monkeypatch.setattr(restoration, "MOST_FOR_DENSE", 1000)
    assert step == pytest.approx(restoration.least_distance(*arguments), abs=1e-6)


def test_a_local_model_is_the_same_in_the_span_of_its_points(monkeypatch):
    rng = np.random.default_rng(0)
    x, new = rng.random((30, 250)), rng.random((5, 250))
    known = {"x": x, "f": np.sin(x[:, :2] + x[:, 2:4]), "c": x[:, :0], "violation": np.zeros(30), "n": 250}
    search = type("Search", (), known)
    reduced = local_model.Surrogate(search, 0, np.arange(30))
    monkeypatch.setattr(local_model, "MOST_FOR_DENSE", 1000)
    full = local_model.Surrogate(search, 0, np.arange(30))
    assert reduced(new) == pytest.approx(full(new), abs=1e-5)
    assert reduced.jacobian(new[0]) == pytest.approx(full.jacobian(new[0]), abs=1e-5)


def test_descent_reaches_the_front_with_a_diagonal_curvature():
    f = minimize(get_problem("ZDT1", n=400), max_evaluations=150).f
    assert np.ptp(f[:, 0]) > 0.9 and np.median(f[:, 1] - (1 - np.sqrt(f[:, 0]))) < 1e-6


def test_one_fit_serves_several_evaluations_of_a_large_knapsack(monkeypatch):
    value, weight = np.random.default_rng(0).integers(10, 100, (2, 2, 1500))
    items, room = [Variable(f"item{k}", boolean=True) for k in range(1500)], weight.sum(axis=1) / 10
    fit, fits = Surrogates.fit, []
    monkeypatch.setattr(Surrogates, "fit", lambda *arguments: fits.append(fit(*arguments)))
    result = minimize(Problem(lambda x: -value @ x, items, constraints=lambda x: weight @ x - room), max_evaluations=60)
    assert len(result.x) and (result.x @ weight.T <= room).all() and 0 < len(fits) <= result.evaluations / 4


def on_a_sphere(count, m, seed=0):
    points = np.abs(np.random.default_rng(seed).normal(size=(count, m)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@pytest.mark.parametrize(("count", "m"), [(200, 5), (30, 8), (25, 9), (10, 17), (10, 30)])
def test_an_estimated_hypervolume_is_near_the_exact_one(count, m):
    f = on_a_sphere(count, m)
    exact = moocore.hypervolume((f - f.min(axis=0)) / np.ptp(f, axis=0), ref=1.1) / 1.1**m
    assert measure_fronts([f])["hypervolume"][0] == pytest.approx(exact, rel=0.01)
    assert unit_hypervolume(f, f.min(axis=0), np.ptp(f, axis=0)) == pytest.approx(exact, rel=0.05)


@pytest.mark.parametrize("m", [5, 9, 17])
def test_small_and_large_fronts_are_ranked_by_one_method(m, monkeypatch):
    monkeypatch.setattr(moocore, "hypervolume", None)
    f = on_a_sphere(30, m)
    small, large = measure_fronts([f[:20], f])["hypervolume"]
    assert small < large


def test_one_descent_does_not_take_a_small_budget_with_many_objectives():
    assert len(minimize(get_problem("DTLZ2", n=20, m=17), max_evaluations=100).f) > 20
