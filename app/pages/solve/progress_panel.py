"""The questions about a search, each with its answer and its small plot. Their axes of evaluations are linked."""

from collections.abc import Callable
from typing import Any

from holoviews import streams

from ....runs.progress_curves import Finding
from ...plots.live import LivePlot, link_across, subscribed
from ...plots.progress import history
from ...plots.run_snapshot import Moment
from ...ui.layouts import column, on_phone, on_tablet, row
from ...ui.markup import fragment, html

#: More measures than this of a solver's own would crowd out the rest.
_MOST_CELLS = 7
_CELL = {"min-width": "0", "overflow": "hidden", "width": "auto", "height": "auto", "align-self": "stretch"}
_GRID = {"display": "grid", "grid-auto-rows": "minmax(190px, 1fr)"}
#: So many cells fit in one row under the plots of points, and so many in one column beside them.
_MOST_IN_A_ROW, _MOST_IN_A_COLUMN = 5, 3


class _Cell:
    def __init__(self, plot: LivePlot) -> None:
        self.plot = plot
        self.words = html(margin=(0, 8))
        self.layout = column(self.words, plot.pane, sizing_mode=None, styles=_CELL, margin=0)


class ProgressPanel:
    def __init__(self, on_pick: Callable[[float], None]) -> None:
        self._on_pick = on_pick
        self._turn = 0
        self._cells: dict[str, _Cell] = {}
        self._drawn: set[str] = set()
        self._styles = {}
        self._in_a_row = False
        self.layout = row(
            sizing_mode=None,
            margin=0,
            stylesheets=on_tablet("grid-template-columns: 1fr 1fr; flex-basis: auto;")
            + on_phone("grid-template-columns: 1fr;"),
        )

    def open(self, styles: dict[str, str], in_a_row: bool) -> None:
        self._styles = styles
        self._in_a_row = in_a_row
        self._drawn.clear()
        for cell in self._cells.values():
            cell.plot.undo_zoom()

    @property
    def plots(self) -> list[LivePlot]:
        return [cell.plot for cell in self._cells.values()]

    def _listen(self) -> list[Any]:
        return [subscribed(streams.Tap(), self._tapped)]

    def _tapped(self, x: float | None, y: float | None) -> None:
        if x is not None:
            self._on_pick(x)

    def _link(self) -> None:
        link_across(self.plots)

    def _fitting(self, findings: list[Finding]) -> list[Finding]:
        """The findings that there is room for. The feasible share goes first, as the violation's plot tells of it."""
        if len(findings) > (_MOST_IN_A_ROW if self._in_a_row else 2 * _MOST_IN_A_COLUMN):
            remarks = [finding.remark for finding in findings if finding.name == "feasible"]
            findings = [finding for finding in findings if finding.name != "feasible"]
            findings[0] = findings[0]._replace(answer=" ".join([findings[0].answer, *remarks]))
        return findings[: _MOST_CELLS - 1] + findings[max(_MOST_CELLS, len(findings)) - 1 :]

    def show(self, findings: list[Finding], moment: Moment, evaluations: int, everything: bool) -> None:
        """Unless `everything` is due, one plot takes its turn, which keeps a frame short."""
        findings = self._fitting(findings)
        self._turn += 1
        for k, finding in enumerate(findings):
            if finding.name not in self._cells:
                self._cells[finding.name] = _Cell(LivePlot(self._listen, self._link))
            if everything or finding.name not in self._drawn or k == self._turn % len(findings):
                self._draw(finding, moment, evaluations)
        wanted = [self._cells[finding.name].layout for finding in findings]
        if wanted != self.layout.objects:
            self._drop_all_but(findings)
            self.layout.objects = wanted
        columns = f"repeat({self._columns(len(wanted))}, minmax(0, 1fr))"
        self.layout.styles = self._styles | _GRID | {"grid-template-columns": columns}

    def show_one(self, findings: list[Finding], moment: Moment, evaluations: int) -> None:
        """For a server in a hurry: one of the plots that are there already takes its turn."""
        if shown := [finding for finding in self._fitting(findings) if finding.name in self._cells]:
            self._turn += 1
            self._draw(shown[self._turn % len(shown)], moment, evaluations)

    def _draw(self, finding: Finding, moment: Moment, evaluations: int) -> None:
        cell = self._cells[finding.name]
        cell.words.object = fragment("finding", finding.question, finding.answer)
        cell.plot.show(history(finding, moment, evaluations, live=True, tools=("xpan", "xwheel_zoom")))
        self._drawn.add(finding.name)

    def _columns(self, count: int) -> int:
        if self._in_a_row:
            return count if count <= _MOST_IN_A_ROW else -(-count // 2)
        return 1 if count <= _MOST_IN_A_COLUMN else 2

    def _drop_all_but(self, findings: list[Finding]) -> None:
        self._cells = {finding.name: self._cells[finding.name] for finding in findings}
        self._drawn &= self._cells.keys()
        self._link()
