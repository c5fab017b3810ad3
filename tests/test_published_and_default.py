"""The papers' methods: their published values, and what our defaults add to them."""

import numpy as np
import pytest
from paretoscope.analysis import hypervolume
from paretoscope.app.cli import run_and_compare
from paretoscope.app.plots.figure_size import FigureSize
from paretoscope.app.plots.filter import filter_of
from paretoscope.app.ui.settings_form import settings_fields, settings_taken
from paretoscope.problems import Problem, get_problem, list_problems
from paretoscope.runs.studies.presets import PRESETS
from paretoscope.solvers import list_solvers, minimize
from paretoscope.solvers.parts.centers import in_order
from paretoscope.solvers.parts.descent import steepest_direction
from paretoscope.solvers.record.iteration import LINE
from paretoscope.solvers.record.result import final_rows, iterations_of, record_of
from paretoscope.solvers.registry import as_recorded, get_solver
from scipy.optimize import linprog

PUBLISHED = [key for key in list_solvers() if key != "auto"]


def black_box(name):
    problem = get_problem(name)

    def values(x):
        found = problem.model.values(x[None])
        return found.f[0], found.g[0]

    return Problem.from_blackbox(values, list(zip(problem.lower, problem.upper, strict=True)))


@pytest.mark.parametrize("key", PUBLISHED)
def test_as_published_sets_the_papers_values_and_yields_to_any_that_is_given(key):
    solver = get_solver(key)
    paper = solver.configured({"as_published": "true"}).settings()
    assert paper.items() >= (solver.published | {"scale": False}).items()
    assert solver.departures(paper) == {"as_published": True}
    for given in ({"scale": True, "as_published": True}, {"as-published": "yes", "scale": "on"}):
        assert solver.configured(given).settings() == paper | {"scale": True}
    assert as_recorded(key, paper).settings() == paper


def test_the_presets_use_the_published_values_and_have_the_papers_sizes():
    for name, preset in PRESETS.items():
        assert all("as_published=true" in words for words in preset.solvers.values() if words != "nsga2"), name
    sizes = {name: len(PRESETS[name].problems) for name in ("filter", "moif", "dfmo-214-four", "nsma-all")}
    assert sizes == {"filter": 93, "moif": 100, "dfmo-214-four": 214, "nsma-all": 136}


