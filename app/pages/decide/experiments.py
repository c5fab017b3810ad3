"""Where the problem can be evaluated: round a design, change it, and test it against a tolerance."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np
import panel_material_ui as pmui

from ....analysis.rounding import round_points, round_steps
from ....problems import InputError, Problem, Variable
from ....problems.errors import listed
from ....problems.labels import choice_position
from ....problems.tables.typed import read_typed
from ....solvers.engine.probe import probe
from ....solvers.record.evaluations import Evaluations
from ...ui.interactive import Interactive
from ...ui.layouts import column, row
from ...ui.threads import aside
from ...ui.widgets import FIELD, NUMBER, button
from .details import Details
from .parts import part
from .saved import Design, ToleranceTest
from .state import Decision

T = TypeVar("T")
#: The sizes of the batches in which round designs are tried: of a cheap problem, and of a costly one.
_CHEAP_BATCHES, _COSTLY_BATCHES = (1, 99, 1900), (1, 4, 15)
#: Each further design costs a step for each variable.
_MOST_STEPS = 200_000


def scattered(problem: Problem, x: np.ndarray, share: float, count: int) -> np.ndarray:
    """Designs whose continuous variables are each off by up to `share` of their value."""
    continuous = [not variable.discrete for variable in problem.layout.variables]
    return x * (1 + share * np.random.default_rng(0).uniform(-1, 1, (count, len(x))) * continuous)


def tolerance_test(problem: Problem, record: Evaluations, focus: int, percent: float, count: int) -> ToleranceTest:
    tried = probe(problem, scattered(problem, record.x[focus], percent / 100, count), record)
    if not len(worked := np.flatnonzero(tried.violation >= 0)):
        raise InputError(f"every sample failed: {tried.reason(0)}")
    layout = record.layout
    quantiles = np.quantile(tried.y[worked, : len(layout.objectives)], [0.05, 0.5, 0.95], axis=0).T.tolist()
    breaks = np.count_nonzero(tried.excess(worked), axis=0).tolist()
    broken = {output.name: times for output, times in zip(layout.conditions, breaks, strict=True) if times}
    feasible = int((tried.violation == 0).sum())
    return ToleranceTest(
        focus, percent, len(tried), feasible, len(tried) - len(worked), list(map(tuple, quantiles)), broken
    )


def _design(focus: int, tried: Evaluations, row: int) -> Design:
    return Design(focus, tried.x[row].tolist(), tried.y[row].tolist(), tried.extras[row].tolist())


def nearest_round(problem: Problem, record: Evaluations, focus: int, digits: int, batches: tuple[int, ...]) -> Design:
    """The first feasible one of the round designs, taken by their distance from an option."""
    variables, x = record.layout.variables, record.x[focus]
    spans = np.where([variable.log for variable in variables], np.inf, problem.upper - problem.lower)
    steps = round_steps(x, spans, digits) * [not variable.discrete for variable in variables]
    count = min(sum(batches), max(_MOST_STEPS // len(x), batches[0]))
    designs = round_points(x, steps, problem.lower, problem.upper, count)
    for batch in [each for each in np.split(designs, np.cumsum(batches)) if len(each)]:
        tried = probe(problem, batch, record)
        if len(feasible := np.flatnonzero(tried.violation == 0)):
            return _design(focus, tried, feasible[0])
    equalities = listed(output.name for output in record.layout.equalities)
    hint = f"Round numbers seldom meet an equality, such as {equalities}" if equalities else "Try more digits"
    raise InputError(f"none of the {len(designs):,} nearest such designs meets every constraint. {hint}")


class Experiments:
    def __init__(self, decision: Decision, details: Details, problem: Callable[[], Problem], cheap: bool) -> None:
        self._decision, self._details, self._problem = decision, details, problem
        self._outcome = Interactive({"reset": self._reset}, margin=(2, 5))
        self._batches = _CHEAP_BATCHES if cheap else _COSTLY_BATCHES
        self._changes: dict[int, float] = {}
        self._focus: int | None = None
        variables = {each.title: each.position for each in decision.options.variables}
        self._digits = pmui.IntInput(label="Digits to keep", value=2, start=1, end=8, **NUMBER)
        self._variable = pmui.Select(label="Change", options=variables, **FIELD)
        self._value = pmui.TextInput(label="To", **FIELD)
        self._tolerance = pmui.FloatInput(label="Off by up to, %", value=2.0, start=0, end=100, **NUMBER)
        self._samples = pmui.IntInput(label="Samples", value=500 if cheap else 20, start=2, end=5000, **NUMBER)
        self._rounded, self._tested = Interactive(margin=(2, 5)), Interactive(margin=(2, 5))
        cost = "" if cheap else f" This runs your model up to {sum(_COSTLY_BATCHES)} times."
        continuous = not all(variable.discrete for variable in decision.options.record.layout.variables)
        rounding = [
            _heading("In round numbers", f"The nearest such design that still meets every constraint.{cost}"),
            row(self._digits, button("Round it", self._round), margin=0),
            self._rounded,
        ]
        testing = [
            _heading("If it is not made exactly", "Every continuous variable is off at random."),
            row(self._tolerance, self._samples, button("Test", self._test), margin=0),
            self._tested,
        ]
        self.layout = column(
            *(rounding + testing if continuous else []),
            _heading("What if", ""),
            row(self._variable, self._value, button("Try", self._try), margin=0),
            self._outcome,
        )

    def show(self) -> None:
        decision = self._decision
        if self._focus != decision.focus:
            self._focus = decision.focus
            self._reset()
            self._rounded.html, self._tested.html = (
                self._details.rounded(self._focus),
                self._details.tested(self._focus),
            )

    def _reset(self, *_: Any) -> None:
        self._changes, self._outcome.html = {}, ""

    async def _run(self, pane: Interactive, work: Callable[[Problem, Evaluations, int], T]) -> T | None:
        """The work's result, or None after a mistake, which is shown in the pane."""
        record, focus, pane.html = self._decision.options.record, self._decision.focus, part("hint", "Evaluating…")
        try:
            result = await aside(lambda: work(self._problem(), record, focus))
        except InputError as error:
            pane.html = part("mistake", str(error))
            return None
        pane.html = ""
        return result

    async def _round(self, _: Any) -> None:
        digits, decision = self._digits.value or 2, self._decision
        if found := await self._run(self._rounded, partial(nearest_round, digits=digits, batches=self._batches)):
            decision.rounded = [*(each for each in decision.rounded if each.row != found.row), found]
            self._rounded.html = self._details.rounded(decision.focus)

    async def _test(self, _: Any) -> None:
        percent, count, decision = self._tolerance.value or 0.0, self._samples.value or 2, self._decision
        if found := await self._run(self._tested, partial(tolerance_test, percent=percent, count=count)):
            decision.tests = [*(each for each in decision.tests if each.row != found.row), found]
            self._tested.html = self._details.tested(decision.focus)

    def _typed_value(self) -> float:
        options, text = self._decision.options, (self._value.value_input or self._value.value).strip()
        shown, variable = options.variables[self._variable.value], options.record.layout.variables[self._variable.value]
        if shown.choices:
            if (position := choice_position(Variable(variable.name, choices=shown.choices), text)) is None:
                raise InputError(f"type one of {', '.join(shown.choices)}")
            return position
        if not variable.lower <= (value := read_typed(text, variable.unit)) <= variable.upper:
            raise InputError(
                f"the value must lie between {shown.text(variable.lower)} and {shown.text(variable.upper)}"
            )
        if (variable.values and value not in variable.values) or (variable.integer and value % 1):
            allowed = f"one of {listed(map(shown.text, variable.values), 20)}" if variable.values else "a whole number"
            raise InputError(f"{variable.name} must be {allowed}")
        return value

    async def _try(self, _: Any) -> None:
        def work(problem: Problem, record: Evaluations, focus: int) -> Design:
            x = record.x[[focus]]
            x[0, list(changes)] = list(changes.values())
            if np.isnan((tried := probe(problem, x, record)).violation[0]):
                raise InputError(f"this design gives no values: {tried.reason(0)}")
            return _design(focus, tried, 0)

        try:
            self._changes[self._variable.value] = self._typed_value()
        except InputError as error:
            self._outcome.html = part("mistake", str(error))
            return
        changes = dict(self._changes)
        if (found := await self._run(self._outcome, work)) and found.row == self._decision.focus:
            self._outcome.html = self._details.changed(found, "changed") + part("undo_changes")


def _heading(title: str, words: str) -> Interactive:
    return Interactive(html=part("subheading", title, words), margin=(2, 5, 0, 5))
