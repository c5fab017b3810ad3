import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from paretoscope import analysis
from paretoscope import analysis as a
from paretoscope.analysis.decision import least_relaxation
from paretoscope.analysis.indicators import measure_fronts, unit_hypervolume
from paretoscope.analysis.significance import holm
from paretoscope.problems import Problem
from paretoscope.solvers import minimize
from pymoo.indicators.igd_plus import IGDPlus

grids = arrays(float, st.tuples(st.integers(1, 12), st.integers(2, 4)), elements=st.integers(0, 4))
STAIRS, EMPTY = [[0, 3], [1, 1], [3, 0]], np.empty((0, 2))


@given(grids)
def test_dominance_and_hypervolume_agree_with_counting(f):
    assert a.non_dominated(f).tolist() == [not any((q <= p).all() and (q < p).any() for q in f) for p in f]
    cells = np.indices([5] * f.shape[1]).reshape(f.shape[1], -1).T
    assert a.hypervolume(f, [5] * f.shape[1]) == (cells[:, None] >= f).all(axis=2).any(axis=1).sum()


def test_measures_on_paper():
    assert a.purity([STAIRS, [[0.5, 0.5], [4, 4]]]).tolist() == [2 / 3, 1 / 2]
    assert a.non_dominated_counts([STAIRS, [[0.5, 0.5], [4, 4]]]).tolist() == [2, 1]
    assert a.gamma_spread(STAIRS) == 2 and a.gamma_spread(STAIRS, [[0, 3], [8, 0]]) == 5
    assert a.delta_spread(STAIRS) == pytest.approx(1 / 3) and a.delta_spread([[0, 2], [1, 1], [2, 0]]) == 0
    assert a.delta_spread(STAIRS, [[0, 3], [4, 0]]) == pytest.approx(0.5)
    assert a.generational_distance([[1, 2], [4, 0], [-1, -1]], STAIRS) == pytest.approx(2**0.5 / 3)
    f, front = np.random.default_rng(0).random((2, 20, 3))
    assert a.igd_plus(f, front) == pytest.approx(IGDPlus(front)(f))


def test_measures_of_no_point_one_point_and_duplicates():
    one, far = [[1, 1]], np.inf
    for front, expected in [
        (EMPTY, [0, 0, far, far, far, far]),
        ([], [0, 0, far, far, far, far]),
        (one, [9, 1, 2, 1, 0, 2 / 3]),
    ]:
        for given_front in (front, [*front, *front]):
            assert [
                a.hypervolume(given_front, [4, 4]),
                a.purity([given_front, STAIRS])[0],
                a.gamma_spread(given_front, STAIRS),
                a.delta_spread(given_front, STAIRS),
                a.generational_distance(given_front, STAIRS),
                a.igd_plus(given_front, STAIRS),
            ] == pytest.approx(expected)
    assert measure_fronts([EMPTY, EMPTY])["hypervolume"].tolist() == [0, 0]


def test_the_estimate_for_many_objectives_is_close():
    f = np.random.default_rng(0).dirichlet(np.ones(5), 60)
    assert unit_hypervolume(f, np.zeros(5), np.ones(5)) == pytest.approx(a.hypervolume(f, [1.1] * 5) / 1.1**5, rel=0.02)


def test_profiles_on_paper():
    tau, rho = a.performance_profile([[1, 2], [3, 1], [0, 0], [np.nan, 5]])
    assert tau.tolist() == [1, 2, 3] and (4 * rho).tolist() == [[2, 3], [2, 4], [3, 4]]
    assert a.performance_profile([[1, 0.5], [0, 0]], larger_is_better=True)[1].tolist() == [[0.5, 0], [0.5, 0.5]]
    budgets, solved = a.data_profile([[20, np.inf], [30, 90]], [1, 2])
    assert budgets.tolist() == [0, 10, 30] and solved.tolist() == [[0, 0], [1, 0], [1, 0.5]]
    assert a.attainment_surface([[[0, 2]], [[2, 0]], [[1, 1]]]).tolist() == [[1, 2], [2, 1]]
    assert holm([0.01, 0.04, 0.03]) == pytest.approx([0.03, 0.06, 0.06])


def test_advice_on_paper():
    f = [[0, 10], [1, 2], [5, 1], [10, 0], [6, 6]]
    assert a.knee(f) == 1 and a.best_in_each(f).tolist() == [0, 3] and a.nearest_to_goals(f, [6, 0.9]) == 2
    assert a.by_weights([[0, 1], [0.8, 0.8], [1, 0]], [1, 1]) == 1
    assert sorted(a.representatives(f, 9)) == [0, 1, 2, 3]
    assert least_relaxation(np.array(f, float), np.full(2, -np.inf), np.array([0.5, 3])) == (1, [0])


@given(grids, st.sampled_from([1e-6, 0.3, 1e5]))
def test_advice_does_not_depend_on_a_unit(f, factor):
    def advice(f, goals):
        return (
            a.knee(f),
            *a.best_in_each(f),
            a.nearest_to_goals(f, goals),
            a.by_weights(f, np.arange(1, f.shape[1] + 1)),
            *a.representatives(f),
        )

    units = np.append(factor, np.ones(f.shape[1] - 1))
    assert advice(f, 1.5 * np.ones_like(units)) == advice(f * units, 1.5 * units)


@pytest.fixture(scope="module")
def planned():
    problem = Problem(lambda x: [x[0] ** 2 + x[1], 3 * x[0]], [(0, 1)] * 2, maximize=[1])
    return minimize(problem, "nsga2", max_evaluations=150)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        *[(name, ()) for name in ("knee", "best_in_each", "representatives", "non_dominated", "gamma_spread")],
        ("hypervolume", ([2, -1],)),
        ("nearest_to_goals", ([0.2, 2.5],)),
        *[(name, ([[0, 0.1], [1, 3.5]],)) for name in ("igd_plus", "generational_distance", "delta_spread")],
    ],
)
def test_a_result_brings_its_directions(planned, name, arguments):
    function = getattr(analysis, name)
    expected = function(planned.f * [1, -1], *(np.multiply(each, [1, -1]) for each in arguments))
    assert np.array_equal(function(planned, *arguments), expected)
    assert np.array_equal(function(planned.f, *arguments, maximize=[False, True]), expected)


def test_several_fronts_share_their_directions(planned):
    worse = planned.f - [0, 1]
    assert (
        analysis.purity([planned, worse]).tolist() == [1, 0]
        and analysis.by_weights(planned, [0, 1]) == planned.f[:, 1].argmax()
    )
    assert np.array_equal(analysis.attainment_surface([planned, worse]), planned.f)
    for maximize in ([True, False], [1], [True]):
        with pytest.raises(ValueError, match="maximize"):
            analysis.knee(planned, maximize=maximize)
