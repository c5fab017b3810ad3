"""Where the problem can be evaluated: try a changed design, and test an option against a tolerance."""

from collections.abc import Callable
from typing import Any

import numpy as np
import panel_material_ui as pmui

from ....problems import InputError, Problem
from ....solvers.engine.probe import probe
from ....solvers.record.evaluations import Evaluations
from ...ui.layouts import column, row
from ...ui.markup import fragment, html, number, quantity
from ...ui.threads import aside
from ...ui.widgets import FIELD, NUMBER, Notice, button
from .state import Decision


def scattered(problem: Problem, x: np.ndarray, share: float, count: int) -> np.ndarray:
    """Designs whose continuous variables are each off by up to `share` of their value."""
    continuous = [not variable.discrete for variable in problem.layout.variables]
    return x * (1 + share * np.random.default_rng(0).uniform(-1, 1, (count, len(x))) * continuous)


class Experiments:
    def __init__(self, decision: Decision, problem: Callable[[], Problem], cheap: bool) -> None:
        self._decision, self._problem, self._notice, self._outcome = decision, problem, Notice(), html()
        self._changes: dict[int, float] = {}
        variables = {variable.name: k for k, variable in enumerate(decision.layout.variables)}
        self._variable = pmui.Select(label="Change", options=variables, **FIELD)
        self._value = pmui.TextInput(label="To", **FIELD)
        self._tolerance = pmui.FloatInput(label="Off by up to, %", value=2.0, start=0, end=100, **NUMBER)
        self._samples = pmui.IntInput(label="Samples", value=500 if cheap else 20, start=2, end=5000, **NUMBER)
        self.layout = column(
            row(self._variable, self._value, button("Try", self._try), margin=0),
            row(self._tolerance, self._samples, button("Test", self._test), margin=0),
            self._notice.pane,
            self._outcome,
        )
        decision.param.watch(lambda event: (self._changes.clear(), self._outcome.param.update(object="")), "focus")

    async def _evaluate(self, design: Callable[[Problem], np.ndarray]) -> Evaluations:
        def work() -> Evaluations:
            problem = self._problem()
            return probe(problem, design(problem), self._decision.record)

        self._outcome.object = fragment("text", "Evaluating…", quiet=True)
        try:
            return await aside(work)
        finally:
            self._outcome.object = ""

    def _typed_value(self) -> float:
        variable, text = (
            self._decision.layout.variables[self._variable.value],
            (self._value.value_input or self._value.value).strip(),
        )
        try:
            value = float(variable.choices.index(text) if variable.choices else text.replace("−", "-"))
        except ValueError:
            raise InputError(
                f"type {'one of ' + ', '.join(variable.choices) if variable.choices else 'a number, such as 1.5'}"
            ) from None
        if not variable.lower <= value <= variable.upper:
            raise InputError(f"the value must lie between {number(variable.lower)} and {number(variable.upper)}")
        return value

    async def _try(self, _: Any) -> None:
        with self._notice.catching():
            layout, record, focus = self._decision.layout, self._decision.record, self._decision.focus
            self._changes[self._variable.value] = self._typed_value()
            x = record.x[[focus]]
            x[0, list(self._changes)] = list(self._changes.values())
            tried = await self._evaluate(lambda problem: x)
            if np.isnan(tried.violation[0]):
                raise InputError(f"this design gives no values: {tried.reason(0)}")
            rows = [
                [v.name, quantity(v, record.x[focus, k]), quantity(v, tried.x[0, k])]
                for k, v in enumerate(layout.variables)
                if k in self._changes
            ]
            rows += [
                [o.name, quantity(o, record.y[focus, k]), quantity(o, tried.y[0, k])]
                for k, o in enumerate(layout.objectives)
            ]
            verdict = (
                f"The changed design breaks {tried.broken(0)}."
                if tried.violation[0]
                else "The changed design is feasible."
            )
            self._outcome.object = fragment("table", "", ["", "now", "changed"], rows, verdict)

    async def _test(self, _: Any) -> None:
        with self._notice.catching():
            record, focus = self._decision.record, self._decision.focus
            share, count = (self._tolerance.value or 0) / 100, self._samples.value or 2
            tried = await self._evaluate(lambda problem: scattered(problem, record.x[focus], share, count))
            good = tried.y[tried.violation >= 0]
            if not len(good):
                raise InputError(f"every sample failed: {tried.reason(0)}")
            rows = [
                [o.name, *(quantity(o, v) for v in np.quantile(good[:, k], [0.05, 0.5, 0.95]))]
                for k, o in enumerate(record.layout.objectives)
            ]
            verdict = (
                f"{(tried.violation == 0).mean():.0%} of {count:,} samples "
                "stay feasible. Samples are kept within the bounds."
            )
            self._outcome.object = fragment("table", "", ["", "5 %", "median", "95 %"], rows, verdict)
