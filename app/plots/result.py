"""A finished search in a notebook: the plots of the Solve page, as one HoloViews layout."""

import sys
import textwrap
from typing import Any

import holoviews as hv

from ...problems import InputError
from ...runs.progress_curves import ProgressSeries
from ...solvers import Result
from ...solvers.record.result import iterations_of, record_of, step_meaning_of
from . import options
from .front import View, front
from .layers import Element
from .progress import history
from .run_snapshot import moment_of
from .space import box_of, decision_space
from .static_images import inline_svg, picture

_WIDTH, _LARGE, _SMALL, _TITLE_LENGTH = 450, 380, 260, 58


def _sized(figure: Element, height: int) -> Element:
    return figure.opts(backend="bokeh", responsive=False, width=_WIDTH, height=height)


def front_as_svg(result: Result) -> str:
    record = record_of(result)
    layers = {"non-dominated": moment_of(record).layers["non-dominated"]}
    return inline_svg(picture(lambda: front(record, layers, View()), "svg"))


def plot_result(result: Any) -> Element:
    if not isinstance(result, Result):
        raise InputError(f"plot takes a Result, not {type(result).__name__}")
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell and not getattr(hv.extension, "_loaded", False):
        hv.extension("bokeh", logo=False)
    options.load("matplotlib")
    record = record_of(result)
    moment, names = moment_of(record), {"non-dominated": "non-dominated"}
    large = [front(record, moment.layers, View(), names=names, title="The front")]
    if len(record.layout.objectives) > 2:
        large.append(front(record, moment.layers, View(parallel=True), title="All objectives"))
    if len(record.layout.variables) == 2:
        large.append(decision_space(record, moment.layers, box_of(record), None, title="Decision space"))
    small = [
        history(found, moment, len(record), title=f"{found.question}\n{textwrap.fill(found.answer, _TITLE_LENGTH)}")
        for found in ProgressSeries(record, step_meaning_of(result)).findings(iterations_of(result))
    ]
    plots = [*(_sized(plot, _LARGE) for plot in large), *(_sized(plot, _SMALL) for plot in small)]
    layout: Any = hv.Layout(plots).cols(2).opts(backend="bokeh", shared_axes=False, merge_tools=False)
    return layout.opts(
        backend="matplotlib", shared_axes=False, sublabel_format="", fig_inches=7, vspace=0.35, hspace=0.3
    )
