"""The plots as HoloViews elements, and the sentences that go with them."""

import gc
import io
import re
import weakref
from importlib.resources import files
from pathlib import Path

import holoviews as hv
import moocore
import numpy as np
import pytest
from matplotlib.image import imread
from paretoscope import assets
from paretoscope.app import plot
from paretoscope.app.pages.cards import TILES_IN_A_ROW
from paretoscope.app.pages.solve.front_panel import FrontPanel
from paretoscope.app.pages.solve.setup import OPENING
from paretoscope.app.plots.front import View, front
from paretoscope.app.plots.layers import frame_of
from paretoscope.app.plots.run_snapshot import moment_of
from paretoscope.app.plots.space import box_of, landscape, survey
from paretoscope.app.plots.static_images import picture
from paretoscope.problems import InputError, Problem, get_problem
from paretoscope.problems.library import CATALOGUE
from paretoscope.problems.library.titles import TITLES
from paretoscope.problems.loading import problem_from_spec
from paretoscope.runs.progress_curves import ProgressSeries
from paretoscope.solvers import list_solvers, minimize
from paretoscope.solvers.record.evaluations import Evaluations
from paretoscope.solvers.record.result import iterations_of, record_of


def plots_of(result):
    return {frame_of(each).name: each for each in reversed(list(plot(result)))}


def layer(figure, label):
    return next(each for each in figure if each.label == label)


def findings_of(result):
    return {
        found.name: found for found in ProgressSeries(record_of(result), "Step size").findings(iterations_of(result))
    }


@pytest.mark.parametrize("solver", list_solvers())
def test_every_solvers_result_is_drawn_with_its_front(solver):
    result = minimize(get_problem("BNH"), solver, max_evaluations=150)
    plots = plots_of(result)
    assert {"front", "decision", "violation", "step", "hypervolume"} <= plots.keys()
    assert sorted(layer(plots["front"], "non-dominated").array([0, 1]).tolist()) == sorted(result.f.tolist())
    assert sorted(layer(plots["decision"], "non-dominated").array([0, 1]).tolist()) == sorted(result.x.tolist())


@pytest.mark.parametrize("name", ["TNK", "RE41"])
def test_both_back_ends_draw_the_same_object(name):
    result = minimize(get_problem(name), max_evaluations=150)
    drawn = hv.render(plot(result), backend="bokeh").select({"name": "non-dominated"})
    assert len(result.f) in [len(layer.data_source.data["x"]) for layer in drawn]
    assert b"Is more budget worth it?" in picture(lambda: plot(result), "svg")
    assert hv.Store.current_backend == "bokeh"


def test_holoviews_does_not_keep_a_closed_page_alive():
    record, panel = record_of(minimize(get_problem("BNH"), max_evaluations=20)), FrontPanel(print, print, "")
    panel.open(record, None)
    panel.show(moment_of(record))
    panel.plot.pane._cleanup(panel.plot.pane.get_root())
    kept = weakref.ref(panel.plot)
    del panel
    gc.collect()
    assert kept() is None


def test_only_a_result_can_be_plotted():
    with pytest.raises(InputError, match="not list"):
        plot([[1, 2]])


def test_no_figure_is_made_without_holoviews():
    sources = list((Path(__file__).parent.parent / "app").rglob("*.py"))
    forbidden = re.compile(r"bokeh\.plotting|ColumnDataSource|Figure\(|subplots\(")
    assert sources and not [path for path in sources if forbidden.search(path.read_text("utf-8"))]


def test_the_hypervolume_never_falls_though_a_large_front_is_thinned():
    found = findings_of(minimize(get_problem("RE41"), "nsga2", max_evaluations=6000))
    assert "violation" not in found and (np.diff(found["hypervolume"].line.values) >= 0).all()


