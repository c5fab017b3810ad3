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
from paretoscope.app.plots.elements import frame_of
from paretoscope.app.plots.moment import moment_of
from paretoscope.app.plots.still import picture
from paretoscope.problems import InputError, Problem, get_problem
from paretoscope.problems.library import CATALOGUE
from paretoscope.problems.library.titles import TITLES
from paretoscope.runs.progress import Progress
from paretoscope.solvers import list_solvers, minimize
from paretoscope.solvers.record.result import iterations_of, record_of


def plots_of(result):
    return {frame_of(each).name: each for each in reversed(list(plot(result)))}


def layer(figure, label):
    return next(each for each in figure if each.label == label)


def findings_of(result):
    return {found.name: found for found in Progress(record_of(result), "Step size").findings(iterations_of(result))}


@pytest.mark.parametrize("solver", list_solvers())
def test_every_solvers_result_is_drawn_with_its_front(solver):
    result = minimize(get_problem("BNH"), solver, max_evaluations=150)
    plots = plots_of(result)
    assert {"front", "decision", "feasible", "step", "hypervolume"} <= plots.keys()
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
    record, panel = record_of(minimize(get_problem("BNH"), max_evaluations=20)), FrontPanel(print, print)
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
    assert "feasible" not in found and (np.diff(found["hypervolume"].line.values) >= 0).all()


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
    assert (
        f"at evaluation {first + 1}," in found["violation"].answer
        and "Broken most so far: g2." in found["feasible"].answer
    )
    assert found["violation"].line.values == pytest.approx(np.minimum.accumulate(needs[:first]))
    assert found["feasible"].line.values[-1] == np.mean(np.array(needs[-20:]) == 0)


def test_every_problem_has_a_title_and_a_thumbnail():
    assert TITLES.keys() == CATALOGUE.keys()
    sheet = imread(io.BytesIO(files(assets).joinpath("thumbnails.png").read_bytes()))[..., 3]
    rows = -(-len(CATALOGUE) // TILES_IN_A_ROW)
    inked = sheet.reshape(rows, -1, TILES_IN_A_ROW, sheet.shape[1] // TILES_IN_A_ROW).any(axis=(1, 3)).ravel()
    assert inked[: len(CATALOGUE)].all() and not inked[len(CATALOGUE) :].any()
