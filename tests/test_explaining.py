"""Explain's shares, ranges, rules and gains, against closed forms."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from paretoscope.problems import InputError, Problem, Variable, get_problem
from paretoscope.problems.loading import problem_from_spec
from paretoscope.problems.tables.inferred_values import read_table
from paretoscope.runs.tables.imported import as_record
from paretoscope.solvers import Campaign, Result, load_result, minimize, planning
from paretoscope.solvers.engine.extra_evaluations import probe
from paretoscope.solvers.execution import execute, execute_file
from paretoscope.solvers.explanation.explanation import FrontAnalysis
from paretoscope.solvers.record.result import record_of
from paretoscope.solvers.record.run_file import create, opened

pytestmark = pytest.mark.filterwarnings("ignore::paretoscope.problems.InputWarning")
#: The stiffest beam of each mass has the least width up to a mass of 3, and the most height beyond.
BEAM = {
    "variables": {"width": {"min": 1, "max": 3}, "height": {"min": 1, "max": 3}, "paint": {"min": 0, "max": 1}},
    "minimize": {"mass": "width * height", "sag": "100 / (width * height^3)"},
    "constraints": {"stress": "60 / (width * height^2) <= 20"},
}


def sampled(function, variables, count, seed=0):
    """A result whose evaluations are spread at random."""
    problem = Problem(function, variables)
    x = np.random.default_rng(seed).uniform(problem.lower, problem.upper, (count, len(variables)))
    return Result(probe(problem, x, isolate=False), "", [], [])


def of_table(frame, objectives):
    roles = {name: "minimize" if name in objectives else "variable" for name in frame}
    return Result(as_record(read_table(frame.to_csv(index=False).encode()), roles, "t"), "", [], [], names=[])


@pytest.fixture(scope="module")
def beam(tmp_path_factory):
    path = tmp_path_factory.mktemp("beam") / "beam.pareto"
    return minimize(problem_from_spec(BEAM), max_evaluations=400, save=path), path


def test_the_shares_of_a_formula_are_sobols_and_need_no_model():
    spec = {
        "variables": {name: {"min": -1, "max": 1} for name in "abcd"},
        "minimize": {"f": "a + 3 * b * c", "g": "-a"},
    }
    why = minimize(problem_from_spec(spec), "nsga2", max_evaluations=5).explain()
    # The variances are 1/3 and 1, and the second counts for both of its variables.
    assert why.importance["f"].tolist() == pytest.approx([1 / 7, 3 / 7, 3 / 7, 0], abs=0.01)
    assert why.accuracy.tolist() == [1, 1] and "no noticeable effect of d" in str(why)


def test_a_runs_crowded_points_give_the_shares_over_the_box_and_cost_no_evaluation():
    calls = []

    def model(a, b, idle, metal):
        calls.append(a)
        is_oak = metal == "oak"
        return {"f": 2 * a + b + is_oak, "g": (a - 0.9) ** 2 + (b - 0.8) ** 2 + is_oak / 20}

    variables = [*(Variable(name, 0, 1) for name in ("a", "b", "idle")), Variable("metal", choices=["steel", "oak"])]
    result = minimize(Problem.from_function(model, variables, minimize=["f", "g"]), max_evaluations=70)
    why = result.explain()
    assert why.importance["f"].tolist() == pytest.approx([4 / 8, 1 / 8, 0, 3 / 8], abs=0.02)
    assert why.predict({"a": 0.5, "b": 0.5, "idle": 0, "metal": "oak"}).f[0] == pytest.approx(2.5, abs=0.02)
    assert "“steel” wins everywhere" in str(why) and len(calls) == 70
    assert why.predict(result.to_frame()).index.equals(result.to_frame().index)
    with pytest.raises(InputError, match="metal"):
        why.predict({"a": 0.5, "b": 0.5, "idle": 0, "metal": "pine"})


def test_ranges_hold_four_results_in_five():
    rng = np.random.default_rng(1)

    def wavy(x):
        return [np.sin(5 * x[0]) + x[1] * x[2] + 0.1 * rng.standard_normal(), np.abs(x[0] - x[1]) + np.sqrt(x[2])]

    x = rng.random((400, 3))
    actual = np.array(list(map(wavy, x)))
    predicted = sampled(wavy, [(0, 1)] * 3, 150).explain().predict(x)
    for k, name in enumerate(("f1", "f2")):
        assert (
            0.7
            <= ((predicted[f"{name}_low"] <= actual[:, k]) & (actual[:, k] <= predicted[f"{name}_high"])).mean()
            <= 0.9
        )


def test_a_poor_model_ranks_nothing_and_too_few_evaluations_say_how_many_would_do():
    rng = np.random.default_rng(2)
    why = sampled(lambda x: [x[0], rng.random()], [(0, 1)] * 4, 50).explain()
    assert why.accuracy["f2"] < 0.5 and why.importance["f2"].isna().all() and why.importance["f1"].idxmax() == "x1"
    assert why.predict([[0.5] * 4]).f2.isna().all() and "f2 is poor" in str(why)
    assert "at least 12 evaluations, and there are 6" in str(sampled(lambda x: x[:2], [(0, 1)] * 4, 6).explain())


@pytest.mark.parametrize(("rows", "objectives"), [(30, 2), (300, 2), (100, 4)])
def test_random_columns_have_no_rules(rows, objectives):
    found = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        frame = pd.DataFrame(rng.random((rows, 8)), columns=list("abcdefgh")).assign(
            level=rng.integers(3, size=rows), kind=rng.choice(["p", "q"], rows), skewed=rng.lognormal(0, 2, rows)
        )
        found += bool(of_table(frame, "abcd"[:objectives]).explain().rules)
    assert found <= 1


def test_the_rules_of_a_beam_and_where_they_end(beam):
    why = beam[0].explain()
    # The few heaviest designs may also be told to lie on width's upper bound.
    rules = {rule.names: rule for rule in sorted(why.rules, key=lambda rule: rule.share) if "bound" in rule.text}
    light = (beam[0].f[:, 0] < 3).mean()
    assert rules["width",].share == pytest.approx(light, abs=0.1) and "lower bound" in rules["width",].text
    assert rules["height",].share == pytest.approx(1 - light, abs=0.1)
    assert any("mass is 3 times width" in rule.text for rule in why.rules)
    assert not any("paint" in rule.names and len(rule.names) > 1 for rule in why.rules)


def test_what_limits_cost(beam):
    why = beam[0].explain()
    assert set(why.limits.index[:2]) == {"height upper bound", "width lower bound"}
    assert why.limits.eased["height upper bound"] == pytest.approx(3.15)
    costs = why._analysis.costs
    # The lightest beam has a height of the root of 3, and with a stress of 21, of 60 / 21.
    assert costs.named("stress").after[:, 0].min() == pytest.approx((60 / 21) ** 0.5, rel=0.005)
    # The stiffest keeps its width.
    assert costs.named("height upper bound").after[:, 1].min() == pytest.approx(100 / 3 / 3.15**3, rel=0.01)
    assert why.limits.loc["height lower bound", ["share", "gain"]].tolist() == [0, 0]


def test_the_welded_beams_principles():
    texts = [
        rule.text for rule in minimize(get_problem("CRE22"), max_evaluations=600).explain().rules if rule.share > 0.5
    ]
    for words in (
        "height is at its upper bound",
        "shear is at its limit",
        "width times deflection is constant at 0.0022",
    ):
        assert any(words in text for text in texts)


@pytest.mark.parametrize(("name", "lightest", "tallest"), [("stress", 60 / 21, 3), ("height upper bound", 3, 3.15)])
def test_an_eased_run_begins_with_all_that_is_known(beam, tmp_path, name, lightest, tallest):
    result, path = beam
    limit = result.explain()._analysis.costs.named(name)
    with opened(path) as before:
        journal = planning.eased_journal(before, limit.applied_to(before.layout), 150, "", "eased")
    problem = problem_from_spec(BEAM)
    execute_file(create(tmp_path / "eased.pareto", journal), lambda: problem)
    eased = load_result(tmp_path / "eased.pareto")
    assert (eased.evaluations, len(eased.to_frame(everything=True)), journal.version) == (150, 550, 3)
    assert eased.f[:, 0].min() == pytest.approx(lightest**0.5, rel=0.005) and eased.x[:, 1].max() == pytest.approx(
        tallest
    )
    assert eased.explain().accuracy.tolist() == [1, 1, 1]
    # Its points go back to the problem as it is, even if that is a black box.
    plain = Problem.from_blackbox(
        lambda x: (problem.evaluate(x).f, problem.evaluate(x).g),
        problem.layout.variables,
        objective_names=["mass", "sag"],
        constraint_names=["stress"],
    )
    assert minimize(plain, max_evaluations=1, start_from=eased).f[:, 0].min() >= 3**0.5 - 1e-5


def test_a_checked_design_stays_and_the_solver_goes_on_as_it_would_have(tmp_path):
    problem, path = problem_from_spec(BEAM), tmp_path / "run.pareto"
    first = minimize(problem, "dms", max_evaluations=40, save=path)
    assert planning.add_evaluation(path, probe(problem, np.array([[1.234, 2.9, 0.5]]), record_of(first))) == 40
    planning.extend(path, 61)
    with opened(path, write=True) as journal:
        later = execute(journal, problem).to_frame(everything=True)
        assert len(journal.plans) == 1
    whole = minimize(problem, "dms", max_evaluations=60).to_frame(everything=True)
    assert later.width[41] == 1.234 and np.array_equal(later.drop(41), whole)


def test_a_campaign_and_its_concepts():
    variables = [Variable("t", 0, 1), Variable("way", choices=["cheap", "fine", "new"])]
    campaign = Campaign(Problem.from_function(None, variables, minimize=["cost", "error"]))
    t = np.linspace(0, 1, 21)
    campaign.tell(pd.DataFrame({"t": t, "way": "cheap", "cost": t, "error": 2 - t}))
    campaign.tell(pd.DataFrame({"t": t, "way": "fine", "cost": t + 0.52, "error": 1.95 - 2 * t}))
    campaign.tell({"t": 0.5, "way": "new", "cost": 3, "error": 3})
    words = str(campaign.result.explain())
    assert "“cheap” wins for cost from 0 to 1 " in words and "“fine” wins for cost from 1.02 to 1.52" in words
    assert "“new” has too few evaluations to tell" in words


def test_a_tables_out_columns_are_results_and_not_causes():
    x = np.random.default_rng(0).random((40, 2))
    frame = pd.DataFrame(
        {"in:a": x[:, 0], "in:b": x[:, 1], "out:f": x[:, 0], "out:g": x[:, 1] - x[:, 0], "out:h": x[:, 1]}
    )
    shares = of_table(frame, ["out:f", "out:g"]).explain().importance
    assert shares.index.tolist() == ["in:a", "in:b"] and shares["out:h"].tolist() == pytest.approx([0, 1], abs=0.01)


def test_the_command_prints_the_findings_and_a_result_can_still_be_pickled(beam):
    done = subprocess.run(
        [sys.executable, "-Pm", "paretoscope.app", "explain", beam[1]], capture_output=True, text=True
    )
    assert done.stdout.strip() == str(beam[0].explain()), done.stderr
    assert pickle.loads(pickle.dumps(sampled(lambda x: x, [(0, 1)] * 2, 3))).evaluations == 3


def test_a_concept_that_never_met_the_winners_other_choices_is_not_called_beaten():
    variables = [Variable("t", 0, 1), Variable("base", choices=["a", "b"]), Variable("solvent", choices=["p", "q"])]
    campaign = Campaign(Problem.from_function(None, variables, minimize=["cost", "error"]))
    t = np.linspace(0, 1, 12)
    for base, solvent, penalty in (("a", "p", 0), ("a", "q", 2), ("b", "q", 1)):
        campaign.tell(pd.DataFrame({"t": t, "base": base, "solvent": solvent, "cost": t, "error": penalty - t}))
    analysis = campaign.result.explain()._analysis
    assert "never tried with the solvent" in analysis.concepts[analysis.choices[0]][1].text


def test_a_level_that_a_part_of_the_front_shares_still_has_its_effect():
    a, b = np.meshgrid([1, 2, 3], np.arange(8))
    frame = pd.DataFrame({"a": a.ravel(), "b": b.ravel(), "f": (3 * a + b).ravel(), "g": (a - b).ravel()})
    whole = of_table(frame, ["f", "g"]).explain()._analysis
    rows = whole.rows[:2]
    assert not FrontAnalysis(whole.evidence, whole.models, rows, rows).importance(0).idle


@pytest.mark.parametrize("seed", [1, 4, 5])
def test_a_gain_is_found_along_a_kink(seed):
    spec = {
        "variables": {"a": {"min": 0.1, "max": 10}, "b": {"min": 0.1, "max": 10}},
        "minimize": {"mass": "a + b", "stress": "max(1 / a, 2 / b)"},
        "constraints": {"strength": "max(1 / a, 2 / b) <= 2"},
    }
    costs = minimize(problem_from_spec(spec), max_evaluations=300, seed=seed).explain()._analysis.costs
    lightest = [each[:, 0].min() for each in (costs.named("strength").before, costs.named("strength").after)]
    assert lightest[0] - lightest[1] == pytest.approx(3 / 2 - 3 / 2.1, rel=0.05)