def test_the_gain_of_the_last_fifth_is_that_of_the_true_hypervolume():
    result = minimize(get_problem("ZDT1", n=5), "nsga2", max_evaluations=1000)
    ideal, span, f = result.f.min(axis=0), np.ptp(result.f, axis=0), record_of(result).y
    before, after = (moocore.hypervolume((rows - ideal) / span, ref=[1.1, 1.1]) for rows in (f[:800], f))
    [said] = re.findall(r"added ([\d.]+) %", findings_of(result)["hypervolume"].answer)
    assert float(said) == pytest.approx(100 * (after / before - 1), rel=0.1)


def test_feasibility_is_told_from_the_evaluations():
    def model(x):
        needs.append(max(1.8 - x.sum(), 0))
        return [x[0], x[1]], [x[0] - 2, 1.8 - x.sum()]

    needs = []
    result = minimize(Problem.from_blackbox(model, [(0, 1)] * 2), "nsga2", max_evaluations=400, seed=2)
    found, first = findings_of(result), needs.index(0)
    violation = found["violation"]
    assert violation.least.values == pytest.approx(np.minimum.accumulate(needs[: first + 1]))
    assert violation.detail.values == pytest.approx(np.array(needs)[violation.detail.evaluations.astype(int) - 1])
    assert found["feasible"].line.values[-1] == np.mean(np.array(needs[-20:]) == 0)
    assert f"at evaluation {first + 1}." in violation.answer and "Broken most so far: g2." in found["feasible"].answer


def test_zero_has_a_place_of_its_own_below_every_violation():
    result = minimize(get_problem("TNK"), "nsga2", max_evaluations=300)
    figure, violation = plots_of(result)["violation"], record_of(result).violation
    broken, zeros = layer(figure, "broken").array([0, 1]), layer(figure, "at zero").array([0, 1])
    assert broken[:, 1].tolist() == violation[broken[:, 0].astype(int) - 1].tolist()
    below, above = (layer(figure, name).array([0, 1])[:, 0].astype(int) - 1 for name in ("far below", "far above"))
    assert len(broken) + len(below) + len(above) == (violation > 0).sum()
    assert (
        violation[below].max(initial=0) < broken[:, 1].min()
        and violation[above].min(initial=np.inf) > broken[:, 1].max()
    )
    assert zeros[:, 0].tolist() == (np.flatnonzero(violation == 0) + 1).tolist()
    assert 0 < zeros[0, 1] == layer(figure, "extent").range("y")[0] < broken[:, 1].min() / 2
    assert hv.render(figure, backend="matplotlib").axes[0].get_yticklabels()[0].get_text() == "0"


@pytest.mark.parametrize("solver", ["auto", "dms"])
def test_the_violation_of_proposals_is_one_that_the_constraint_returned(solver):
    def too_small(x):
        returned.append(1000 * (0.5 - x[0] * x[1]))
        return [returned[-1]]

    returned = []
    problem = Problem(lambda x: [x[0], x[1]], [(0, 1)] * 2, constraints=too_small)
    proposed = findings_of(minimize(problem, solver, max_evaluations=40))["violation"].proposed.values
    assert len(proposed) and all(np.isclose(returned, value, rtol=1e-9, atol=0).any() for value in proposed)


def test_in_the_opening_example_the_violation_falls_and_the_steps_shrink():
    problem = get_problem(OPENING["problem"])
    result = minimize(problem, OPENING["solver"], max_evaluations=int(OPENING["budget"]))
    found = findings_of(result)
    for name in ("violation", "step"):
        assert found[name].line.values[-1] < found[name].line.values[0] / 5
    violations = np.array([np.maximum(problem.evaluate(x).g, 0).sum() for x in record_of(result).x])
    parts = np.array_split(violations[violations > 0], 5)
    assert np.median(parts[-1]) < np.median(parts[0]) / 5
    assert "fell" in found["violation"].answer and "smaller" in found["step"].answer


