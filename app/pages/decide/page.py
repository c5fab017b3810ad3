"""Decide on a kept run: save what is decided, and ask the solver for more where the person is looking."""

import panel_material_ui as pmui

from ....problems import InputError
from ....runs.run import Run
from ....runs.tables.roles import missing_note
from ....solvers import planning
from ....solvers.record.findings import summary
from ....solvers.sources import obstacle, rebuild
from ...ui.layouts import column, row
from ...ui.markup import fragment, html
from ...ui.widgets import NUMBER, Notice, button
from ..visit import Page, Visit
from .bring import Bring
from .experiments import Experiments
from .state import Decision
from .view import DecideView


class DecidePage:
    def __init__(self, visit: Visit, run: Run) -> None:
        if not len(run.record.front()):
            raise InputError(f"this run has no options to decide among. {summary(run.record).rstrip('.')}")
        self._visit, self._run, self._notice, self._status = visit, run, Notice(), html()
        decision = self._decision = Decision(run.record, run.row_numbers, run.decision)
        own, named = visit.owns(run.owner), visit.site.launcher.named
        self._obstacle = obstacle(run.origin, named) if own else "it was shared with you, so your changes are not saved"
        cheap = bool(run.origin and run.origin.self_contained)
        self._more = pmui.IntInput(label="More evaluations", value=max(run.record.paid // 4, 20), start=1, **NUMBER)
        self._refine = button("Refine here", self._notice.guard(self._start_or_stop), icon="my_location")
        self._warnings = Notice()
        refining = row(self._more, self._refine, visible=not self._obstacle)
        above = column(self._warnings.pane, self._status, refining, self._notice.pane)
        evaluable = not obstacle(run.origin, named) and (own or cheap)
        experiments = Experiments(decision, lambda: rebuild(run.origin, named), cheap).layout if evaluable else None
        self.layout = DecideView(decision, run, above, experiments, "calc(100vh - 76px)").layout
        if own:
            decision.param.watch(
                self._notice.guard(lambda: run.decide(decision.saved())), ["limits", "choice", "pins", "note"]
            )
        self._describe()
        visit.ticks.every(500, self._follow)

    def _describe(self) -> None:
        run, lines = self._run, self._decision.row_numbers
        words = (
            f"{run.title}: {len(run.record):,} "
            f"{'rows' if lines else 'evaluations'}{', and more are coming' * run.active}."
        )
        self._warnings.warn(run.warnings)
        if lines and run.record.failures:
            words += " " + missing_note([lines[k] for k in run.record.failures])
        if self._obstacle and not lines:
            words += f" It cannot be refined: {self._obstacle}."
        self._status.object, self._refine.label = (
            fragment("text", words, quiet=True),
            "Stop" if run.active else "Refine here",
        )

    def _start_or_stop(self) -> None:
        run, decision, launcher = self._run, self._decision, self._visit.site.launcher
        if run.active:
            launcher.enforce_stop(run.path)
            return run.steer(stop=True)
        if not decision.limits:
            raise InputError("first drag a box on the plot, or set a limit, to say where you want more options")
        objectives, inside = run.layout.objectives, run.record.y[decision.within()]
        aim = [decision.limits.get(objective.name, [None, None]) for objective in objectives]
        if len(inside) > 1 and decision.limits.keys() - {objective.name for objective in objectives}:
            # The solver aims in objective space, so limits on variables act through the options that they leave.
            aim = [[float(values.min()), float(values.max())] for values in inside.T[: len(objectives)]]
        planning.extend(run.path, run.record.paid + (self._more.value or 1), aim=aim)
        launcher.submit(run.path)
        run.refresh()
        self._describe()

    def stale(self) -> bool:
        """Whether another page has meanwhile continued the run, chosen from it or deleted it."""
        try:
            stored, now = self._run.decision, self._run.stored_plans
        except InputError:
            return True
        other_choice = self._visit.owns(self._run.owner) and stored.get("choice") != self._decision.choice
        return other_choice or now != self._run.plans

    def _follow(self) -> None:
        run, count = self._run, len(self._run.record)
        if run.active:
            with self._notice.catching():
                run.refresh()
                if len(run.record) > count:
                    self._decision.reload()
                self._describe()
                if run.status.state == "failed":
                    raise InputError(run.status.reason)


def build(visit: Visit) -> Page:
    if run_id := visit.query.get("run"):
        page = DecidePage(visit, visit.open_run(run_id))
        return Page([], [page.layout], stale=page.stale)
    bring = Bring(visit)
    return Page([], [bring.layout], wake=bring.list_runs)
