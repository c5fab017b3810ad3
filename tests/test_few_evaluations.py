"""What `auto` makes of a costly function: choices, earlier evaluations, mixtures and noise."""

import numpy as np
import pandas as pd
import pytest
from paretoscope.analysis import hypervolume
from paretoscope.problems import InputWarning, Problem, Variable
from paretoscope.solvers import Campaign, load_result, minimize
from scipy.spatial.distance import cdist, pdist

SQUARE = {"a": (0, 1), "b": (0, 1)}


def bowls(a, b):
    """The front is b = 0.6, with a from 0.2 to 0.8."""
    return {"left": 1 + (a - 0.2) ** 2 + (b - 0.6) ** 2, "right": 1 + (a - 0.8) ** 2 + (b - 0.6) ** 2}


def exact(x):
    return np.column_stack(list(bowls(*np.transpose(x)).values()))


def share_of_the_best(x):
    best = exact([(a, 0.6) for a in np.linspace(0.2, 0.8, 500)])
    return hypervolume(exact(x), [1.4, 1.4]) / hypervolume(best, [1.4, 1.4])


def problem_of(function, variables=SQUARE, **options):
    return Problem.from_function(function, variables, minimize=["left", "right"], **options)


def with_noise(calls, deviation=0.03):
    """The noise depends on the number of the call alone, so a resumed run meets the same."""

    def measure(a, b):
        calls.append((a, b))
        noise = np.random.default_rng(len(calls)).normal(0, deviation, 2)
        return dict(zip(("left", "right"), exact([(a, b)])[0] + noise, strict=True))

    return measure


def earlier(count):
    x = np.random.default_rng(0).random((count, 2))
    return pd.DataFrame(np.hstack([x, exact(x)]), columns=["a", "b", "left", "right"])


def test_thirty_evaluations_give_most_of_a_smooth_front():
    assert share_of_the_best(minimize(problem_of(bowls), max_evaluations=30).x) > 0.95


def test_each_batch_of_several_workers_learns_from_those_before():
    result = minimize(problem_of(bowls), max_evaluations=40, workers=4)
    assert np.diff(result.history.evaluations)[:6].tolist() == [4] * 6
    assert share_of_the_best(result.x) > 0.95


@pytest.mark.parametrize("best", ["brass", "lead", "zinc"])
def test_the_best_choice_is_found_wherever_it_is_listed(best):
    def cast(a, b, metal):
        return {name: value + (metal != best) * 0.1 * len(metal) for name, value in bowls(a, b).items()}

    metals = Variable("metal", choices=["brass", "tin", "steel", "lead", "copper", "zinc"])
    result = minimize(problem_of(cast, [Variable("a", 0, 1), Variable("b", 0, 1), metals]), max_evaluations=40)
    assert set(result.to_frame().metal) == {best}
    assert share_of_the_best(result.x[:, :2]) > 0.9


@pytest.mark.filterwarnings("ignore:The earlier values")
@pytest.mark.parametrize("count", [20, 200])
def test_earlier_evaluations_are_used_from_the_first_step(count):
    calls, table = [], earlier(count)
    minimize(problem_of(with_noise(calls, 0.0)), max_evaluations=5, start_from=table)
    assert len(calls) == 5
    assert np.abs(np.array(calls)[:, 1] - 0.6).max() < 0.1
    assert min(pdist(calls).min(), cdist(calls, table[["a", "b"]]).min()) > 1e-3


def test_a_mixture_gets_different_recipes_that_add_up():
    calls = []

    def blend(a, b, c):
        calls.append((a, b, c))
        return bowls(a, b)

    minimize(problem_of(blend, {**SQUARE, "c": (0, 1)}, constraints=["a + b + c == 1"]), max_evaluations=15)
    assert np.sum(calls, axis=1) == pytest.approx(np.ones(15), abs=1e-5)
    assert pdist(calls).min() > 1e-3


@pytest.fixture(scope="module")
def noisy_run():
    calls = []
    return minimize(problem_of(with_noise(calls), noisy=True), max_evaluations=120), np.array(calls)


