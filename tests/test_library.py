import json

import numpy as np
import pytest
from paretoscope.analysis import hypervolume
from paretoscope.problems import InputError, get_problem, list_problems
from pymoo.problems import get_problem as pymoo_problem
from scipy.optimize import approx_fprime


def sample(problem, count=5):
    return np.random.default_rng(0).uniform(problem.lower, problem.upper, (count, len(problem.lower)))


def test_every_problem_matches_the_reference_values(shared):
    reference = json.loads((shared / "reference/problem-values.json").read_text())
    # The reference program's Jin1 repeats x1 where the published model sums over all variables.
    for point in reference["Jin1"]["points"]:
        point["f"] = [np.mean(np.square(point["x"])), np.mean((np.array(point["x"]) - 2) ** 2)]
    wrong = []
    for name, entry in reference.items():
        problem = get_problem(name)
        pairs = [(problem.lower, entry["lower"]), (problem.upper, entry["upper"])]
        for point in entry["points"]:
            ours = problem.evaluate(point["x"])
            pairs += [(getattr(ours, key), point[key]) for key in ("f", "g", "feasible") if key in point]
        wrong += [(name, a, b) for a, b in pairs if not np.allclose(a, b, rtol=1e-8, atol=0)][:1]
    assert not wrong


@pytest.mark.parametrize("name", ["bound-100", "constrained-214", "constrained-93"])
def test_named_sets_are_the_papers(shared, name):
    assert sorted(list_problems(name)) == sorted((shared / f"reference/{name}.txt").read_text().split())


@pytest.mark.parametrize("name", [*(f"DTLZ{k}" for k in range(1, 8)), *(f"WFG{k}" for k in range(1, 10))])
@pytest.mark.parametrize(("n", "m"), [(10, 2), (14, 5)])
def test_scalable_problems_match_pymoo(name, n, m):
    problem = get_problem(name, n=n, m=m)
    x = sample(problem)
    assert problem.model.values(x).f == pytest.approx(pymoo_problem(name, n_var=n, n_obj=m).evaluate(x), rel=1e-8)


@pytest.mark.parametrize("name", list_problems())
def test_every_problem_is_described_and_gives_the_same_alone_as_in_a_batch(name):
    problem = get_problem(name.upper())
    assert problem.about.description and problem.about.source and problem.about.tags
    x = sample(problem)
    assert np.array_equal(problem.model.values(x).f, [problem.evaluate(row).f for row in x])
    if problem.about.front:
        values = problem.model.values(sample(problem, 300))
        f, g = values.f, values.g
        front, f = problem.about.front(), f[(g <= 0).all(axis=1)]
        margin = 1e-3 * np.ptp(front, axis=0)
        assert not any((point < front - margin).all(axis=1).any() for point in f)


@pytest.mark.parametrize("name", ["ZDT3", "DTLZ2", "CEC09_3", "CRE22", "TNK", "L3ZDT4", "lovison6", "OSY-g6", "FES1"])
def test_gradients_match_finite_differences(name):
    problem = get_problem(name)
    x = sample(problem)[0]
    numeric = approx_fprime(x, lambda y: problem.model.values(y[None]).joined()[0], 1e-8)
    assert problem.model.jacobian(x) == pytest.approx(numeric, rel=1e-3, abs=1e-4 * np.abs(numeric).max())


@pytest.mark.parametrize("number", range(1, 11))
def test_cec09_optimal_sets_lie_on_their_fronts(number):
    problem, j, first, second = get_problem(f"UF{number}"), np.arange(1, 31), 0.25, 0.6
    angle = 6 * np.pi * first + j * np.pi / 30
    x = np.sin(angle)
    if number == 2:
        size = 0.3 * first**2 * np.cos(24 * np.pi * first + 4 * j * np.pi / 30) + 0.6 * first
        x = size * np.where(j % 2, np.cos(angle), np.sin(angle))
    elif number == 3:
        x = first ** (0.5 * (1 + 3 * (j - 2) / 28))
    elif number >= 8:
        x = 2 * second * np.sin(2 * np.pi * first + j * np.pi / 30)
        x[1] = second
    x[0] = first
    f = problem.evaluate(x).f
    height = {4: f[1] + f[0] ** 2, 8: f @ f, 10: f @ f}.get(number, f[1] + np.sqrt(f[0]) if number <= 3 else f.sum())
    assert height == pytest.approx(1)


@pytest.mark.parametrize("name", ["ZDT3", "BNH", "OSY", "TNK"])
def test_known_fronts_have_the_right_extent(name):
    ends = {"ZDT3": [0, -0.7734], "BNH": [0, 4], "OSY": [-274, 4], "TNK": [0.042, 0.042]}
    assert get_problem(name).about.front().min(axis=0) == pytest.approx(ends[name], abs=3e-3)
    assert hypervolume(get_problem("ZDT1").about.front(), [1, 1]) == pytest.approx(2 / 3, abs=1e-3)


def test_noise_has_the_stated_variance_and_repeats():
    clean, noisy = get_problem("BK1"), get_problem("BK1", noise=0.1)
    x = sample(clean, 3000)
    noise = noisy.model.values(x).f - clean.model.values(x).f
    assert noise.var(axis=0) == pytest.approx([5, 5], rel=0.1)
    assert np.array_equal(noisy.evaluate(x[0]).f, noisy.model.values(x).f[0])


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("ZTD1", {}, "did you mean 'ZDT1'"),
        ("ZDT1-g7", {}, "g1 to g6"),
        ("BNH-g1", {}, "three or more variables"),
        ("BNH", {"n": 5}, "always has 2 variables"),
        ("DTLZ2", {"n": 3, "m": 5}, "at least 5 variables"),
        ("ZDT1", {"n": 10**9}, "limit"),
    ],
)
def test_bad_requests_name_their_cause(name, options, message):
    with pytest.raises(InputError, match=message):
        get_problem(name, **options)
