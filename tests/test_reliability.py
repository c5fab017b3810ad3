"""Tolerance tests and designs that hold, against closed forms: linear limits under normal and even scatter."""

import pickle
import time

import numpy as np
import pytest
from paretoscope.problems import InputError, Problem, Variable, get_problem
from paretoscope.problems.errors import InputWarning
from paretoscope.problems.loading import problem_from_spec
from paretoscope.problems.uncertainty import read_uncertain
from paretoscope.runs.run import Run
from paretoscope.solvers import load_result, minimize
from paretoscope.solvers.engine.callbacks import Callback
from paretoscope.solvers.record.status import STOPPED_BY_HAND, Stop
from paretoscope.solvers.reliability import holding
from paretoscope.solvers.reliability.examiner import Examiner
from scipy import stats
from scipy.optimize import brentq

#: The front is a + b = 5, from (1, 4) to (4, 1).
PLATE = {
    "variables": {"a": {"min": 1, "max": 9}, "b": {"min": 1, "max": 9}},
    "definitions": {"snow": 3, "wind": 2},
    "minimize": {"first": "a", "second": "b"},
    "constraints": {"carries": "a + b >= snow + wind"},
    "uncertain": {"snow": {"mean": 3, "sd": 0.4}, "wind": {"sd": 0.3}},
}


def run_from(problem, points, path=None):
    problem.start = np.array(points, dtype=float)
    return minimize(problem, "dms", max_evaluations=len(points), save=path)


def held(problem, path, target=0.99, row=0, callback=None, samples=1000):
    examiner = Examiner(path, problem, callback or Callback())
    examiner.tested(row, problem.uncertain, samples)
    found = examiner.holding(row, problem.uncertain, target)
    run = Run(path)
    return run.record.x[found], run.checks.test(found)


@pytest.mark.parametrize("room", [0, 0.3, 0.8])
def test_a_linear_limit_under_normal_loads_passes_as_the_closed_form_says(room):
    test = run_from(problem_from_spec(PLATE), [[2 + room, 3]]).tolerance_test(0, 20_000)
    assert test.passing == pytest.approx(stats.norm.cdf(room / 0.5), abs=0.003)
    assert test.interval == pytest.approx(stats.binomtest(test.passed, 20_000).proportion_ci(method="wilson"), abs=1e-4)
    assert [(cause.name, cause.when) for cause in test.causes] == [("snow", "high"), ("wind", "high")]
    assert [cause.share for cause in test.causes] == pytest.approx([0.64, 0.36], abs=0.01)
    assert test.broken == {"carries": 20_000 - test.passed}


def test_samples_go_beyond_the_bounds_of_the_search():
    result = run_from(problem_from_spec(PLATE), [[1, 4.05]])
    test = result.tolerance_test(0, 4096, uncertain={"a": {"within": 0.2}})
    assert test.passing == pytest.approx(0.625, abs=0.002)
    assert [(cause.name, cause.when) for cause in test.causes] == [("a", "low")]
    assert test.quantiles[0] == pytest.approx((0.82, 1, 1.18), abs=0.002)
    assert result.tolerance_test(0, 4096, uncertain={"a": "20 %"}).passed == test.passed


def plate(a, b, snow=3.0, wind=2.0):
    if a < 1:
        raise ValueError("too thin to mesh")
    return {"first": a, "second": b, "spare": a + b - snow - wind}


def plate_problem(function=plate, **uncertain):
    variables = [Variable("a", 1, 9), Variable("b", 1, 9)]
    aims = {"minimize": ["first", "second"], "constraints": ["spare >= 0"]}
    return Problem.from_function(function, variables, **aims, uncertain=uncertain)


def test_a_function_gets_medians_in_the_search_and_draws_in_a_test():
    problem = plate_problem(snow=stats.lognorm(0.1, scale=4), b=stats.uniform(-0.1, 0.2))
    assert problem.evaluate([3, 3]).g[0] == pytest.approx(0)
    result = run_from(problem, [[3.5, 3]])
    errors = np.linspace(-0.1, 0.1, 201)
    expected = stats.lognorm(0.1, scale=4).cdf(4.5 + errors).mean()
    assert result.tolerance_test(0, samples=2048).passing == pytest.approx(expected, abs=0.005)
    with pytest.raises(InputError, match="needs the model"):
        pickle.loads(pickle.dumps(result)).tolerance_test(0)


def test_samples_that_fail_beyond_a_bound_are_counted_and_named():
    test = run_from(plate_problem(a={"within": 0.2}), [[1.1, 5]]).tolerance_test(0, 1024)
    assert (test.passed, test.failed, test.beyond_bounds) == (768, 256, 256)
    assert "256 samples, all of them beyond a bound" in str(test)