def test_under_noise_points_are_repeated_or_well_apart(noisy_run):
    _, calls = noisy_run
    distances = pdist(calls)
    assert (distances == 0).any()
    assert distances[distances > 0].min() > 1e-3


def test_under_noise_the_front_holds_estimates_with_honest_errors(noisy_run):
    result, _ = noisy_run
    misses = result.f - exact(result.x)
    assert np.sqrt(np.mean(misses**2)) < 0.015
    assert np.mean(np.abs(misses) < 3 * result.f_error) > 0.9
    assert np.median(result.f_error) < 0.015
    assert share_of_the_best(result.x) > 0.95
    assert result.to_frame()[["left_error", "right_error"]].to_numpy() == pytest.approx(result.f_error)


def test_under_noise_the_ends_of_a_straight_front_do_not_take_the_budget():
    rng, calls = np.random.default_rng(1), []

    def plane(a, b):
        calls.append((a, b))
        return {"left": a + b + rng.normal(0, 0.03), "right": 1 - a + b + rng.normal(0, 0.03)}

    minimize(problem_of(plane, noisy=True), max_evaluations=60)
    assert np.unique(calls, axis=0, return_counts=True)[1].max() <= 8


def test_the_errors_widen_where_a_jump_was_smoothed():
    rng, a = np.random.default_rng(0), np.tile(np.linspace(0, 1, 20), 3)
    truth = a + (a > 0.5)
    table = pd.DataFrame({"a": a, "left": truth + rng.normal(0, 0.03, 60), "right": -a + rng.normal(0, 0.03, 60)})
    (campaign := Campaign(problem_of(None, {"a": (0, 1)}, noisy=True))).tell(table)
    frame = campaign.result.to_frame()
    assert (np.abs(frame.left - frame.a - (frame.a > 0.5)) < 3.5 * frame.left_error).all()


def test_estimates_are_not_taken_for_measurements_in_silence(noisy_run):
    problem = problem_of(with_noise([]), noisy=True)
    with pytest.warns(InputWarning) as caught:
        minimize(problem, max_evaluations=1, start_from=noisy_run[0].to_frame())
    assert any("seem to be estimates" in str(warning.message) for warning in caught)


def test_a_limited_value_is_reported_as_its_estimate():
    rng = np.random.default_rng(0)

    def measure(a, b):
        return {**bowls(a, b), "heat": a + rng.normal(0, 0.05)}

    frame = minimize(problem_of(measure, noisy=True, constraints=["heat <= 0.5"]), max_evaluations=60).to_frame()
    assert frame.heat.max() <= 0.5
    assert frame.heat.to_numpy() == pytest.approx(frame.a.to_numpy(), abs=0.05)


def test_a_noisy_run_resumes_exactly_and_reopens_with_its_estimates(tmp_path):
    whole, parts, path = [], [], tmp_path / "noisy.pareto"
    expected = minimize(problem_of(with_noise(whole), noisy=True), max_evaluations=45)
    problem = problem_of(with_noise(parts), noisy=True)
    for budget in (13, 31, 45):
        minimize(problem, max_evaluations=budget, save=path)
    assert parts == whole
    pd.testing.assert_frame_equal(load_result(path).to_frame(), expected.to_frame())


@pytest.mark.filterwarnings("ignore:The earlier values")
def test_repeated_rows_are_averaged_and_their_noise_is_pointed_out():
    rows = [(0.5, 0.6, 1.09 + luck, 1.09 + luck) for luck in (-0.5, 0.2, 0.3)]
    table = pd.concat([earlier(12), pd.DataFrame(rows, columns=["a", "b", "left", "right"])])
    with pytest.warns(InputWarning, match="noisy"):
        frame = minimize(problem_of(bowls), max_evaluations=3, start_from=table).to_frame()
    assert frame[["left", "right"]].to_numpy() == pytest.approx(exact(frame[["a", "b"]].to_numpy()))
    assert ((frame.a == 0.5) & (frame.b == 0.6)).sum() == 1
