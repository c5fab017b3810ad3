"""What every solver owes its caller."""

import numpy as np
import pytest
from paretoscope.analysis import hypervolume, non_dominated
from paretoscope.problems import InputError, Problem, Variable, get_problem
from paretoscope.solvers import list_solvers, minimize

DERIVATIVE_FREE = ["auto", "dms-filter-ir", "dms", "dfmo", "moif", "nsga2"]
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
every_solver = pytest.mark.parametrize("solver", list_solvers())


def bowls(x):
    return [np.sum((x - 0.3) ** 2), np.sum((x - 1.1) ** 2)]


class Recorded:
    def __init__(self, function):
        self.function, self.calls = function, []

    def __call__(self, x):
        self.calls.append(x.copy())
        return self.function(x)


CASES = {
    "constrained": (bowls, [(-1, 2)] * 3, lambda x: [1.5 - x[0] - x[1]]),
    "one variable": (bowls, [(-1, 2)], None),
    "a fixed variable": (bowls, [(-1, 2), (0.5, 0.5), (0, 3)], None),
    "all fixed": (bowls, [(1, 1)], None),
    "a constant objective": (lambda x: [1.0, x @ x], [(-1, 2)] * 2, None),
    "no conflict": (lambda x: [x @ x, 2 * x @ x], [(-1, 2)] * 2, None),
    "five objectives": (lambda x: [np.sum((x - k / 4) ** 2) + x[k % 3] for k in range(5)], [(-1, 2)] * 3, None),
    "infeasible": (bowls, [(-1, 2)] * 2, lambda x: [1 + x @ x]),
    "failures": (lambda x: [np.nan, 0] if x[0] < 0 else [1 / 0] if x[1] > 1.5 else bowls(x), [(-1, 2)] * 2, None),
}


@every_solver
@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("blackbox", [False, True])
def test_contract(solver, case, blackbox):
    objectives, bounds, constraints = CASES[case]
    results = []
    for budget in (160, 160, 1)[: 2 if case == "failures" else 3]:
        spy = Recorded(objectives)
        if blackbox:
            problem = Problem.from_blackbox(lambda x, spy=spy: (spy(x), constraints(x) if constraints else []), bounds)
        else:
            problem = Problem(spy, bounds, constraints)
        result = minimize(problem, solver, max_evaluations=budget, seed=3)
        calls = np.array(spy.calls).reshape(-1, len(bounds))
        assert len(calls) == result.evaluations <= budget
        assert bool(len(calls)) != (solver == "dms" and case == "infeasible" and not blackbox)
        assert len(np.unique(calls, axis=0)) == len(calls)
        assert ((problem.lower <= calls) & (calls <= problem.upper)).all()
        assert non_dominated(result.f, keep_duplicates=False).all() and (result.g <= 1e-6).all()
        assert [list(f) for f in result.f] == [objectives(x) for x in result.x]
        assert result.stop_reason
        results.append(result)
    assert np.array_equal(results[0].x, results[1].x)
    if case == "infeasible":
        assert results[0].f.shape == (0, 2) and results[0].least_infeasible.g[0] < 2
    else:
        assert len(results[0].f) and results[0].least_infeasible is None
    assert len(results[0].f) == 1 or case not in ("no conflict", "a constant objective")


@every_solver
def test_units_do_not_change_the_quality_of_the_front(solver):
    volumes, budget = [], 400 if solver == "auto" else 1500
    for length, stress, cost in [(1, 1, 1), (1e6, 1e-6, 1e4), (1e-5, 1e6, 1e-6)]:
        problem = Problem(
            lambda x, a=length, c=cost: np.array(bowls(x / a)) * [c, 1],
            [(-1 * length, 2 * length), (-2 * length, 2.5 * length)],
            lambda x, a=length, s=stress: [s * 1e3 * (1.2 - (x[0] + x[1]) / a)],
        )
        volumes.append(hypervolume(minimize(problem, solver, max_evaluations=budget).f / [cost, 1], [2, 2]))
    assert volumes[0] > 2 and volumes == pytest.approx([volumes[0]] * 3, rel=0.03)


@every_solver
@pytest.mark.parametrize("blackbox", [False, True])
def test_equalities_hold_to_the_tolerance(solver, blackbox):
    def values(x):
        return [x[0] + x[2] ** 2, x[1] + x[2] ** 2], [], [x[0] ** 2 + x[1] ** 2 - 1]

    bounds = [(-2, 1.5), (-1.5, 2), (-1, 2)]
    problem = (
        Problem.from_blackbox(values, bounds)
        if blackbox
        else Problem(lambda x: values(x)[0], bounds, equalities=lambda x: values(x)[2])
    )
    result = minimize(problem, solver, max_evaluations=2500 if blackbox else 600)
    assert np.abs(np.hypot(*result.x.T[:2]) - 1).max() <= 1e-6
    assert hypervolume(result.f, [0, 0]) > 0.6 * np.pi / 4


@pytest.mark.parametrize("solver", DERIVATIVE_FREE)
def test_discrete_variables_take_only_their_values_and_no_point_is_paid_twice(solver):
    density, strength = np.array([7.8, 2.7, 9.0]), np.array([5.0, 2.0, 1.0])
    spy = Recorded(lambda x: [x[0] * x[1] * density[int(x[2])], 1 / (x[0] * x[1] ** 2 * strength[int(x[2])])])
    variables = [
        Variable("plies", 1, 6, integer=True),
        Variable("t", values=(0.5, 0.8, 2)),
        Variable("m", choices=("a", "b", "c")),
    ]
    result = minimize(Problem(spy, variables), solver, max_evaluations=500)
    every = [(a, b, c) for a in range(1, 7) for b in (0.5, 0.8, 2) for c in range(3)]
    paid = [tuple(x) for x in spy.calls]
    assert len(set(paid)) == len(paid) and set(paid) <= set(every)
    truth = np.array([spy.function(np.array(x)) for x in every])
    assert hypervolume(result.f, [100, 1]) >= 0.99 * hypervolume(truth, [100, 1])


@every_solver
def test_unbounded_variables_work_or_are_refused_with_a_reason(solver):
    problem = Problem(lambda x: bowls(x - 4), [(None, None), (0, None)])
    if solver == "nsga2":
        with pytest.raises(InputError, match="'x1' is unbounded"):
            minimize(problem, solver)
    else:
        assert minimize(problem, solver, max_evaluations=2000).f.sum(axis=1).min() < 1.4


@every_solver
def test_every_solver_streams_its_steps_and_offers_its_own_list(solver):
    result = minimize(get_problem("BNH"), solver, max_evaluations=600)
    assert (result.history.step_size.dropna() > 0).all() and result.history.violation.notna().all()
    assert len(result.history) > 3 and 0 < len(result.final_list.f) <= result.evaluations


@pytest.mark.parametrize("solver", ["auto", "dms", "nsga2"])
def test_a_logarithmic_scale_finds_what_lies_in_a_low_decade(solver):
    problem = Problem(lambda x: [(np.log10(x[0]) + k) ** 2 for k in (5, 6)], [Variable("rate", 1e-9, 1e3, log=True)])
    assert hypervolume(minimize(problem, solver, max_evaluations=500).f, [1, 1]) > 0.78
