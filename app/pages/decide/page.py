"""Decide on a kept run: save what is decided, and ask the solver for more where the person is looking."""

import math
from contextlib import suppress
from typing import Any

import panel_material_ui as pmui

from ....problems import InputError
from ....runs.run import Run
from ....solvers import planning
from ....solvers.record.findings import summary
from ....solvers.sources import obstacle, rebuild
from ...ui.interactive import Interactive
from ...ui.layouts import column, deferred, row
from ...ui.widgets import NUMBER, Notice, button
from ..visit import Page, Visit, address
from .bring import Bring
from .constraints import restate
from .details import Details
from .experiments import Experiments
from .explanations import left_out
from .keeping import options_of, take_opened
from .limits import OPEN
from .parts import part
from .state import KEPT, Decision
from .view import DecideView

_AIMING = "Refining aims at the objective values of the options left. Its designs may break your other limits."


class DecidePage:
    def __init__(self, visit: Visit, run: Run) -> None:
        self._visit, self._run, self._notice, self._warnings = visit, run, Notice(), Notice()
        sides = restate(run)
        decision = self._decision = Decision(options_of(run), run.decision)
        own, named, details = visit.owns(run.owner), visit.site.launcher.named, Details(decision, sides)
        self._obstacle = obstacle(run.origin, named) if own else "it was shared with you, so your changes are not saved"
        if own and run.by_hand:
            self._obstacle = "it is made by hand, so further designs are suggested and measured in Experiments"
        cheap = bool(run.origin and run.origin.self_contained)
        self._more = pmui.IntInput(label="More evaluations", value=max(run.record.paid // 4, 20), start=1, **NUMBER)
        self._refine = button("Refine here", self._notice.guard(self._start_or_stop), icon="my_location")
        self._aiming = Interactive(html=part("hint", _AIMING), margin=(0, 5))
        self._refining = column(row(self._more, self._refine, margin=(4, 0)), self._aiming, visible=False)
        above = column(self._warnings.pane, deferred(self._refining, sizing_mode="stretch_width"), self._notice.pane)
        evaluable = not obstacle(run.origin, named) and (own or cheap) and not run.by_hand
        experiments = Experiments(decision, details, lambda: rebuild(run.origin, named), cheap) if evaluable else None
        self._heading = Interactive(margin=(2, 5), min_width=260, styles={"flex": "1 1 260px", "z-index": "4"})
        self._view = DecideView(decision, details, self._heading, run, above, experiments, "max(560px, 100vh - 76px)")
        self.layout = self._view.layout
        if own:
            decision.param.watch(self._save, KEPT)
        decision.param.watch(self._offer_refining, "limits")
        self._describe()
        visit.ticks.every(500, self._follow)

    def _save(self, *events: Any) -> None:
        changed = {event.name for event in events}
        changed |= {"ticked"} if "limits" in changed else set()
        with self._notice.catching():
            self._run.decide({key: value for key, value in self._decision.saved().items() if key in changed})

    def _describe(self) -> None:
        run, options, links = self._run, self._decision.options, {}
        notes = [*left_out(options), *options.facts.notes]
        if not options.lines:
            notes = [
                f"The options are the best of {len(run.record):,} evaluations{', and more are coming' * run.active}."
            ]
            notes += [f"The run cannot be refined: {self._obstacle}."] if self._obstacle else []
        elif self._visit.owns(run.owner):
            links["Change columns"] = address(page="decide", run=self._visit.query["run"], setup="columns")
        else:
            notes.append("It was shared with you, so your changes are not saved.")
        if run.by_hand:
            links["Go on in Experiments"] = address(page="experiments", run=self._visit.query["run"])
        links["Another table" if options.lines else "Open another"] = address(page="decide")
        unused = len(run.record.failures) + len(options.facts.set_aside) if options.lines else 0
        label = f"{unused:,} left out" if unused else "Notes" if options.lines else f"{len(run.record):,} evaluations"
        self._heading.html = part("heading", run.title, notes, links, label)
        self._warnings.warn(run.warnings)
        self._refine.label = "Stop" if run.active else "Refine here"
        self._offer_refining()

    def _offer_refining(self, *_: object) -> None:
        self._refining.visible = not self._obstacle and bool(self._decision.limits or self._run.active)
        self._aiming.visible = bool(self._decision.limits.without(*(each.name for each in self._run.layout.objectives)))

    def _start_or_stop(self) -> None:
        run, decision, launcher = self._run, self._decision, self._visit.site.launcher
        if run.active:
            launcher.enforce_stop(run.path)
            return run.steer(stop=True)
        names, inside = [each.name for each in run.layout.objectives], run.record.y[decision.standing.unbeaten]
        ranges = [decision.limits.ranges.get(name, OPEN) for name in names]
        if len(inside) > 1 and decision.limits.without(*names):
            # The solver aims in objective space, so limits on variables act through the options that they leave.
            ranges = [(float(values.min()), float(values.max())) for values in inside.T[: len(names)]]
        aim = [[end if math.isfinite(end) else None for end in ends] for ends in ranges]
        planning.extend(run.path, run.record.paid + (self._more.value or 1), aim=aim)
        launcher.submit(run.path)
        run.refresh()
        self._describe()

    def stale(self) -> bool:
        """Whether another page has meanwhile continued the run, chosen from it, set it up anew or deleted it."""
        try:
            stored, unchanged = self._run.decision, self._run.is_as_read()
        except InputError:
            return True
        return not unchanged or (self._visit.owns(self._run.owner) and stored.get("choice") != self._decision.choice)

    def _follow(self) -> None:
        run, count = self._run, len(self._run.record)
        if run.by_hand:
            with suppress(InputError):
                if not run.is_as_read():
                    # A correction can change any option, so the page is built again from what was decided.
                    self._visit.go(**self._visit.query)
        elif run.active:
            with self._notice.catching():
                run.refresh()
                if len(run.record) > count:
                    self._decision.options = options_of(run)
                self._describe()
                if run.status.state == "failed":
                    raise InputError(run.status.reason)


def build(visit: Visit) -> Page:
    run_id = visit.query.get("run")
    if not run_id or "setup" in visit.query:
        bring = Bring(visit)
        return Page([], [bring.layout], wake=bring.list_runs)
    run = take_opened(visit, run_id) or visit.open_run(run_id)
    if not len(run.record.front()):
        links = {
            "Look at the run, or continue it": address(page="experiments" if run.by_hand else "solve", run=run_id),
            "Open another": address(page="decide"),
        }
        return Page(
            [], [Interactive(html=part("no_options", run.title, summary(run.record), links))], stale=lambda: True
        )
    page = DecidePage(visit, run)
    return Page([], [page.layout], stale=page.stale)
