"""A study's progress and results, filling in as its runs end."""

import time
from pathlib import Path
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from ....analysis import attainment_surface
from ....problems import InputError
from ....problems.layout import Output, label
from ....problems.library.titles import titled
from ....runs.studies.plan import load_study
from ....runs.studies.results import MEASURES, SOLVED, StudyResults
from ....runs.studies.runner import is_running, set_wanted
from ....runs.studies.verdict import verdict
from ....solvers.record import home
from ...plots import comparison
from ...plots.frames import Axis
from ...plots.live import TiledPlot
from ...ui.downloads import download
from ...ui.interactive import Download, Interactive
from ...ui.layouts import column, wrapping
from ...ui.markup import fragment, html, number, sentence
from ...ui.widgets import FIELD, Notice
from ..visit import Visit, address
from . import part

#: New runs read in one go, and the seconds between redrawings, so that a large study never holds up the page.
_BATCH, _REDRAW_SECONDS = 150, 4
_MEDIAN_RUN = "Median run"


class StudyView:
    def __init__(self, visit: Visit, folder: Path) -> None:
        self._visit, self._folder = visit, folder
        results = self._results = StudyResults(folder)
        self._status = html(styles={"flex": "1 1 400px"})
        self._verdict, self._grid, self._summary = html(), html(), html()
        self._warnings = Notice()
        actions = {"stop": self._stop, "continue": self._continue, "download": self._download}
        self._buttons = Interactive(actions, sizing_mode=None, align="center")
        size = FIELD | {"margin": (14, 10, 4, 10), "max_width": 220, "styles": {"flex": "1 1 160px"}}
        self._measure = pmui.Select(
            label="Medians of", options={title: key for key, (title, _) in MEASURES.items()}, **size | {"styles": {}}
        )
        titles = {self._title(problem): problem for problem in results.study.problems}
        self._problem = pmui.Select(label="Problem", options=titles, **size | {"max_width": 380})
        self._measure.param.watch(lambda event: self._draw_grid(), "value")
        self._kind = pmui.Select(label="Fronts", options=[_MEDIAN_RUN, "Attainment surface"], **size)
        for choice in (self._problem, self._kind):
            choice.param.watch(lambda event: self._draw_problem(), "value")
        self._profiles, self._details = [TiledPlot() for _ in range(5)], [TiledPlot(380) for _ in range(2)]
        halves = [
            column(*parts, styles={"flex": "1 1 420px", "min-width": "0"})
            for parts in ((self._measure, self._grid), (self._summary,))
        ]
        self.layout = column(
            wrapping(self._status, self._buttons),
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

    def _require_own(self) -> None:
        if not self._visit.owns(self._results.study.owner):
            raise InputError("this study was shared with you, and only its owner can change it")
        home.study_folder(self._folder.name)

    def _stop(self, *_: Any) -> None:
        self._require_own()
        set_wanted(self._folder, False)

    def _continue(self, *_: Any) -> None:
        self._require_own()
        set_wanted(self._folder, True)
        if not self._going():
            self._visit.site.launcher.submit(self._folder)

    def _download(self, name: str, _: Any) -> Download:
        results = self._results
        if name.endswith(".tex"):
            return download(name, summary=results.summary())
        return download(name, runs=results.table(), summary=results.summary())

    def _follow(self, most: int = _BATCH) -> None:
        try:
            name = load_study(self._folder).name
        except InputError as error:
            self._status.object = fragment("notice", sentence(str(error)), "error")
            return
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
        self._status.object = fragment("status", state, name, done, total, facts, words)
        steering = "stop" if going else "continue" if len(results.traces) < total else ""
        self._buttons.html = part("study_buttons", steering if self._visit.owns(results.study.owner) else "")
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
