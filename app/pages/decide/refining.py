"""Ask for more options where the person is looking."""

import math
from collections.abc import Callable
from typing import Any

import param

from ....problems import InputError, limits
from ....problems.errors import listed
from ....runs.run import Run
from ....solvers import planning
from ....solvers.space import Region, narrowed
from ...ui.fields import Fields, whole_number
from ...ui.html_forms import Form, Interactive
from ..options.decision import Decision
from ..options.limits import OPEN
from ..visit import AIM, Visitor, address
from . import part


class Refinement(Fields):
    more: Any = param.String()


def _other_results(decision: Decision) -> list[str]:
    """The columns with a limit that are neither objective nor variable."""
    options = decision.options
    return [each.subject for each in options.constraints + options.extras if each.name in decision.limits.names]


def aim_of(decision: Decision) -> list[list[float | None]]:
    """The box in objective space that the limits leave, with None for an open end."""
    record, limits = decision.options.record, decision.limits
    names = [each.name for each in record.layout.objectives]
    ranges = [limits.ranges.get(name, OPEN) for name in names]
    inside = record.y[decision.standing.unbeaten, : len(names)]
    if len(inside) > 1 and _other_results(decision):
        # The solver aims in objective space, so limits on other results act through the options that they leave.
        ranges = [(float(values.min()), float(values.max())) for values in inside.T]
    return [[end if math.isfinite(end) else None for end in ends] for ends in ranges]


def region_of(decision: Decision) -> Region:
    """The part of the variables' box that the limits leave."""
    limits, region = decision.limits, {}
    for column in [column for column in decision.options.variables if column.name in limits.names]:
        variable = decision.options.record.layout.variables[column.position]
        if column.choices:
            region[column.name] = [k for k, name in enumerate(column.choices) if name in limits.ticked[column.name]]
        else:
            region[column.name] = list(limits.ranges[column.name])
        try:
            narrowed(variable, region[column.name])
        except InputError:
            raise InputError(f"{column.title} cannot be {limits.demand(column)} in this problem") from None
    return region


class Concentrating:
    """For experiments by hand: a link that takes the limits along to where the next designs are suggested."""

    def __init__(self, decision: Decision, run_id: str) -> None:
        self._decision = decision
        self._run_id = run_id
        self.pane = Interactive(margin=(2, 5))
        decision.param.watch(self._show, "limits")
        self._show()

    def _show(self, *_: Any) -> None:
        objectives = self._decision.options.record.layout.objectives
        poorest = {o.name: ends[not o.maximize] for o, ends in zip(objectives, aim_of(self._decision), strict=True)}
        aims = {AIM + name: f"{end:.6g}" for name, end in poorest.items() if end is not None}
        self.pane.html = part("concentrating", address(page="experiments", run=self._run_id, **aims)) if aims else ""


class Refining:
    def __init__(self, decision: Decision, run: Run, visitor: Visitor, refresh: Callable[[], None]) -> None:
        self._decision = decision
        self._run = run
        self._visitor = visitor
        self._refresh = refresh
        self._state = Refinement(more=str(max(run.record.paid // 4, 20)))
        actions = {"refine": self._start, "stop": lambda *_: visitor.stop(run)}
        self.form = Form("refine", self._state, self._draw, actions, margin=(2, 5))
        decision.param.watch(lambda _: self.form.refresh(), "limits")

    def _draw(self) -> str:
        limits, run = self._decision.limits, self._run
        if not (limits or run.active):
            return ""
        return part("refining", self._state, run.active, listed(_other_results(self._decision)))

    def _start(self, *_: Any) -> None:
        more = whole_number("More evaluations", self._state.more, 1, limits.EVALUATIONS)
        self._refresh()
        aim, region = aim_of(self._decision), region_of(self._decision)
        planning.extend(self._run.path, self._run.record.paid + more, aim=aim, within=region)
        self._visitor.launcher.submit(self._run.path)
        self._refresh()
