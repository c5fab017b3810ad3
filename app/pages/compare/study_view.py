"""A study's progress and results, filling in as its runs end."""

import time
from pathlib import Path
from typing import Any

import numpy as np

from ....problems import InputError
from ....problems.library.titles import titled
from ....runs.latex_export import to_latex
from ....runs.studies.plan import load_study
from ....runs.studies.results import MEASURES, StudyResults, verdict
from ....runs.studies.runner import set_wanted
from ....solvers.record import data_folder
from ....solvers.record.column_formats import UNKNOWN_OBJECTIVES
from ...plots.layers import Element
from ...plots.live import TiledPlot
from ...ui.download_columns import download
from ...ui.html_forms import Download, Interactive
from ...ui.layouts import column, wrapping
from ...ui.markup import fragment, html, number, sentence
from ...ui.one_update import one_update
from ...ui.widgets import Notice, select
from ..figure_download import FigureDownload
from ..visit import Visit, address
from . import part
from .study_figures import problem_figures, profiles

#: New runs read in one go, and the seconds between redrawings, so that a large study never holds up the page.
_BATCH, _REDRAW_SECONDS = 150, 4
_MEDIAN_RUN = "Median run"


class StudyView:
    def __init__(self, visit: Visit, folder: Path) -> None:
        self._visit = visit
        self._folder = folder
        self._results = StudyResults(folder)
        self._study = self._results.study
        self._status = html(styles={"flex": "1 1 400px"})
        self._verdict = html()
        self._grid = html()
        self._summary = html()
        self._warnings = Notice()
        actions = {"stop": self._stop, "continue": self._continue, "download": self._download}
        self._buttons = Interactive(actions, sizing_mode=None, align="center")
        size = {"margin": (14, 10, 4, 10), "max_width": 220}
        flexible = size | {"styles": {"flex": "1 1 160px"}}
        measures = {title: key for key, (title, _) in MEASURES.items()}
        problems = {self._title(problem): problem for problem in self._study.problems}
        self._measure = select("Medians of", measures, self._draw_grid, **size)
        self._problem = select("Problem", problems, self._draw_problem, **flexible | {"max_width": 380})
        self._kind = select("Fronts", [_MEDIAN_RUN, "Attainment surface"], self._draw_problem, **flexible)
        self._profiles = [TiledPlot() for _ in range(5)]
        self._details = [TiledPlot(380) for _ in range(2)]
        halves = [
            column(*parts, styles={"flex": "1 1 420px", "min-width": "0"})
            for parts in ((self._measure, self._grid), (self._summary,))
        ]
        self.layout = column(
            wrapping(self._status, self._buttons, FigureDownload("study", self._figures).form),
            self._warnings.pane,
            self._verdict,
            wrapping(self._problem, self._kind),
            wrapping(*(plot.layout for plot in self._details)),
            wrapping(*halves, align="flex-start"),
            wrapping(*(plot.layout for plot in self._profiles)),
        )
        self._stale = True
        self._drawn_at = 0.0
        self._follow(most=30)
        visit.ticks.every(700, self._follow)

    def _title(self, problem: str) -> str:
        return titled(problem) if self._study.problems[problem].library else problem

    def _require_own(self) -> None:
        """Raise `InputError` unless the study is the visitor's, and is still there."""
        self._visit.require_own(self._study)
        data_folder.study_folder(self._folder.name)

    def _stop(self, *_: Any) -> None:
        self._require_own()
        set_wanted(self._folder, False)

    def _continue(self, *_: Any) -> None:
        self._require_own()
        set_wanted(self._folder, True)
        if not self._visit.is_going(self._folder):
            self._visit.launcher.submit(self._folder)

    def _download(self, name: str, _: Any) -> Download:
        results = self._results
        if name.endswith(".tex"):
            return Download(name, to_latex(results.summary()))
        return download(name, runs=results.table(), summary=results.summary())

    def _follow(self, most: int = _BATCH) -> None:
        try:
            name = load_study(self._folder).name
        except InputError as error:
            self._status.object = fragment("notice", sentence(str(error)), "error")
            return
        results = self._results
        going = self._visit.is_going(self._folder)
        changed = results.refresh(most)
        self._warnings.warn(list(results.warnings))
        done = len(results.traces) + len(results.failures)
        total = len(results.cells)
        state = "Running" if going else "Finished" if done == total else "Loading" if changed else "Stopped"
        words = f"{self._study.max_evaluations:,} evaluations a run."
        if place := self._visit.launcher.place(self._folder):
            words = f"All cores are busy. This study is number {place} in the queue."
        facts = [f"{len(results.failures)} failed"] if results.failures else []
        self._status.object = fragment("status", state, name, done, total, facts, words)
        steering = "stop" if going else "continue" if len(results.traces) < total else ""
        self._buttons.html = part("study_buttons", steering if self._visit.owns(self._study.owner) else "")
        self._stale |= changed
        if self._stale and (done == total or time.monotonic() - self._drawn_at > _REDRAW_SECONDS):
            with one_update():
                self._verdict.object = fragment("finding", "Who leads?", verdict(results))
                self._draw_problem()
                self._draw_grid()
                self._draw_profiles()
            self._stale = False
            self._drawn_at = time.monotonic()

    def _cell(self, problem: str, solver: str) -> tuple[dict[str, Any], float]:
        """A cell of the grid, and the median that it shows."""
        results, measure = self._results, self._measure.value
        failures = [why for cell, why in results.failures.items() if (cell.problem, cell.solver) == (problem, solver)]
        hint = failures[0] if failures else ""
        if not (typical := results.median_run(problem, solver, measure)):
            cell = {"text": "failed", "kind": "bad"} if failures else {"text": "·"}
            return cell | {"hint": hint or "waiting"}, np.nan
        median = float(np.median(results.samples(problem, solver, measure)))
        text = number(median, 3)
        if (done := len(results.done(problem, solver))) < self._study.seeds:
            text += f" ({done}/{self._study.seeds})"
        if failures:
            text += f", {len(failures)} failed"
        link = address(page="solve", run=f"{self._folder.name}.{typical.number}")
        return {"text": text, "link": link, "hint": hint}, median

    def _draw_grid(self) -> None:
        best_of = max if MEASURES[self._measure.value][1] else min
        rows = []
        for problem in self._study.problems:
            cells = [self._cell(problem, solver) for solver in self._study.solvers]
            best = best_of((median for _, median in cells if np.isfinite(median)), default=None)
            marked = [cell | {"kind": "best"} if median == best else cell for cell, median in cells]
            rows.append([self._title(problem), *marked])
        note = "The best of each row is bold. A click on a number opens its median run."
        self._grid.object = fragment("table", "", ["problem", *self._study.solvers], rows, note, scroll=True)

    def _draw_profiles(self) -> None:
        results = self._results
        summary = results.summary()
        if not len(summary):
            words = "The summary and the profiles appear when all runs of a problem have ended."
            self._summary.object = fragment("text", words, quiet=True)
            return
        rows = [
            [f"{measure}: {solver}", number(median, 3), f"{share:.0%}", "leader" if p != p else number(p, 2)]
            for measure, solver, median, share, p in summary.to_numpy()
        ]
        note = "Wilcoxon's rank test, corrected by Holm's method; a p below 0.05 suggests a real difference."
        header = ["", *summary.columns[2:]]
        self._summary.object = fragment("table", "Over all problems", header, rows, note, scroll=True)
        for plot, figure in zip(self._profiles, profiles(results), strict=True):
            plot.show(figure)

    def _draw_problem(self) -> None:
        problem = self._problem.value
        self._kind.visible = len(self._results.objectives(problem) or UNKNOWN_OBJECTIVES) == 2
        figures = problem_figures(self._results, problem, attained=self._kind.value != _MEDIAN_RUN)
        for plot, figure in zip(self._details, figures, strict=True):
            plot.show(figure)

    def _figures(self) -> list[Element]:
        return [figure for plot in self._details + self._profiles for figure in plot.figures]