@pytest.mark.parametrize(
    ("uncertain", "complaint"),
    [
        ({"snwo": {"sd": 1}}, "snow"),
        ({"snow": {"sd": -1}}, "not negative"),
        ({"snow": {"sd": 1, "within": 1}}, "either"),
        ({"snow": 0.4}, "say how it varies"),
        ({"a": {"mean": 2, "sd": 1}}, "leave out 'mean'"),
        ({"a": "200 %"}, "more than 100 %"),
        ({"a": "two percent"}, "share of the value"),
        ({"a": {"sd": float("nan")}}, "must be a number"),
    ],
)
def test_a_mistake_in_the_scatter_is_named(uncertain, complaint):
    with pytest.raises(InputError, match=complaint):
        problem_from_spec(PLATE | {"uncertain": uncertain})
    with pytest.raises(InputError, match=complaint):
        plate_problem(**uncertain)


def test_a_distribution_of_scipys_newer_kind_is_taken():
    result = run_from(plate_problem(snow=stats.Normal(mu=3, sigma=0.5)), [[2.5, 3]])
    assert result.tolerance_test(0).passing == pytest.approx(0.841, abs=0.005)


def test_a_mean_that_is_not_the_defined_value_is_told():
    with pytest.warns(InputWarning, match="search uses snow = 3.*mean of 4"):
        result = run_from(problem_from_spec(PLATE | {"uncertain": {"snow": {"mean": 4, "sd": 1}}}), [[3, 3]])
    assert result.tolerance_test(0).passing == pytest.approx(0.5, abs=0.002)


def test_a_kept_run_of_formulas_is_tested_without_its_problem(tmp_path):
    run_from(problem_from_spec(PLATE), [[2.5, 3]], tmp_path / "r.pareto")
    assert load_result(tmp_path / "r.pareto").tolerance_test(0).passing == pytest.approx(0.841, abs=0.01)


PROGRAM = """
[variables]
a = { min = 1, max = 9 }
b = { min = 1, max = 9 }
[definitions]
snow = 3
[minimize]
first = "a"
second = "b"
[constraints]
carries = "spare >= 0"
[uncertain]
snow = { within = 1 }
[command]
run = ["awk", "BEGIN { print \\"spare =\\", {a} + {b} - {snow:.6f} - 2 }"]
outputs = ["spare"]
"""


def test_a_program_gets_an_uncertain_constant(toml):
    problem = toml(PROGRAM)
    assert problem.evaluate([3, 3]).g[0] == pytest.approx(-1)
    assert run_from(problem, [[2.5, 3]]).tolerance_test(0, 16).passing == 0.75


def test_adding_scatter_to_a_file_leaves_its_runs_valid(toml):
    text = '[variables]\na = [0, 1]\n[definitions]\nc = 2\n[minimize]\nf = "a * c"\ng = "-a"\n'
    assert toml(text).origin.fingerprint == toml(f"{text}[uncertain]\nc = '2 %'").origin.fingerprint


@pytest.mark.parametrize("target", [0.9, 0.99])
def test_the_nearest_design_that_holds_is_that_of_the_closed_form(tmp_path, target):
    problem = problem_from_spec(PLATE)
    run_from(problem, [[2, 3], [1, 4], [4, 1]], tmp_path / "r.pareto")
    x, test = held(problem, tmp_path / "r.pareto", target)
    passing = stats.norm.cdf((x.sum() - 5) / 0.5)
    assert target <= passing <= 1 - 0.85 * (1 - target)
    assert test.passing == pytest.approx(passing, abs=0.002)
    # Each objective loses the same share of its value.
    assert x[0] / 2 == pytest.approx(x[1] / 3, rel=1e-3)


def test_two_limits_hold_together_and_not_only_each_alone(tmp_path):
    problem = problem_from_spec(PLATE | {"constraints": {"one": "a >= wind", "other": "b >= snow"}})
    run_from(problem, [[2, 3], [1, 1]], tmp_path / "r.pareto")
    x, _ = held(problem, tmp_path / "r.pareto")
    assert 0.99 <= stats.norm.cdf(x[0], 2, 0.3) * stats.norm.cdf(x[1], 3, 0.4) <= 0.992


def test_a_stock_size_and_a_choice_are_changed_to_hold(tmp_path):
    variables = {"a": {"values": [1, 2, 3, 4, 5]}, "grade": {"choices": {"low": {"k": 1}, "high": {"k": 1.5}}}}
    aims = {"minimize": {"mass": "a", "cost": "a * grade.k^2"}, "constraints": {"c": "a * grade.k >= snow + wind - 1"}}
    problem = problem_from_spec(PLATE | {"variables": variables} | aims)
    run_from(problem, [[4, 0]], tmp_path / "r.pareto")
    assert held(problem, tmp_path / "r.pareto")[0].tolist() == [4, 1]


def test_it_is_said_when_no_design_can_hold(tmp_path):
    problem = problem_from_spec(PLATE | {"uncertain": {"snow": {"sd": 13}}})
    run_from(problem, [[2, 3]], tmp_path / "r.pareto")
    with pytest.raises(InputError, match=r"no design was found.*about 84 %"):
        held(problem, tmp_path / "r.pareto")


