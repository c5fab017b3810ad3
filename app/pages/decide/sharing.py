"""The note, and all that can be downloaded."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import panel_material_ui as pmui

from ....runs.run import Run
from ....runs.tables import export
from ....solvers.record.files import SUFFIX
from ...plots.front import View
from ...ui.layouts import column, wrapping
from ...ui.markup import fragment, html
from ...ui.widgets import FIELD, download
from . import report
from .details import Details
from .state import Decision


class Sharing:
    """`looking` tells how the person looks at the scatter, and whether its axes fit the limits."""

    def __init__(
        self, decision: Decision, details: Details, run: Run | None, looking: Callable[[], tuple[View, bool]]
    ) -> None:
        self._decision, self._details, self._looking = decision, details, looking
        note = pmui.TextAreaInput(label="Why this choice (goes into the report)", value=decision.note, rows=3, **FIELD)
        note.param.watch(lambda event: decision.param.update(note=event.new), "value_input")
        whole = [
            download(
                "Report",
                "report.html",
                lambda: report.report_html(decision, details, run, looking()[0]),
                variant="contained",
            )
        ]
        if run:
            whole.append(download("Run file", f"run{SUFFIX}", run.to_bytes))
        self._choice = download("Choice as CSV", "choice.csv", lambda: export.to_csv(self._frame([decision.choice])))
        self._rounded = download("Rounded choice as CSV", "rounded.csv", self._rounded_csv)
        pictures = [
            download(f"{name} {kind.upper()}", f"{name.lower()}.{kind}", partial(self._picture, name, kind))
            for name in ("Scatter", "Parallel")
            for kind in ("png", "svg")
        ]
        self.layout = column(
            note,
            wrapping(*whole, self._choice, self._rounded),
            html(fragment("text", "The options within your limits:", quiet=True)),
            wrapping(
                download("CSV", "options.csv", lambda: export.to_csv(self._frame(decision.standing.within))),
                download("Excel", "options.xlsx", self._excel),
                download("JSON", "options.json", self._json),
            ),
            html(fragment("text", "The plots:", quiet=True)),
            wrapping(*pictures),
        )

    def show(self) -> None:
        choice = self._decision.choice
        self._choice.disabled = choice is None
        self._rounded.visible = any(each.row == choice for each in self._decision.rounded)

    def _frame(self, rows: object) -> pd.DataFrame:
        return self._decision.options.frame(rows)

    def _rounded_csv(self) -> str:
        design = next(each for each in self._decision.rounded if each.row == self._decision.choice)
        return export.to_csv(self._details.design(design).frame([0]))

    def _excel(self) -> bytes:
        return export.points_to_excel(self._decision.options.record.layout, self._frame(self._decision.standing.within))

    def _json(self) -> str:
        decision, saved = self._decision, self._decision.saved()
        choice = None if decision.choice is None else export.as_mappings(self._frame([decision.choice]))[0]
        more = {"limits": saved["limits"], "ticked": saved["ticked"], "choice": choice, "note": decision.note}
        more["limits_in_words"] = decision.limits.in_words(decision.options.named)
        return export.points_to_json(decision.options.record.layout, self._frame(decision.standing.within), **more)

    def _picture(self, name: str, kind: str) -> bytes:
        view, fit = self._looking()
        return report.picture_of(self._decision, kind, view if name == "Scatter" else View(parallel=True), fit)
