"""A constraint holds to a share of its own size, and a huge sentinel is a failure."""

import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from paretoscope.problems import InputWarning, Problem, Variable, get_problem
from paretoscope.problems.tolerances import Tolerances
from paretoscope.runs.run import Run
from paretoscope.solvers import list_solvers, minimize

pytestmark = pytest.mark.filterwarnings("error::paretoscope.problems.InputWarning")
CAPACITOR = '{}[variables]\nC = {{ min = 1e-12, max = 1e-9 }}\n[minimize]\nripple = "1e-12 / C"\narea = "C * 1e12"\n'
CAPACITOR += '[constraints]\nfits = "{}"'


def capacitor(x):
    return [1e-12 / x[0], x[0] * 1e12]


@pytest.mark.parametrize("formula", ["C <= 2e-10", "C - 2e-10 <= 0", "2e-10 >= C", "C^2 <= 2e-10 * C"])
def test_a_tiny_limit_in_a_formula_holds(toml, formula):
    problem = toml(CAPACITOR.format("", formula))
    assert 1.9e-10 < minimize(problem, max_evaluations=60).x.max() <= 2.00002e-10
    assert problem.evaluate([2e-10]).feasible and not problem.evaluate([2.1e-10]).feasible


@pytest.mark.parametrize("solver", list_solvers())
@pytest.mark.parametrize("blackbox", [False, True])
def test_a_tiny_limit_in_python_holds_with_every_solver(solver, blackbox):
    bounds = [Variable("C", 1e-12, 1e-3, log=True), Variable("spare", 0, 1)]
    problem = Problem(capacitor, bounds, lambda x: [x[0] - 2e-10])
    if blackbox:
        problem = Problem.from_blackbox(lambda x: (capacitor(x), [x[0] - 2e-10]), bounds)
    result = minimize(problem, solver, max_evaluations=300)
    assert len(result.x) and result.x[:, 0].max() <= 2.00002e-10
    assert all(problem.evaluate(x).feasible for x in result.x) and not problem.evaluate([3e-10, 0]).feasible


@pytest.mark.parametrize("solver", ["auto", "dms", "nsga2"])
def test_a_tiny_limit_that_is_never_met_leaves_no_front(solver):
    problem = Problem.from_blackbox(lambda x: ([x[0], -x[0]], [10 ** (-8 * x[0]) - 1e-9]), [(0, 1)])
    result = minimize(problem, solver, max_evaluations=100)
    assert not len(result.f) and "set a tolerance" in repr(result)


def test_a_tiny_equality_holds():
    problem = Problem(lambda x: x * 1e9, [(0, 1e-9)] * 2, equalities=lambda x: [x.sum() - 7e-10])
    result = minimize(problem, max_evaluations=60)
    assert len(result.x) > 10 and np.abs(result.x.sum(axis=1) / 7e-10 - 1).max() < 1e-4


def test_rounding_alone_breaks_no_constraint():
    shares = [Variable(name, values=[0, 0.1, 0.2]) for name in "ab"]
    problem = Problem.from_blackbox(lambda x: ([-x[0], -x[1]], [x.sum() - 0.3]), shares)
    assert minimize(problem, "nsga2").x.tolist() == [[0.2, 0.1], [0.1, 0.2]]


def test_the_users_tolerance_stands_and_a_useless_one_is_pointed_out(toml):
    with pytest.warns(InputWarning, match="larger than every value of fits"):
        assert minimize(toml(CAPACITOR.format("tolerance = 1e-6\n", "C <= 2e-10")), max_evaluations=30).x.max() == 1e-9


def test_a_run_file_judges_as_its_run_did(cli, toml, tmp_path):
    toml(CAPACITOR.format("", "C - 2e-10 <= 0"))
    printed = cli("run", "p.toml", "--max-evaluations", 40, "--save", "a.pareto").stdout.splitlines()
    record = Run(tmp_path / "a.pareto").record
    assert len(record.front()) == len(printed) - 1 and record.tolerances.values.tolist() == [1e-15]


@given(st.lists(st.tuples(*[st.floats(-1e8, 1e8)] * 2), min_size=1, max_size=8), st.randoms())
def test_tolerances_are_never_looser_than_a_millionth_and_ignore_the_order(rows, random):
    together, singly = (Tolerances(get_problem("TNK").layout) for _ in range(2))
    together.observe(np.array(rows))
    for row in random.sample(rows, len(rows)):
        singly.observe(np.array([row]))
    assert (together.values <= 1e-6).all() and np.array_equal(together.values, singly.values)


def patchy(bad):
    def model(x):
        return bad(x) if x[1] + x[2] > 0.9 else [x[0], 1 - np.sqrt(x[0]) + ((x[1:] - 0.3) ** 2).sum()]

    return Problem(model, [(0, 1)] * 3)


@pytest.mark.parametrize(
    "bad",
    [
        lambda x: [1e12, 1e12],
        lambda x: [x[0] - 1, 1e30],
        lambda x: [-1e30, -1e30],
        lambda x: [99999, 99999],
        lambda x: [9.969e36, 2**32 - 1],
        lambda x: [sys.float_info.max] * 2,
    ],
)
@pytest.mark.parametrize("solver", ["auto", "dms", "nsma"])
def test_a_sentinel_gives_the_very_run_that_nan_gives(bad, solver, recwarn):
    expected = minimize(patchy(lambda x: [np.nan] * 2), solver, max_evaluations=120)
    with pytest.warns(InputWarning, match="taken for a failure"):
        result = minimize(patchy(bad), solver, max_evaluations=120)
    assert np.array_equal(result.f, expected.f) and len(result.failures) == len(expected.failures) > 0


def test_values_that_are_huge_by_nature_stay():
    result = minimize(Problem(lambda x: [1e12 * x[0], 1e12 * (1 - x[0])], [(0, 1)]), max_evaluations=30)
    assert len(result.f) == 30 and result.f.max() == 1e12 and not result.failures


@pytest.mark.parametrize("mark", [0, -999])
def test_a_small_mark_of_failure_stays_and_is_pointed_out(mark):
    with pytest.warns(InputWarning, match=f"Every objective is exactly {mark}"):
        assert minimize(patchy(lambda x: [mark, mark]), max_evaluations=40).f.tolist() == [[mark, mark]]


@pytest.mark.parametrize(("excess", "holds"), [(3e-12, True), (1e-4, False)])
def test_a_single_evaluation_forgives_rounding_between_two_variables_with_the_same_bounds(excess, holds):
    problem = Problem(lambda x: [x[0], -x[1]], [(0, 5)] * 2, constraints=lambda x: [x[0] - x[1]])
    assert problem.evaluate([2 + excess, 2]).feasible is holds