def test_a_design_keeps_away_from_a_bound_beyond_which_the_model_fails(tmp_path):
    problem = plate_problem(a={"sd": 0.1})
    run_from(problem, [[1, 6]], tmp_path / "r.pareto")
    x, test = held(problem, tmp_path / "r.pareto", 0.9, samples=100)
    assert 0.9 <= stats.norm.cdf(x[0], 1, 0.1) <= 0.94 and test.failed == test.beyond_bounds > 0


def test_the_front_that_holds_lies_beside_the_plain_one(tmp_path):
    problem = problem_from_spec(PLATE)
    run_from(problem, [[a, 5 - a] for a in (1, 2, 3, 4)], tmp_path / "r.pareto")
    examiner = Examiner(tmp_path / "r.pareto", problem, Callback())
    examiner.holding_front(examiner.tested(0, problem.uncertain, 100), problem.uncertain, 0.95)
    run = Run(tmp_path / "r.pareto")
    assert len(run.checks.holding) == 4 and len(run.record.front()) == 4
    assert stats.norm.cdf(run.record.x[run.checks.holding].sum(axis=1), 5, 0.5) == pytest.approx(0.954, abs=0.003)


def slow_beam(a, b, load=1000.0):
    time.sleep(0.004)
    return {"first": a * b, "second": 1 / (a * b**3), "stress": 6 * load / (a * b**2)}


def slow_beam_run(path):
    variables = [Variable("a", 1, 5), Variable("b", 1, 4)]
    aims = {"minimize": ["first", "second"], "constraints": ["stress <= 200"]}
    problem = Problem.from_function(slow_beam, variables, **aims, uncertain={"load": {"sd": 150}, "b": "2 %"})
    problem.start = np.array([[1.875, 4]])
    minimize(problem, "nsga2", max_evaluations=60, save=path)
    return problem


def test_a_slow_model_is_made_to_hold_within_the_evaluations_that_were_announced(tmp_path):
    problem = slow_beam_run(tmp_path / "r.pareto")
    x, test = held(problem, tmp_path / "r.pareto", samples=20)
    run = Run(tmp_path / "r.pareto")

    def passing(a, b):
        return stats.norm.cdf(200 * a * (b * np.linspace(0.98, 1.02, 101)) ** 2 / 6, 1000, 150).mean()

    assert passing(*x) >= 0.99 and test.estimated == pytest.approx(passing(*x), abs=0.004)
    assert x.prod() <= 1.03 * 4 * brentq(lambda a: passing(a, 4) - 0.99, 1, 5)
    spent = len(run.record) - 60 + len(run.checks.samples) - 20
    assert test.samples < spent <= holding.most_evaluations(run.checks.test(0))
    sample = run.checks.samples[-1]
    assert sample.y[2] + 200 == pytest.approx(slow_beam(*sample.x, **sample.constants)["stress"])


def test_a_stopped_test_keeps_what_it_has_paid_for(tmp_path):
    class StopAfterFive(Callback):
        count = 0

        def on_evaluation(self):
            self.count += 1
            if self.count == 5:
                raise Stop(STOPPED_BY_HAND)

    problem = slow_beam_run(tmp_path / "r.pareto")
    with pytest.raises(Stop):
        Examiner(tmp_path / "r.pareto", problem, StopAfterFive()).tested(0, problem.uncertain, 20)
    checks = Run(tmp_path / "r.pareto").checks
    assert len(checks.samples) == 5 and not checks.tests


def test_a_rounded_design_is_a_row_of_its_own_and_is_tested_as_such(tmp_path):
    problem = get_problem("CRE22")
    minimize(problem, "nsga2", max_evaluations=600, save=tmp_path / "r.pareto")
    row = int(Run(tmp_path / "r.pareto").record.front()[0])
    examiner = Examiner(tmp_path / "r.pareto", problem, Callback())
    rounded = examiner.rounded(row, 2)
    examiner.tested(rounded, read_uncertain({"width": "0.001 %"}, problem.layout.variables, {}), 10)
    assert examiner.rounded(row, 2) == rounded == 600
    run = Run(tmp_path / "r.pareto")
    assert run.checks.variant(rounded).of == row and [test.row for test in run.checks.tests] == [rounded]
    assert run.checks.test(rounded).quantiles[0][1] == pytest.approx(problem.evaluate(run.record.x[600]).f[0], rel=1e-4)


def test_rounding_keeps_every_evaluation_of_the_users_code(tmp_path):
    problem = plate_problem(lambda a, b: plate(a, b, snow=3.5))
    run_from(problem, [[2.45, 3.1]], tmp_path / "r.pareto")
    rounded = Examiner(tmp_path / "r.pareto", problem, Callback()).rounded(0, 1)
    record = Run(tmp_path / "r.pareto").record
    assert len(record) == 6 and record.violation[1] > 0 and record.x[rounded].tolist() == [3, 3]
