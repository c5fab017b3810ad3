"""Variables that apply only `when` a condition holds, and choices that are retired."""

import numpy as np
import pandas as pd
import pytest
from paretoscope.problems import InputError, Problem, Variable
from paretoscope.solvers import Campaign, load_result, minimize

VARIABLES = [
    Variable("model", choices=["svm", "tree"]),
    Variable("kernel", choices=["linear", "rbf"], when="model == 'svm'"),
    Variable("gamma", 1e-4, 1, log=True, when="kernel == 'rbf'"),
    Variable("depth", 1, 8, integer=True, when="model == 'tree'"),
]
JOINT = """
[variables]
joint = { choices = ["bolted", "welded"] }
weld = { min = 2, max = 10, when = "%s" }
bolts = { min = 2, max = 8, integer = true, when = "joint == 'bolted'" }
[minimize]
cost = "weld + 2 * bolts"
[maximize]
strength = "3 * sqrt(weld) + 2 * bolts"
"""


def classifier(calls):
    def fit(model, kernel, gamma, depth):
        calls.append((model, kernel, gamma, depth))
        if model == "tree":
            return {"error": 1 / depth, "time": depth}
        return {"error": 0.6, "time": 0.5} if gamma is None else {"error": 0.05 + (gamma - 0.1) ** 2, "time": 9 - gamma}

    return Problem.from_function(fit, VARIABLES, minimize=["error", "time"])


@pytest.mark.parametrize("solver", ["auto", "nsga2", "dms"])
def test_a_function_gets_none_and_no_design_is_paid_for_twice(solver, tmp_path):
    calls = []
    result = minimize(classifier(calls), solver, max_evaluations=40, save=tmp_path / "run.pareto")
    assert len(set(calls)) == len(calls) == result.evaluations
    for model, kernel, gamma, depth in calls:
        assert (kernel is None, gamma is None, depth is None) == (model != "svm", kernel != "rbf", model != "tree")
    frame = load_result(tmp_path / "run.pareto").to_frame(everything=True)
    assert frame[[v.name for v in VARIABLES]].isna().to_numpy().tolist() == [[v is None for v in c] for c in calls]


def test_a_table_with_blanks_starts_a_run_without_a_repeat():
    calls = []
    first = minimize(classifier(calls), max_evaluations=15)
    minimize(classifier(calls), max_evaluations=15, start_from=first.to_frame(everything=True))
    assert len(set(calls)) == len(calls) == 30


def test_a_small_space_counts_only_the_designs_that_differ():
    variables = [*VARIABLES[:2], VARIABLES[3]]
    campaign = Campaign(Problem.from_function(None, variables, minimize=["error", "time"]))
    with pytest.warns(match="Only 10 of 32"):
        batch = campaign.ask(32)
    campaign.tell(batch.assign(error=np.arange(10), time=-np.arange(10)))
    assert campaign.pending.empty and len(campaign.result.f) == 10 and batch.depth.isna().sum() == 2


def test_in_formulas_it_counts_as_zero(toml):
    with pytest.warns(match="counts as 0"):
        frame = minimize(toml(JOINT % "joint == 'welded'"), max_evaluations=40).to_frame(everything=True)
    assert (frame.weld.isna() == (frame.joint == "bolted")).all() and frame.joint.nunique() == 2
    assert np.allclose(frame.cost, frame.weld.fillna(0) + 2 * pd.to_numeric(frame.bolts).fillna(0))


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("joint == 'glued'", "glued"),
        ("weld > 3", "circle"),
        ("bolts + 1", "must be a condition"),
        ("jiont == 1", "jiont"),
    ],
)
def test_a_mistake_in_a_condition_is_named_with_its_line(toml, condition, message):
    with pytest.raises(InputError, match=f"line 4.*{message}"):
        toml(JOINT % condition)


def test_a_retired_choice_is_never_suggested():
    variables = [Variable("salt", choices=["NaCl", "KCl", "LiCl"], retired=["KCl"]), Variable("heat", 20, 100)]
    problem = Problem.from_function(
        lambda salt, heat: {"a": heat, "b": len(salt) - heat}, variables, minimize=["a", "b"]
    )
    assert set(minimize(problem, max_evaluations=30).to_frame(everything=True).salt) == {"NaCl", "LiCl"}
    assert set(Campaign(problem).ask(8).salt) == {"NaCl", "LiCl"}


def test_no_setting_is_invented_when_a_variable_comes_to_apply():
    campaign = Campaign(Problem.from_function(None, VARIABLES, minimize=["error", "time"]))
    campaign.tell({"model": "svm", "kernel": "linear", "error": 1, "time": 1})
    with pytest.raises(InputError, match="column 'gamma': a value is needed"):
        campaign.tell({"design": 1, "kernel": "rbf", "error": 1, "time": 1})
    with pytest.warns(match="enter its true value: gamma of design 1"):
        campaign.correct(1, kernel="rbf")
    for cells in ({"gamma": 0.3}, {"kernel": "linear"}, {"kernel": "rbf"}):
        campaign.correct(1, **cells)
    assert campaign.designs.gamma[0] == 0.3
    with pytest.warns(match="depth applies only when model == 'tree', and so not in 1 of"):
        campaign.ask(1, fixed={"depth": 3, "model": "svm"})
