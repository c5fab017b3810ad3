"""Each method's own mechanism, on cases small enough to work out on paper."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from paretoscope.analysis import hypervolume
from paretoscope.problems import Problem, get_problem, with_noise
from paretoscope.solvers import minimize
from paretoscope.solvers.auto.restart_step import valleys
from paretoscope.solvers.engine.restoration import least_distance
from paretoscope.solvers.parts.descent import objective_subsets, shortest_combination, steepest_direction
from paretoscope.solvers.parts.genetics import ranked
from paretoscope.solvers.record.result import iterations_of, record_of
from scipy.optimize import OptimizeResult, linprog

PAPER = {"as_published": True, "start": "given"}


def trail(problem, solver, budget, **settings):
    """The points in the order in which they were paid for, and the result."""
    result = minimize(problem, solver, max_evaluations=budget, **PAPER | settings)
    return record_of(result).x, result


def downhill(start, bounds=((-100, 100),), **options):
    return Problem(lambda x: [x.sum(), 2 * x.sum()], bounds, start=start, **options)


def test_dms_polls_every_axis_and_halves_after_a_failure():
    x, _ = trail(Problem(lambda x: [x @ x, x @ x + 1], [(-9, 9)] * 2, start=[0, 0]), "dms", 9)
    assert x[1:].tolist() == [[1, 0], [0, 1], [-1, 0], [0, -1], [0.5, 0], [0, 0.5], [-0.5, 0], [0, -0.5]]


def test_dms_variants():
    uphill = Problem(lambda x: [-x.sum(), -x.sum()], [(-9, 9)] * 2, start=[0, 0])
    assert trail(uphill, "dms", 4, poll="opportunistic", expansion=2)[0].tolist() == [[0, 0], [1, 0], [3, 0], [7, 0]]
    gentle = Problem(lambda x: [-1e-4 * x[0]] * 2, [(-9, 9)], start=[0])
    assert trail(gentle, "dms", 4)[0][3] == 2 and trail(gentle, "dms", 4, decrease="sufficient")[0][3] == 0.5


def test_dense_directions_pass_a_kink_where_coordinates_stall():
    kink = Problem(lambda x: [3 * abs(x[0] - x[1]) + abs(x.sum())] * 2, [(-3, 3)] * 2, start=[1, 1])
    for solver in ("dms", "dfmo"):
        stalled, passed = (trail(kink, solver, 600, directions=kind)[1].f.min() for kind in ("coordinate", "dense"))
        assert stalled == 2 and passed < 1.5


def test_a_barrier_never_pays_for_an_infeasible_point_but_a_penalty_does():
    problem = downhill([3], constraints=lambda x: [0.4 - x[0]])
    assert trail(problem, "dms", 30)[0].min() >= 0.4 > trail(problem, "dms", 30, constraints="penalty")[0].min()


def test_restoration_finds_the_nearest_point_with_a_quarter_of_the_violation():
    problem = downhill([0, 0], [(-9, 9)] * 2, constraints=lambda x: [4 - x[0] - x[1]])
    x, result = trail(problem, "dms-filter-ir", 2)
    # h falls from 16 to at most (1 / 2)² of it, so the constraint from 4 to 2, along its normal.
    assert x[1] == pytest.approx([1, 1], abs=0.03) and x[1].sum() >= 2 and result.constraint_calls > 0
    assert trail(problem, "dms-filter-ir", 2, restoration=False)[0][1].tolist() == [1, 0]


def test_the_filter_switches_to_an_infeasible_centre_and_back():
    x, result = trail(downhill([0], constraints=lambda x: [-x[0] - 0.3]), "dms-filter-ir", 25)
    centres = [x[step.center, 0] for step in iterations_of(result)]
    # From 0 only the infeasible -1 enters the list; it is restored until feasible, and that point goes next.
    assert centres[:2] == [0, -1]
    assert any(-0.3 - 1e-6 <= centre < -0.29 for centre in centres)


def test_the_filter_rejects_a_violation_above_h_max_and_its_search_step_adds_points():
    _, result = trail(downhill([0], constraints=lambda x: [-100 * x[0]]), "dms-filter-ir", 7)
    assert {step.center for step in iterations_of(result)} == {0}
    record = record_of(minimize(get_problem("BNH"), "dms-filter-ir", max_evaluations=200, search_step=True))
    assert "model" in {record.kinds[row] for row in record.front()}


def test_dfmo_doubles_a_good_step_and_projects_it():
    x, _ = trail(downhill([0]), "dfmo", 7)
    assert x.ravel().tolist() == [0, 10, -10, -20, -40, -80, -100]


def test_dfmo_demands_a_sufficient_decrease():
    nearly_flat = Problem(lambda x: [-1e-6 * x[0]] * 2, [(-100, 100)], start=[0])
    assert trail(nearly_flat, "dfmo", 4)[0].ravel().tolist() == [0, 10, -10, 5]


@pytest.mark.parametrize("single_point", [False, True])
def test_moif_follows_the_stencil_gradient_when_no_axis_helps(single_point):
    # Along each axis the valley's wall outweighs its slope, but central differences cancel the wall.
    valley = Problem(lambda x: [8 * (x[0] - x[1]) ** 2 + x.sum()] * 2, [(-4, 4)] * 2, start=[0, 0])
    x, _ = trail(valley, "moif", 7, single_point=single_point, initial_step=0.5)
    assert x[5:].tolist() == [[-2, -2], [-4, -4]]


def test_moif_with_purity_coefficient_0_is_coordinate_dms():
    problem = get_problem("SP1")
    plain = trail(problem, "dms", 400)[0]
    assert np.array_equal(trail(problem, "moif", 400, purity_coefficient=0)[0], plain)
    assert not np.array_equal(trail(problem, "moif", 400)[0], plain)


def parabolas(start):
    return Problem(
        lambda x: [x[0] ** 2, (x[0] - 2) ** 2], [(-1e4, 1e4)], start=[start], jacobian=lambda x: [2 * x, 2 * (x - 2)]
    )


def test_mopg_halves_until_every_objective_falls():
    x, result = trail(parabolas(2.3), "mopg", 9)
    # 1.3 is better in the first objective only; 1.8 is better in both, and stationary.
    assert x.ravel() == pytest.approx([2.3, 1.3, 1.8]) and result.jacobian_calls == 2


def test_fpga_spreads_from_a_stationary_point_along_single_objectives():
    assert sorted(trail(parabolas(1), "fpga", 50, fill_gaps=False)[1].final_list.x.ravel()) == [0, 1, 2]
    assert np.diff(np.sort(trail(parabolas(1), "fpga", 50, fill_gaps=True)[1].x.ravel())).max() <= 0.25


def test_descent_leaves_a_cusp():
    assert hypervolume(minimize(get_problem("ZDT1"), "fpga", max_evaluations=500).f, [1, 1]) > 0.65


def test_nsma_breeds_within_surrogate_bounds_and_descends():
    x, _ = trail(parabolas(500), "nsma", 40, descent_every=99, population_size=100)
    assert 0 < np.abs(x - 500).max() <= 10
    problem = get_problem("JOS1", n=40)
    with_descent, without = (
        minimize(problem, "nsma", max_evaluations=2000, start="sample", descent_iterations=k).f.sum(axis=1).min()
        for k in (5, 0)
    )
    assert with_descent < 2.2 and with_descent < without - 0.05


def test_nsga2_ranks_by_constrained_domination_and_crowding():
    f = np.array([[0, 4], [1, 3], [1.1, 2.9], [4, 0], [5, 5], [-9, -9], [-9, -9]])
    order = ranked(np.arange(7), f, np.array([0, 0, 0, 0, 0, 2, 1]), 7).best(7).ids
    assert order.tolist() == [0, 3, 2, 1, 4, 6, 5]


def test_nsga2_is_as_good_as_pymoos():
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize as pymoo_minimize
    from pymoo.problems import get_problem as pymoo_problem

    theirs = pymoo_minimize(pymoo_problem("zdt1"), NSGA2(), ("n_eval", 8000), seed=1).F
    ours = minimize(get_problem("ZDT1"), "nsga2", max_evaluations=8000).final_list.f
    assert hypervolume(ours, [1.1, 1.1]) == pytest.approx(hypervolume(theirs, [1.1, 1.1]), rel=0.05)


@pytest.mark.parametrize("spectral_step", [False, True])
def test_multipliers_meet_an_equality_that_a_fixed_penalty_would_miss(spectral_step):
    # The multiplier at the optimum is -6: negative, and beyond the published cap of 1.
    problem = Problem(lambda x: [x[0] ** 2, x[0] ** 2 + 1], [(-9, 9)], equalities=lambda x: [x[0] - 3], start=[0])
    settings = {"penalty_factor": 1, "spectral_step": spectral_step}
    assert trail(problem, "augmented-lagrangian", 3000, **settings)[1].x.ravel() == pytest.approx([3], abs=1e-6)
    assert not len(trail(problem, "augmented-lagrangian", 3000, max_multiplier=1, **settings)[1].x)


def test_the_inner_descent_may_climb_only_with_a_memory():
    def climbs(memory):
        problem = Problem(lambda x: [x[0] ** 2 + 30 * x[1] ** 2] * 2, [(-9, 9)] * 2, start=[5, 1])
        _, result = trail(problem, "augmented-lagrangian", 200, memory=memory, spectral_step=False)
        return (np.diff(record_of(result).y[[step.center for step in iterations_of(result)], 0]) > 0).any()

    assert climbs(5) and not climbs(0)


@given(
    arrays(float, st.tuples(st.integers(1, 3), st.just(5)), elements=st.integers(-3, 3)),
    arrays(float, 5, elements=st.sampled_from([0, 0.3, 1])),
)
def test_the_direct_solution_of_the_direction_problem_is_the_linear_programmes(gradients, low):
    m = len(gradients)
    bounds = [*zip(-low, 1 - low, strict=True), (None, None)]
    best = linprog([0] * 5 + [1], np.column_stack([gradients, -np.ones(m)]), np.zeros(m), bounds=bounds).fun
    direction, theta = steepest_direction(gradients, -low, 1 - low)
    assert (
        theta == pytest.approx(best, abs=1e-9) and ((-low - 1e-12 <= direction) & (direction <= 1 - low + 1e-12)).all()
    )
    shortest = shortest_combination(gradients) @ gradients
    assert (gradients @ shortest >= shortest @ shortest - 1e-9).all()


def test_a_failed_linear_programme_is_not_taken_for_a_stationary_point(monkeypatch):
    monkeypatch.setattr("scipy.optimize.linprog", lambda *_, **__: OptimizeResult(status=4, x=None))
    direction, slope = steepest_direction(np.eye(3), -np.ones(3), np.ones(3))
    assert direction == pytest.approx([-1, -1, -1]) and slope == pytest.approx(-1)


def test_small_parts():
    assert least_distance(
        np.array([[-1.0, -1]]), np.array([-2.0]), np.full(2, -9.0), np.array([0.5, 9])
    ) == pytest.approx([0.5, 1.5])
    assert least_distance(np.array([[-1.0]]), np.array([-2.0]), np.array([-1.0]), np.array([1.0])) is None
    assert [len(objective_subsets(m)) for m in (2, 4, 8)] == [3, 15, 9]


def test_auto_rides_many_active_constraints_to_the_front():
    # At the optimum every later variable is 1/3, which gives g = 4 at x1 = 1/3.
    problem = get_problem("ZDT2-g3", n=12)
    blackbox = Problem.from_blackbox(lambda x: (problem.evaluate(x).f, problem.evaluate(x).g), [(0, 1)] * 12)
    f = minimize(blackbox, max_evaluations=400).f
    assert np.interp(1 / 3, *f.T) == pytest.approx(4 * (1 - (1 / 12) ** 2), rel=0.02)


def test_a_valley_through_three_points_has_its_true_bottom():
    places = np.array([-1.0, 0.0, 2.0])
    for bottom in (-0.3, 0.1, 0.8):
        parabola, _ = valleys(places, 3 * (places - bottom) ** 2 + 1)
        _, vee = valleys(places, 3 * np.abs(places - bottom) + 1)
        assert [parabola[0], parabola[1](bottom), vee[0], vee[1](bottom)] == pytest.approx([bottom, 1, bottom, 1])
    assert valleys(places, -(places**2)) is None


def test_auto_finds_a_front_that_lies_on_a_kink_in_every_variable():
    kinks = np.random.default_rng(0).uniform(0.1, 0.9, 11)

    def objectives(x):
        distance = 1 + 9 * np.abs(x[1:] - kinks).mean()
        return [x[0], distance - np.sqrt(x[0] * distance)]

    front = minimize(Problem(objectives, [(0, 1)] * 12), max_evaluations=500).f
    assert hypervolume(front, [1, 1]) > 0.93 * 2 / 3


def test_auto_spends_where_it_is_aimed():
    problem, box = get_problem("BNH"), [(20, 40), (None, None)]
    first = minimize(problem, max_evaluations=100)
    counts = [
        ((f[:, 0] >= 20) & (f[:, 0] <= 40)).sum()
        for f in (minimize(problem, max_evaluations=200, start_from=first, aim=aim).f for aim in (box, []))
    ]
    assert counts[0] > 2.5 * counts[1]


def test_auto_copes_with_noise_many_variables_and_many_objectives():
    clean = get_problem("BK1")
    found = minimize(with_noise(clean, 0.01), max_evaluations=400).x
    assert hypervolume(clean.model.values(found).f, [50, 50]) > 0.95 * 2500 * 5 / 6
    assert hypervolume(minimize(get_problem("ZDT1", n=200), max_evaluations=200).f, [1, 1]) > 0.6
    ours, theirs = (
        hypervolume(minimize(get_problem("DTLZ2", m=6), name, max_evaluations=500).f, [1.1] * 6)
        for name in ("auto", "nsga2")
    )
    assert ours > 2 * theirs