def test_an_interrupted_comparison_does_not_end_as_a_success(tmp_path, monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(run_and_compare, "run_study", interrupted)
    with pytest.raises(SystemExit, match="130"):
        run_and_compare.run_comparison(
            run_and_compare.study_from_words("BNH", "dms", 1, 10), tmp_path / "study", 1, None, FigureSize()
        )


def test_the_form_follows_as_published_but_keeps_what_was_typed():
    dms = get_solver("dms")
    given = settings_taken(dms, {"min_step": "0.25"}, {"dms.as_published": True})
    shown = {field.label: field.value for field in settings_fields(dms, given)}
    assert (shown["Center rule"], shown["Scale"]) == ("largest-gap", False)
    assert given == {"as_published": "True", "min_step": "0.25"}
    assert settings_taken(dms, given, {field.name: field.value for field in settings_fields(dms, given)}) == given
    assert settings_taken(dms, given, {"dms.scale": True, "dfmo.min_step": "7"}) == given | {"scale": "True"}


def test_settings_from_the_first_release_do_not_take_up_later_defaults():
    old = as_recorded("dms-filter-ir", {"scale": True, "min_step": 1e-3, "feasibility": 1e-5})
    assert (old.scale, old.repairs, old.center_rule, old.gap_expansion) == (True, 0, "mean-gap", 1)


@pytest.mark.parametrize("key", PUBLISHED)
@pytest.mark.parametrize("name", [name for name in list_problems("engineering") if name.startswith("C")])
def test_every_method_finds_a_feasible_front_on_the_constrained_engineering_problems(key, name):
    result = minimize(
        get_problem(name), key, max_evaluations=(1500 if key in ("nsga2", "nsma") else 700) if name == "CRE21" else 250
    )
    assert len(result.f) > 1
    assert all(0 <= step.measures[LINE] < len(get_solver(key).outline) for step in iterations_of(result))


@pytest.mark.parametrize("key", ["dfmo", "moif", "mopg", "fpga", "nsma"])
def test_a_penalty_grows_until_it_is_exact(key):
    # Breaking the constraint gains a million times what the constraint counts.
    problem = Problem(lambda x: [-1e6 * x[0] + x[1], -1e6 * x[0] - x[1]], [(0, 2)] * 2, lambda x: [x[0] - 1])
    settings = {
        "as_published": True,
        "max_evaluations": 1200 if key in ("dfmo", "moif", "nsma") else 80,
        "start": "center",
    }
    fixed, growing = (minimize(problem, key, penalty_growth=growth, **settings) for growth in (1, 10))
    lists = [record_of(result).x[final_rows(result), 0] for result in (fixed, growing)]
    if key in ("dfmo", "moif", "nsma"):
        assert lists[0].min() > 1.9
    assert lists[1] == pytest.approx(1, abs=0.01)


def test_the_centre_rules():
    f = np.array([[0, 10], [1, 9], [1.5, 8.5], [5.5, 4.5], [9, 1], [10, 0]])
    steps = np.array([1e-3, 1, 0.5, 1e-4, 0.25, 1e-12])

    def order(rule):
        return in_order(f, steps, 9, rule, 1e-9, False).tolist()

    assert order("mean-gap") == [3, 2, 4, 0, 1] and order("largest-gap")[:3] == [2, 3, 4]
    assert order("largest-step") == [1, 2, 4, 0, 3] and order("balanced") == [2, 4, 1, 3, 0]


def test_a_small_step_speeds_up_across_a_gap_instead_of_creeping():
    # Only a short step finds the valley in x2, and the points in it take that step over.
    def objectives(x):
        height = min(1e4 * abs(x[1] - 0.5 - 2**-10), 1)
        return [x[0] + height, 1 - x[0] + height] if height < 1 else [2, 2]

    problem, settings = Problem(objectives, [(0, 1)] * 2), {"start": "center", "max_evaluations": 200}
    creeping, fast = (np.ptp(minimize(problem, "dms", gap_expansion=k, **settings).x[:, 0]) for k in (1, 2))
    assert creeping < 0.1 and fast >= 0.5


def test_the_filter_finds_all_three_pieces_of_tnk_and_the_truss_front():
    f = minimize(black_box("TNK"), "dms-filter-ir", max_evaluations=500).f
    assert np.histogram(f[:, 0] - f[:, 1], [-2, -0.6, 0.6, 2])[0].min() >= 3
    f = minimize(black_box("CRE21"), "dms-filter-ir", max_evaluations=5000).f
    # The front is cost × stress = 400 for most of its length.
    assert hypervolume(f, [0.1, 1e5]) > 0.9 * (1e4 - 400 - 400 * np.log(25))


def test_a_replay_works_out_the_same_filter_as_the_method_kept():
    result = minimize(get_problem("CRE22"), "dms-filter-ir", repairs=0, min_step=0.4)
    record = record_of(result)
    _, kept = filter_of(record, iterations_of(result), len(record))
    assert "step size" in result.stop_reason and (record.violation[kept] > 0).any()
    assert set(np.flatnonzero(kept)) == set(final_rows(result))


def test_polls_on_an_equality_shorten_their_steps_although_they_never_fail():
    def values(x):
        return [x[1], x[0] * (1 + (x[2] - 3) ** 2 / 100)], [], [x[0] * x[1] - 20]

    f = minimize(Problem.from_blackbox(values, [(1e-5, 1e-3), (1e3, 1e6), (1, 50)]), "dms", max_evaluations=2000).f
    # The front is f1 × f2 = 20, from 20,000 to a million.
    assert np.median(f.prod(axis=1)) < 20.4 and np.ptp(f[:, 0]) > 9e5


def test_fpga_spreads_along_a_small_round_edge():
    ball = Problem(lambda x: x[:2], [(0, 1)] * 3, lambda x: [((x - 0.5) ** 2).sum() - 1e-4])
    assert np.ptp(minimize(ball, "fpga", max_evaluations=700).f, axis=0).min() > 0.003


def test_extreme_settings_and_an_empty_last_list():
    assert minimize(get_problem("TNK"), "dfmo", expansion=1e-300, max_evaluations=50).evaluations == 50
    assert "own list is empty" in repr(minimize(get_problem("SP1"), "mopg", max_evaluations=11).final_list)


def test_dfmo_begins_anew_when_its_steps_have_run_out():
    wells = Problem(lambda x: [min(abs(x[0] - 0.5) + 0.01, 9 * abs(x[0] - 0.83))] * 2, [(0, 1)])
    once, again = (minimize(wells, "dfmo", max_evaluations=3000, restarts=k).f.min() for k in (0, 10))
    assert once == pytest.approx(0.01) and again < 1e-6


@pytest.mark.parametrize("name", ["SP1", "RE21", "TNK"])
def test_mopg_ends_at_stationary_points_also_on_a_constraints_edge(name):
    problem = get_problem(name)
    result = minimize(problem, "mopg", starts=10)
    ends, width = result.final_list, problem.upper - problem.lower
    assert result.stop_reason == "Every descent has ended: 10 at a stationary point."
    for x, g in zip(ends.x, ends.g, strict=True):
        rows = problem.model.jacobian(x) * width
        rows[:2] /= np.ptp(ends.f, axis=0)[:, None]
        box = [*zip((problem.lower - x) / width, (problem.upper - x) / width, strict=True), (None, 0)]
        slack = [0, 0, *np.maximum(-g, 0)]
        assert linprog([0] * len(x) + [1], np.column_stack([rows, -np.ones(len(rows))]), slack, bounds=box).fun > -1e-3
    assert "limit of iterations" in minimize(problem, "mopg", starts=3, iterations=2).stop_reason


@pytest.mark.parametrize("m", [1, 2, 3])
def test_a_stack_of_points_gets_the_directions_that_each_would_alone(m):
    rng = np.random.default_rng(m)
    gradients, low = rng.integers(-3, 4, (20, m, 4)) * 10.0 ** rng.integers(-4, 4, (20, 1, 1)), -rng.random((20, 4))
    alone = [steepest_direction(*each)[1] for each in zip(gradients, low, low + 1, strict=True)]
    assert steepest_direction(gradients, low, low + 1)[1] == pytest.approx(np.array(alone), rel=1e-6, abs=1e-12)


def test_the_multiplier_of_an_inequality_lets_the_penalty_stay_small():
    # At the optimum x = 3 the multiplier is 6. A penalty alone needs τ = 6 / 1e-6 to come as near.
    problem = Problem(lambda x: [x[0] ** 2, x[0] ** 2 + 1], [(-9, 9)], lambda x: [3 - x[0]], start=[0])
    result = minimize(problem, "augmented-lagrangian", as_published=True, start="given")
    assert result.x.ravel() == pytest.approx([3], abs=1e-3) and result.history.penalty.max() <= 100
    assert [note for note in result.history.note if "multipliers" in note][-1].endswith("is now 6.")
