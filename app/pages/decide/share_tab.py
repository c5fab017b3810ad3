"""The note, and all that can be downloaded."""

from collections.abc import Awaitable, Callable, Iterable
from typing import Any

import numpy as np

from ....problems import InputError
from ....runs import csv_excel_export
from ....runs.run import Run
from ....solvers.explanation.output_models import OutputModels
from ....solvers.record.atomic_files import SUFFIX
from ....solvers.record.checks import record_of_samples
from ...plots.front import View
from ...ui.download_columns import download_points
from ...ui.html_forms import Download
from ...ui.threads import aside
from ..options.decision import Decision
from ..options.decision_edits import pane_for
from . import part, report
from .details import Details


class ShareTab:
    """The note and the downloads. `looking` gives the scatter's view, and whether its axes fit the limits."""

    def __init__(
        self, decision: Decision, details: Details, run: Run | None, looking: Callable[[], tuple[View, bool]]
    ) -> None:
        self._decision = decision
        self._details = details
        self._run = run
        self._looking = looking
        self.pane = pane_for(decision, {"download": self._download, "picture": self._picture})

    def show(self) -> None:
        decision = self._decision
        self.pane.html = part("sharing", decision, f"run{SUFFIX}" if self._run else "")

    def _download(self, name: str, _: Any) -> Download | Awaitable[Download]:
        decision, run = self._decision, self._run
        if name == "report.html":
            return self._report(name)
        if name == f"run{SUFFIX}" and run:
            return Download(name, run.to_bytes())
        if name == "options.json":
            return Download(name, self._json())
        if name == "samples.csv":
            return self._samples(name)
        options, chosen = decision.options, decision.chosen
        # A choice that is outside the limits, or has been overtaken, is judged against those within them.
        overtaken = [row for row in chosen if options.best_beater(row, decision.standing.unbeaten) is not None]
        marks = {"beaten": [*decision.standing.beaten, *overtaken], "pinned": decision.pins, "chosen": chosen}
        rows = [self._choice()] if name == "choice.csv" else decision.standing.within
        return download_points(name, options.record, rows, marks, options.facts.scales, self._remarks(rows))

    def _remarks(self, rows: Iterable[int]) -> dict[str, list[str]]:
        """Once designs have been made or tested, each row says which it is, and how it has done."""
        options = self._decision.options
        if not (options.made or options.checks.tests):
            return {}
        tests = [options.checks.test(row) for row in rows]
        passing = [f"{test.passed} of {test.samples}" if test else "" for test in tests]
        return {"option": options.titles(rows), "samples that pass": passing}

    def _samples(self, name: str) -> Download:
        options = self._decision.options
        samples = options.checks.samples
        record = record_of_samples(options.record, samples)
        purposes = ["a search" if each.tested is None else f"test of {options.title(each.tested)}" for each in samples]
        passing = {"passes": np.flatnonzero(record.violation == 0)}
        return download_points(name, record, range(len(record)), passing, remarks={"made for": purposes})

    async def _report(self, name: str) -> Download:
        decision, run = self._decision, self._run
        evidence = decision.options.evidence
        analysis = decision.analysis(OutputModels(evidence, run.formulas if run else None))
        insights = await aside(lambda: analysis.insights if evidence.inputs else [])
        return Download(name, report.report_html(decision, self._details, run, self._looking()[0], insights))

    def _choice(self) -> int:
        if self._decision.choice is None:
            raise InputError("choose an option first")
        return self._decision.choice

    def _json(self) -> str:
        decision = self._decision
        options, limits = decision.options, decision.limits
        return csv_excel_export.points_to_json(
            options.record.layout,
            options.frame(decision.standing.within),
            limits=limits.stored(options.named),
            ticked={name: list(choices) for name, choices in limits.ticked.items() if choices},
            choice=None
            if decision.choice is None
            else csv_excel_export.as_mappings(options.frame([decision.choice]))[0],
            note=decision.note,
            limits_in_words=limits.in_words(options.named),
        )

    def _picture(self, name: str, _: Any) -> Download:
        plot, _, kind = name.partition(".")
        view, fit = self._looking()
        shown = view if plot == "scatter" else View(parallel=True)
        return Download(name, report.picture_of(self._decision, kind, shown, fit))
