"""Runs that share their objectives on top of each other, live if they are still going."""

from typing import Any

import numpy as np

from ....analysis.indicators import measure_fronts, shared_scale
from ....problems import InputError
from ....problems.errors import joined
from ....problems.layout import label
from ....runs.hypervolume_history import FrontHistory
from ....runs.run import Run
from ....solvers.record.column_formats import columns_of
from ...plots import comparison
from ...plots.axes import Axis
from ...plots.layers import Element
from ...plots.live import TiledPlot
from ...plots.run_snapshot import thinned
from ...ui.html_forms import Interactive
from ...ui.layouts import column, row, wrapping
from ...ui.markup import fragment, html, number
from ...ui.one_update import one_update
from ...ui.widgets import Notice, axis_selects
from ..figure_download import FigureDownload
from ..visit import Visit, address
from . import part

_MEASURES = {"hypervolume": "hypervolume", "purity": "purity", "gamma": "Γ", "delta": "Δ", "igd_plus": "IGD+"}


def _per_iteration(runs: dict[str, Run], field: str) -> dict[str, tuple[Any, np.ndarray]]:
    """For each run, the curve of a field of its iterations, where that is above 0."""
    curves = {}
    for name, run in runs.items():
        steps = [run.iterations[k] for k in thinned(np.arange(len(run.iterations)), 300)]
        steps = [step for step in steps if getattr(step, field) > 0]
        curves[name] = [step.evaluations for step in steps], np.array([[getattr(step, field) for step in steps]])
    return curves


def _require_the_same_objectives(runs: list[Run]) -> None:
    aims = {
        ", ".join(f"{label(each)}{' maximized' * each.maximize}" for each in run.layout.objectives): run.heading
        for run in runs
        if run.layout.complete
    }
    if len(aims) > 1:
        found = "; ".join(f"{name} has {words}" for words, name in aims.items())
        raise InputError(f"runs can be overlaid if they have the same objectives, in the same units and order: {found}")


def _names(runs: list[Run]) -> list[str]:
    """The names that the person has given, or else what tells the runs apart."""
    traits = [
        [
            run.title,
            *(f"{column.title} {column.demand}" for column in columns_of(run.layout) if column.output),
            *(f"{v.name} {v.lower:g} to {v.upper:g}" for v in run.layout.variables if not v.choices),
            run.solver,
        ]
        for run in runs
    ]
    is_one_problem = len({run.title for run in runs}) == 1
    own = [[each for each in mine if not all(each in other for other in traits)] for mine in traits]
    names = [
        run.name or ", ".join(mine[: 2 if is_one_problem else 1]) or run.solver
        for run, mine in zip(runs, own, strict=True)
    ]
    return [name if names.count(name) == 1 else f"{k}. {name}" for k, name in enumerate(names, 1)]


class Overlay:
    def __init__(self, visit: Visit, run_ids: list[str]) -> None:
        self._visit = visit
        self._ids = run_ids
        self._notice = Notice()
        runs = [visit.open_run(run_id) for run_id in run_ids[:12]]
        _require_the_same_objectives(runs)
        self._runs = dict(zip(_names(runs), runs, strict=True))
        self._histories = {name: FrontHistory(run.record) for name, run in self._runs.items()}
        self._plots = [TiledPlot() for _ in range(4)]
        self._table = html()
        objectives = runs[0].layout.objectives
        self._axes = axis_selects(objectives, self._draw, visible=len(objectives) > 2)
        self._stop = Interactive({"stop": self._halt}, html=part("race_buttons"), sizing_mode=None, align="center")
        heading = html(
            fragment("heading", f"{joined(dict.fromkeys(run.title for run in runs), most=3)}: {len(runs)} runs")
        )
        plots = wrapping(*(plot.layout for plot in self._plots))
        top = row(heading, *self._axes, self._stop, FigureDownload("overlay", self._figures).form)
        self.layout = column(top, self._notice.pane, self._table, plots)
        self._draw()
        visit.ticks.every(800, self._follow)

    def _figures(self) -> list[Element]:
        return [figure for plot in self._plots if plot.layout.visible for figure in plot.figures]

    def _halt(self, *_: Any) -> None:
        for run in [run for run in self._runs.values() if run.active]:
            self._visit.stop(run)

    def _follow(self) -> None:
        if going := [run for run in self._runs.values() if run.active]:
            with self._notice.catching(), one_update():
                for run in going:
                    run.refresh()
                self._draw()

    def _draw(self) -> None:
        runs = self._runs
        axes = [axis.value for axis in self._axes]
        fronts = [run.record.minimized(run.record.front()) for run in runs.values()]
        measures = measure_fronts(fronts)
        scale = shared_scale(fronts)
        rows = [
            [
                name,
                {"text": run.status.state, "link": address(page="solve", run=run_id)},
                f"{run.record.paid:,}",
                f"{len(front):,}",
                *(number(measures[key][k], 3) for key in _MEASURES),
            ]
            for k, ((name, run), run_id, front) in enumerate(zip(runs.items(), self._ids, fronts, strict=False))
        ]
        note = "All on the scale of the joint front. Higher is better for hypervolume and purity, lower for the others."
        header = ["run", "state", "evaluations", "front", *_MEASURES.values()]
        self._table.object = fragment("table", "", header, rows, note)
        self._stop.visible = any(run.active for run in runs.values())
        points = {
            name: run.record.y[run.record.front()][:, axes] if len(front) else front
            for (name, run), front in zip(runs.items(), fronts, strict=True)
        }
        volumes = {name: history.hypervolumes(*scale) for name, history in self._histories.items()}
        curves = {name: (x, np.array([y])) for name, (x, y) in volumes.items()}
        steps = _per_iteration(runs, "step_size")
        violations = _per_iteration(runs, "violation")
        figures = [
            comparison.fronts(points, "Fronts", *(Axis(list(self._axes[0].options)[k]) for k in axes)),
            comparison.bands(curves, "Hypervolume", "share of the reference box"),
            comparison.bands(steps, "Step size, or a population's spread", "step", log_y=True),
            comparison.bands(violations, "Violation, where there is any", "violation", log_y=True),
        ]
        for plot, figure in zip(self._plots, figures, strict=True):
            plot.show(figure)
        self._plots[-1].layout.visible = any(run.layout.all_constraints for run in runs.values())
