"""A finished search in a notebook: the plots of the Solve page, as one HoloViews layout."""

import textwrap
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np

from ...problems import InputError, Problem
from ...runs.progress_curves import ProgressSeries
from ...solvers import Result
from ...solvers.progress_line import kernel_shell
from ...solvers.record.evaluations import Evaluations
from ...solvers.record.result import iterations_of, model_access_of, record_of, step_meaning_of
from . import options
from .front import View, front
from .layers import Element
from .notebook_output import image_address, load_libraries, part, plot_output
from .progress import history
from .run_snapshot import moment_of
from .space import Landscape, box_of, decision_space, landscape, survey

_WIDTH, _LARGE, _SMALL, _TITLE_LENGTH = 450, 400, 260, 52


def _sized(figure: Element, height: int) -> Element:
    return figure.opts(backend="bokeh", responsive=False, width=_WIDTH, height=height)


def front_as_image(result: Result) -> str:
    record = record_of(result)
    layers = {"non-dominated": moment_of(record).layers["non-dominated"]}
    return part("picture", image_address(lambda: front(record, layers, View())), "The front")


def _true_front(record: Evaluations, problem: Problem | None, wanted: Any) -> np.ndarray | None:
    """In the user's direction."""
    if wanted is False:
        return None
    if wanted is None or wanted is True:
        known = problem.about.front if problem and not record.layout.eased else None
        if wanted and not known:
            raise InputError("the true front of this problem is not known: give its points as true_front=")
        return known() if known else None
    count = len(record.layout.objectives)
    try:
        points = np.asarray(wanted.f if isinstance(wanted, Result) else wanted, dtype=float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape[-1] != count:
        raise InputError(f"true_front needs a row for each point, with its {count} objectives")
    return points


def _contours(record: Evaluations, problem: Problem | None, wanted: bool | None) -> Landscape | None:
    has_two = len(record.layout.variables) == 2
    if wanted and not has_two:
        raise InputError(f"contours need two variables, and this problem has {len(record.layout.variables)}")
    if wanted and not problem:
        raise InputError("contours need the model, which this result does not have")
    if not (problem and has_two) or wanted is False or (wanted is None and problem.model.runs_user_code):
        return None
    box = box_of(record)
    return landscape(survey(problem.laid_out_as(record.layout), box), box)


def result_layout(result: Any, true_front: Any = None, contours: bool | None = None) -> Element:
    if not isinstance(result, Result):
        raise InputError(f"plot takes a Result, not {type(result).__name__}")
    options.load("matplotlib")
    record, access = record_of(result), model_access_of(result)
    problem = access.problem() if access else None
    known, ground = _true_front(record, problem, true_front), _contours(record, problem, contours)
    moment = moment_of(record)
    large = [front(record, moment.layers, View(), known=known, legend="bottom", title="The front")]
    if len(record.layout.objectives) > 2:
        large.append(front(record, moment.layers, View(parallel=True), title="All objectives"))
    if len(record.layout.variables) == 2:
        title = "Decision space" + ", with the objectives' contours" * bool(ground and ground.contours)
        large.append(decision_space(record, moment.layers, box_of(record), ground, title=title))
    small = [
        history(found, moment, len(record), title=f"{found.question}\n{textwrap.fill(found.answer, _TITLE_LENGTH)}")
        for found in ProgressSeries(record, step_meaning_of(result)).findings(iterations_of(result))
    ]
    plots = [*(_sized(plot, _LARGE) for plot in large), *(_sized(plot, _SMALL) for plot in small)]
    layout: Any = hv.Layout(plots).cols(2).opts(backend="bokeh", shared_axes=False, merge_tools=False)
    return layout.opts(
        backend="matplotlib", shared_axes=False, sublabel_format="", fig_inches=7, vspace=0.35, hspace=0.3
    )


def plot_result(result: Any, true_front: Any, contours: bool | None) -> Element:
    layout = result_layout(result, true_front, contours)
    if kernel_shell() and hv.Store.current_backend == "bokeh":
        # The parts of the layout are shown by HoloViews, and need the libraries too.
        load_libraries()
        vars(layout)["_repr_mimebundle_"] = partial(plot_output, layout)
    return layout
