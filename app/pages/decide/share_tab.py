"""The note, and all that can be downloaded."""

from collections.abc import Awaitable, Callable
from typing import Any

from ....problems import InputError
from ....runs.run import Run
from ....solvers.record.atomic_files import SUFFIX
from ....solvers.record.column_formats import Column
from ...plots.front import View
from ...ui.html_forms import Download
from ...ui.layouts import column
from ...ui.threads import aside
from ..figure_download import FigureDownload, file_stem
from ..options.decision import Decision
from ..options.decision_edits import pane_for
from ..options.saved import FINDINGS, column_key
from . import exports, part, report
from .details import Details
from .figures import figures_of
from .options_file import options_file


class ShareTab:
    """`looking` gives the scatter's view, whether the axes fit the limits, and the columns of the parallel axes."""

    def __init__(
        self, details: Details, run: Run | None, looking: Callable[[], tuple[View, bool, list[Column]]]
    ) -> None:
        decision = self._decision = details.decision
        self._details = details
        self._run = run
        self._looking = looking
        self._pane = pane_for(decision, {"download": self._download})
        self.layout = column(
            self._pane, FigureDownload("decide", lambda: figures_of(decision, *looking()), align="start").form
        )

    def show(self) -> None:
        decision, run = self._decision, self._run
        keys = [column_key(each.name) for each in decision.options.columns]
        self._pane.html = part(
            "sharing", decision, f"run{SUFFIX}" if run else "", exports.title_of(decision, run), keys
        )

    def _download(self, name: str, _: Any) -> Download | Awaitable[Download]:
        decision, run = self._decision, self._run
        if name.endswith(".html"):
            return self._report(name) if name == "report.html" else self._interactive()
        if name == f"run{SUFFIX}" and run:
            return Download(name, run.to_bytes())
        if name == "options.json":
            return Download(name, exports.json_text(decision))
        if name == "samples.csv":
            return exports.samples_file(name, decision)
        if name == "choice.csv" and decision.choice is None:
            raise InputError("choose an option first")
        return exports.table_file(name, decision, decision.chosen if name == "choice.csv" else decision.standing.within)

    async def _report(self, name: str) -> Download:
        analysis = exports.analysis_of(self._decision)
        insights = await aside(lambda: exports.insights_of(analysis))
        return Download(
            name, report.report_html(self._decision, self._details, self._run, self._looking()[0], insights)
        )

    async def _interactive(self) -> Download:
        # The file is of the decision as it was at the click.
        decision = Decision(self._decision.options, self._decision.saved())
        analysis = exports.analysis_of(decision)
        insights = [] if decision.withheld.get(FINDINGS) else await aside(lambda: exports.insights_of(analysis))
        title = exports.title_of(decision, self._run)
        stem = file_stem(decision.invitation.get("title") or title, otherwise="options")
        return Download(f"{stem}.html", options_file(decision, title, insights))