def test_a_solver_that_evaluates_only_feasible_designs_shows_the_violation_of_its_proposals():
    result = minimize(get_problem("CRE22"), "auto", max_evaluations=300)
    found = findings_of(result)
    assert list(found) == ["violation", "step", "hypervolume"] and not record_of(result).violation.any()
    assert set(found["violation"].line.values) <= set(found["violation"].proposed.values)
    assert len(found["violation"].line.values) and "proposals" in found["violation"].answer


def test_a_violation_that_does_not_fall_is_not_said_to():
    problem = Problem.from_blackbox(lambda x: ([x[0], -x[0]], [2.0]), [(0, 1)])
    found = findings_of(minimize(problem, "nsga2", max_evaluations=100))["violation"]
    assert set(found.line.values) == {2}
    assert "was 2 at first, and 2 lately" in found.answer


def mixed_problem(kind, other=None):
    variables = {"kind": kind, "size": other or {"min": 0, "max": 1}}
    return problem_from_spec({"variables": variables, "minimize": {"low": "size", "high": "1 - size"}})


@pytest.mark.filterwarnings("ignore:No objective or constraint depends on kind")
@pytest.mark.parametrize(
    ("kind", "labels"),
    [
        ({"choices": ["steel", "oak", "glass"]}, ["steel", "oak", "glass"]),
        ({"boolean": True}, ["no", "yes"]),
        ({"min": 1, "max": 3, "integer": True}, ["1", "2", "3"]),
        ({"values": [0.5, 2, 7]}, ["0.5", "2", "7"]),
    ],
)
def test_an_axis_has_ticks_only_at_what_its_variable_can_be(kind, labels):
    result = minimize(mixed_problem(kind), "nsga2", max_evaluations=200)
    record = record_of(result)
    on_the_front = front(record, moment_of(record).layers, View(across=2))
    for figure in (plots_of(result)["decision"], on_the_front):
        axes = hv.render(figure, backend="matplotlib").axes[0]
        low, high = axes.get_xlim()
        assert [text.get_text() for text in axes.get_xticklabels() if low <= text.get_position()[0] <= high] == labels


@pytest.mark.filterwarnings("ignore:No objective or constraint depends on kind")
def test_a_colour_bar_and_a_tooltip_name_the_choices():
    record = record_of(minimize(mixed_problem({"choices": ["steel", "oak"]}), "nsga2", max_evaluations=200))
    figure = front(record, moment_of(record).layers, View(coloured=2))
    [bar] = hv.render(figure, backend="bokeh").right
    assert bar.ticker.ticks == [0, 1] and list(bar.major_label_overrides.values()) == ["steel", "oak"]
    assert set(layer(figure, "non-dominated").dimension_values("c2")) == {"steel", "oak"}
    assert b"oak" in picture(lambda: front(record, moment_of(record).layers, View(coloured=2)), "svg")


def ground_of(problem):
    box = box_of(Evaluations(problem.layout))
    return landscape(survey(problem, box), box)


def test_no_contour_runs_from_one_choice_to_the_next():
    choice = {"choices": ["steel", "oak", "glass"]}
    marks = ground_of(mixed_problem(choice)).layers[0].array().reshape(-1, 3, 2)
    start, end = marks[:, 0], marks[:, 1]
    assert start[:, 0].round().tolist() == end[:, 0].round().tolist()
    assert set(start[:, 0].round()) == {0, 1, 2}
    assert not ground_of(mixed_problem(choice, {"min": 0, "max": 4, "integer": True})).layers


def test_every_problem_has_a_title_and_a_thumbnail():
    assert TITLES.keys() == CATALOGUE.keys()
    sheet = imread(io.BytesIO(files(assets).joinpath("thumbnails.png").read_bytes()))[..., 3]
    rows = -(-len(CATALOGUE) // TILES_IN_A_ROW)
    inked = sheet.reshape(rows, -1, TILES_IN_A_ROW, sheet.shape[1] // TILES_IN_A_ROW).any(axis=(1, 3)).ravel()
    assert inked[: len(CATALOGUE)].all() and not inked[len(CATALOGUE) :].any()
