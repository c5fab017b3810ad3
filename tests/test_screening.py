"""Cheap constraints keep the objectives from points that they rule out."""

from itertools import product

import numpy as np
import pytest
from paretoscope.analysis import hypervolume, non_dominated
from paretoscope.problems import InputError, InputWarning, Problem, Variable
from paretoscope.solvers import minimize

CUBE = [(0, 1)] * 4
#: The keywords of each problem, and a function that is positive where a point is ruled out.
REGIONS = {
    "a feasible start": ({"constraints": lambda x: [x.sum() - 1], "start": [0.1] * 4}, lambda x: x.sum() - 1),
    "an infeasible start": (
        {"constraints": lambda x: [0.5 - x[0] + x[1]], "start": [0] * 4},
        lambda x: 0.5 - x[0] + x[1],
    ),
    "a small ball": ({"constraints": lambda x: [np.hypot(x[0] - 0.8, x[1] - 0.3) - 0.02]}, None),
    "large units": ({"constraints": lambda x: [2e8 * (x @ x - 0.5)]}, None),
    "an equality": ({"equalities": lambda x: [x.sum() - 1.3]}, lambda x: abs(x.sum() - 1.3)),
}


def bowls(x):
    return [((x - 0.1) ** 2).sum(), ((x - 0.6) ** 2).sum()]


@pytest.mark.parametrize("region", REGIONS)
@pytest.mark.parametrize("solver", ["dms", "auto"])
def test_the_objectives_see_no_point_that_is_ruled_out(solver, region):
    keywords, broken = REGIONS[region]
    broken, asked = broken or (lambda x: keywords["constraints"](x)[0]), []
    result = minimize(Problem(lambda x: asked.append(x) or bowls(x), CUBE, **keywords), solver, max_evaluations=150)
    assert len(asked) == result.evaluations > 20 and max(map(broken, asked)) <= 1e-6 and len(result.f) > 3


def test_auto_still_reaches_a_front_that_lies_on_the_constraint():
    problem = Problem(lambda x: x[:2], CUBE, lambda x: [1 - x[0] ** 2 - x[1] ** 2])
    assert hypervolume(minimize(problem, max_evaluations=150).f, [1, 1]) > 0.95 * (1 - np.pi / 4)


def test_the_drivers_own_tries_after_failures_are_screened_too():
    asked = []
    problem = Problem(lambda x: asked.append(x) or 1 / 0, CUBE, lambda x: [x.sum() - 2])
    with pytest.raises(InputError, match="ZeroDivisionError"):
        minimize(problem, "dms")
    assert len(asked) > 4 and np.sum(asked, axis=1).max() <= 2


def test_without_a_feasible_point_dms_calls_nothing_and_names_the_closest_miss():
    result = minimize(Problem(lambda x: 1 / 0, CUBE, lambda x: [1.5 - x[0]], constraint_names=["reach"]), "dms")
    miss = result.least_infeasible
    assert result.evaluations == 0 and miss.x[0] == 1 and miss.g.tolist() == [0.5] and np.isnan(miss.f).all()
    assert "breaks reach by 0.5" in repr(result)


@pytest.mark.parametrize("solver", ["dms", "auto"])
def test_constraints_that_always_fail_give_their_own_error(solver):
    with pytest.raises(InputError, match="KeyError: 'limit'"):
        minimize(Problem(bowls, CUBE, lambda x: {}["limit"]), solver)


@pytest.mark.parametrize("solver", ["dms", "auto"])
def test_a_slip_in_the_constraints_does_not_hide_a_region_in_silence(solver):
    with pytest.warns(InputWarning, match="KeyError: 'limit'"):
        minimize(Problem(bowls, CUBE, lambda x: [-1] if x[0] < 0.55 else {}["limit"]), solver, max_evaluations=60)


def test_auto_exhausts_a_small_discrete_problem_without_paying_for_what_is_ruled_out():
    def values(x):
        return [-x[0] * x[1], x[0] + 2 * x[1]]

    asked, grid = [], [Variable(name, 1, 5, integer=True) for name in "ab"]
    result = minimize(Problem(lambda x: asked.append(x) or values(x), grid, lambda x: [x.sum() - 6]))
    allowed = np.array([values(x) for x in product(range(1, 6), repeat=2) if sum(x) <= 6])
    assert len(asked) == 15 and "ruled out" in result.stop_reason
    assert set(map(tuple, result.f)) == set(map(tuple, allowed[non_dominated(allowed)]))


@pytest.mark.parametrize("solver", ["dms", "auto"])
def test_a_formula_on_the_variables_spares_an_external_program(toml, solver):
    problem = toml(
        '[variables]\na = { min = 0, max = 1 }\nb = { min = 0, max = 1 }\n[minimize]\nf = "u"\ng = "1 - u + v"\n'
        '[command]\nrun = ["sh", "-c", "echo u = {a}; echo v = {b}"]\noutputs = ["u", "v"]\n'
        '[constraints]\ncheap = "a + b <= 0.8"\ncostly = "u >= 0.1"'
    )
    result = minimize(problem, solver, max_evaluations=30)
    rows = result.to_frame(everything=True)
    assert (rows.a + rows.b).max() <= 0.800001 and result.x[:, 0].min() >= 0.099999 and len(result.x) > 2
