"""A study's progress and results, filling in as its runs end."""

import time
from pathlib import Path
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from ....analysis import attainment_surface
from ....problems.layout import Output, label
from ....problems.library.titles import titled
from ....runs.studies.results import MEASURES, SOLVED, StudyResults
from ....runs.studies.runner import is_running, set_wanted
from ....runs.studies.verdict import verdict
from ....runs.tables import export
from ...plots import comparison
from ...plots.frames import Axis
from ...ui.layouts import column, row, wrapping
from ...ui.markup import fragment, html, number
from ...ui.widgets import FIELD, Notice, button, download
from ..visit import Visit, address
from .charts import Chart

#: New runs read in one go, and the seconds between redrawings, so that a large study never holds up the page.
_BATCH, _REDRAW_SECONDS = 150, 4
_MEDIAN_RUN = "Median run"


class StudyView:
    def __init__(self, visit: Visit, folder: Path) -> None:
        self._visit, self._folder = visit, folder
        results = self._results = StudyResults(folder)
        self._status, self._verdict, self._grid, self._summary = html(), html(), html(), html()
        self._warnings = Notice()
        self._toggle = button("Stop", lambda _: self._stop_or_continue(), visible=False)
        size = FIELD | {"width": 220, "height": 38, "sizing_mode": "fixed", "margin": (14, 10, 4, 10)}
        self._measure = pmui.Select(
            label="Medians of", options={title: key for key, (title, _) in MEASURES.items()}, **size
        )
        titles = {self._title(problem): problem for problem in results.study.problems}
        self._problem = pmui.Select(label="Problem", options=titles, **size | {"width": 380})
        self._measure.param.watch(lambda event: self._draw_grid(), "value")
        self._kind = pmui.Select(label="Fronts", options=[_MEDIAN_RUN, "Attainment surface"], **size)
        for choice in (self._problem, self._kind):
            choice.param.watch(lambda event: self._draw_problem(), "value")
        self._profiles, self._details = [Chart() for _ in range(5)], [Chart(380) for _ in range(2)]
        files = [
            download("CSV", "results.csv", lambda: export.to_csv(results.table())),
            download(
                "Excel",
                "results.xlsx",
                lambda: export.to_excel({"runs": results.table(), "summary": results.summary()}),
            ),
            download("LaTeX", "summary.tex", lambda: export.to_latex(results.summary())),
        ]
        halves = [
            column(*parts, styles={"flex": "1 1 420px", "min-width": "0"})
            for parts in ((self._measure, self._grid), (self._summary,))
        ]
        self.layout = column(
            row(self._status, self._toggle, *files),
            self._warnings.pane,
            self._verdict,
            wrapping(self._problem, self._kind),
            wrapping(*(plot.layout for plot in self._details)),
            wrapping(*halves, align="flex-start"),
            wrapping(*(plot.layout for plot in self._profiles)),
        )
        self._stale, self._drawn_at = True, 0.0
        self._follow(most=30)
        visit.ticks.every(700, self._follow)

    def _title(self, problem: str) -> str:
        return titled(problem) if self._results.study.problems[problem].library else problem

    def _going(self) -> bool:
        return self._visit.site.launcher.has(self._folder) or is_running(self._folder)

    def _stop_or_continue(self) -> None:
        going = self._going()
        set_wanted(self._folder, not going)
        if not going:
            self._visit.site.launcher.submit(self._folder)

    def _follow(self, most: int = _BATCH) -> None:
        results, going = self._results, self._going()
        changed = results.refresh(most)
        self._warnings.warn(list(results.warnings))
        done, total = len(results.traces) + len(results.failures), len(results.cells)
        state = "Running" if going else "Finished" if done == total else "Loading" if changed else "Stopped"
        place = self._visit.site.launcher.place(self._folder)
        words = (
            f"All cores are busy. This study is number {place} in the queue."
            if place
            else f"{results.study.max_evaluations:,} evaluations a run."
        )
        facts = [f"{len(results.failures)} failed"] if results.failures else []
        self._status.object = fragment("status", state, results.study.name, done, total, facts, words)
        self._toggle.param.update(
            label="Stop" if going else "Do the rest",
            visible=self._visit.owns(results.study.owner) and (going or len(results.traces) < total),
        )
        self._stale |= changed
        if self._stale and (done == total or time.monotonic() - self._drawn_at > _REDRAW_SECONDS):
            with pn.io.hold(freeze=True):
                self._verdict.object = fragment("finding", "Who leads?", verdict(results))
                self._draw_problem()
                self._draw_grid()
                self._draw_profiles()
            self._stale, self._drawn_at = False, time.monotonic()

    def _cell(self, problem: str, solver: str) -> tuple[dict[str, Any], float]:
        results, seeds = self._results, self._results.study.seeds
        cells, values = results.done(problem, solver), results.samples(problem, solver, self._measure.value)
        failures = [
            reason for cell, reason in results.failures.items() if (cell.problem, cell.solver) == (problem, solver)
        ]
        if not (typical := results.median_run(problem, solver, self._measure.value)):
            return {
                "text": "failed" if failures else "·",
                "kind": "bad" if failures else "",
                "hint": "".join(failures[:1]) or "waiting",
            }, np.nan
        median = float(np.median(values))
        text = (
            number(median, 3)
            + (f" ({len(cells)}/{seeds})" if len(cells) < seeds else "")
            + (f", {len(failures)} failed" if failures else "")
        )
        return {
            "text": text,
            "link": address(page="solve", run=f"{self._folder.name}.{typical.number}"),
            "hint": "".join(failures[:1]),
        }, median

    def _draw_grid(self) -> None:
        study, rows = self._results.study, []
        for problem in study.problems:
            cells, medians = zip(*(self._cell(problem, solver) for solver in study.solvers), strict=True)
            best = (max if MEASURES[self._measure.value][1] else min)(
                (value for value in medians if np.isfinite(value)), default=None
            )
            rows.append(
                [
                    self._title(problem),
                    *(
                        cell | ({"kind": "best"} if value == best else {})
                        for cell, value in zip(cells, medians, strict=True)
                    ),
                ]
            )
        note = "The best of each row is bold. A click on a number opens its median run."
        self._grid.object = fragment("table", "", ["problem", *study.solvers], rows, note, scroll=True)

    def _draw_profiles(self) -> None:
        results, names = self._results, list(self._results.study.solvers)
        summary = results.summary()
        if not len(summary):
            self._summary.object = fragment(
                "text", "The summary and the profiles appear when all runs of a problem have ended.", quiet=True
            )
            return
        rows = [
            [f"{measure}: {solver}", number(median, 3), f"{share:.0%}", "leader" if p != p else number(p, 2)]
            for measure, solver, median, share, p in summary.to_numpy()
        ]
        note = "Wilcoxon's rank test, corrected by Holm's method; a p below 0.05 suggests a real difference."
        self._summary.object = fragment(
            "table", "Over all problems", ["", *summary.columns[2:]], rows, note, scroll=True
        )
        for plot, (key, (title, _)) in zip(self._profiles, MEASURES.items(), strict=False):
            across = "within this factor τ of the best"
            plot.show(comparison.profile(*results.profile(key), names, f"Performance profile: {title}", across, True))
        title = f"Data profile: {SOLVED:.0%} of the best hypervolume"
        self._profiles[-1].show(
            comparison.profile(*results.data_profile(), names, title, "evaluations / (n + 1)", False)
        )

    def _draw_problem(self) -> None:
        results, problem = self._results, self._problem.value
        objectives = results.objectives(problem) or (Output("first objective"), Output("second objective"))
        signs, axes = (
            [-1 if each.maximize else 1 for each in objectives[:2]],
            [Axis(label(each)) for each in objectives],
        )
        typical = {solver: results.median_run(problem, solver) for solver in results.study.solvers}
        found = {solver: results.traces[cell].front[:, :2] * signs for solver, cell in typical.items() if cell}
        if attained := self._kind.value != _MEDIAN_RUN and len(objectives) == 2:
            fronts = {
                solver: [results.traces[cell].front for cell in results.done(problem, solver)] for solver in found
            }
            found = {solver: attainment_surface(each) * signs for solver, each in fronts.items()}
        title = "What half of the seeds attain" if attained else "The front of each solver's median run"
        if len(objectives) > 2:
            title += ", in the first two objectives"
        self._kind.visible = len(objectives) == 2
        found = {solver: found.get(solver, np.empty((0, 2))) for solver in typical}
        self._details[0].show(comparison.fronts(found, title, *axes[:2], stairs=attained))
        curves = {solver: (results.checkpoints, results.curves(problem, solver)) for solver in results.study.solvers}
        self._details[1].show(comparison.bands(curves, "Hypervolume: median and range over the seeds", "hypervolume"))
