"""The note, and all that can be downloaded."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from ....problems import InputError
from ....runs import export
from ....runs.run import Run
from ....solvers.record.files import SUFFIX
from ...plots.front import View
from ...ui.interactive import Download
from . import report
from .details import Details
from .panes import pane_for, part
from .state import Decision


class Sharing:
    """`looking` tells how the person looks at the scatter, and whether its axes fit the limits."""

    def __init__(
        self, decision: Decision, details: Details, run: Run | None, looking: Callable[[], tuple[View, bool]]
    ) -> None:
        self._decision = decision
        self._details = details
        self._run = run
        self._looking = looking
        #: What makes each file, by its name.
        self._files: dict[str, Callable[[], str | bytes]] = {
            "report.html": lambda: report.report_html(decision, details, run, looking()[0]),
            "choice.csv": lambda: export.to_csv(self._frame([self._choice()])),
            "rounded.csv": self._rounded_csv,
            "options.csv": lambda: export.to_csv(self._within()),
            "options.xlsx": lambda: export.points_to_excel(decision.options.record.layout, self._within()),
            "options.json": self._json,
        }
        if run:
            self._files[f"run{SUFFIX}"] = run.to_bytes
        actions = {"download": lambda name, _: Download(name, self._files[name]()), "picture": self._picture}
        self.pane = pane_for(decision, actions)

    def show(self) -> None:
        decision = self._decision
        rounded = any(each.row == decision.choice for each in decision.rounded)
        self.pane.html = part("sharing", decision, rounded, f"run{SUFFIX}" if self._run else "")

    def _frame(self, rows: object) -> pd.DataFrame:
        return self._decision.options.frame(rows)

    def _within(self) -> pd.DataFrame:
        return self._frame(self._decision.standing.within)

    def _choice(self) -> int:
        if self._decision.choice is None:
            raise InputError("choose an option first")
        return self._decision.choice

    def _rounded_csv(self) -> str:
        for design in self._decision.rounded:
            if design.row == self._choice():
                return export.to_csv(self._details.design(design).frame([0]))
        raise InputError("this choice has not been rounded yet")

    def _json(self) -> str:
        decision, columns = self._decision, self._decision.options.named
        return export.points_to_json(
            decision.options.record.layout,
            self._within(),
            limits=decision.limits.stored(columns),
            ticked={name: list(choices) for name, choices in decision.limits.ticked.items() if choices},
            choice=None if decision.choice is None else export.as_mappings(self._frame([decision.choice]))[0],
            note=decision.note,
            limits_in_words=decision.limits.in_words(columns),
        )

    def _picture(self, name: str, _: Any) -> Download:
        plot, _, kind = name.partition(".")
        view, fit = self._looking()
        shown = view if plot == "scatter" else View(parallel=True)
        return Download(name, report.picture_of(self._decision, kind, shown, fit))
