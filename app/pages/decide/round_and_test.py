"""Where the problem can be evaluated: round a design, change it, and test it against a tolerance."""

from collections.abc import Awaitable, Callable
from typing import Any

import numpy as np
import param

from ....analysis.rounding import round_points, round_steps
from ....problems import InputError, Problem, Variable
from ....problems.errors import listed
from ....problems.name_matching import choice_position
from ....problems.tables.typed_values import read_typed
from ....solvers.engine.extra_evaluations import probe
from ....solvers.record.column_formats import Column
from ....solvers.record.evaluations import Evaluations
from ....solvers.record.run_warnings import failure_text
from ...ui.fields import Fields, amount, whole_number
from ...ui.html_forms import Action, Form
from ...ui.layouts import column
from ...ui.threads import aside, on_the_page
from ..options.decision import Decision
from ..options.decision_edits import row_in
from ..options.saved import NearbyDesign, ToleranceTest
from . import part
from .details import Details

#: The sizes of the batches in which round designs are tried: of a cheap problem, and of a costly one.
_CHEAP_BATCHES, _COSTLY_BATCHES = (1, 99, 1900), (1, 4, 15)
#: Each further design costs a step for each variable.
_MOST_STEPS = 200_000
_MOST_DIGITS = 8
_MOST_SAMPLES = 5000


def scattered(problem: Problem, x: np.ndarray, share: float, count: int) -> np.ndarray:
    """Designs whose continuous variables are each off by up to `share` of their value."""
    continuous = [not variable.discrete for variable in problem.layout.variables]
    return x * (1 + share * np.random.default_rng(0).uniform(-1, 1, (count, len(x))) * continuous)


def tolerance_test(problem: Problem, record: Evaluations, focus: int, percent: float, count: int) -> ToleranceTest:
    tried = probe(problem, scattered(problem, record.x[focus], percent / 100, count), record)
    if not len(worked := np.flatnonzero(tried.violation >= 0)):
        raise InputError(f"every sample failed: {failure_text(tried, 0)}")
    layout = record.layout
    quantiles = np.quantile(tried.y[worked, : len(layout.objectives)], [0.05, 0.5, 0.95], axis=0).T.tolist()
    breaks = np.count_nonzero(tried.excess(worked), axis=0).tolist()
    broken = {output.name: times for output, times in zip(layout.all_constraints, breaks, strict=True) if times}
    feasible = int((tried.violation == 0).sum())
    failed = len(tried) - len(worked)
    return ToleranceTest(focus, percent, len(tried), feasible, failed, list(map(tuple, quantiles)), broken)


def _design(focus: int, tried: Evaluations, row: int) -> NearbyDesign:
    return NearbyDesign(focus, tried.x[row].tolist(), tried.y[row].tolist(), tried.extras[row].tolist())


def nearest_round(
    problem: Problem, record: Evaluations, focus: int, digits: int, batches: tuple[int, ...]
) -> NearbyDesign:
    """The first feasible one of the round designs, taken by their distance from an option."""
    variables = record.layout.variables
    x = record.x[focus]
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


def typed_value(variable: Variable, shown: Column, text: str) -> float:
    """The value of a variable that a person means by this text."""
    if shown.choices:
        if (position := choice_position(Variable(variable.name, choices=shown.choices), text.strip())) is None:
            raise InputError(f"type one of {', '.join(shown.choices)}")
        return position
    if not variable.lower <= (value := read_typed(text, variable.unit)) <= variable.upper:
        raise InputError(f"the value must lie between {shown.text(variable.lower)} and {shown.text(variable.upper)}")
    if (variable.values and value not in variable.values) or (variable.integer and value % 1):
        allowed = f"one of {listed(map(shown.text, variable.values), 20)}" if variable.values else "a whole number"
        raise InputError(f"{variable.name} must be {allowed}")
    return value


def changed_design(problem: Problem, record: Evaluations, focus: int, changes: dict[int, float]) -> NearbyDesign:
    """An option with other values of the variables at these positions."""
    x = record.x[[focus]]
    x[0, list(changes)] = list(changes.values())
    tried = probe(problem, x, record)
    if np.isnan(tried.violation[0]):
        raise InputError(f"this design gives no values: {failure_text(tried, 0)}")
    return _design(focus, tried, 0)


class Trial(Fields):
    """What is typed for the three experiments."""

    digits: Any = param.String("2")
    percent: Any = param.String("2")
    samples: Any = param.String()
    variable: Any = param.String("0")
    value: Any = param.String("")


class RoundAndTest:
    """The forms under the option in focus. The key of each button is the row that was on show with it."""

    def __init__(self, decision: Decision, details: Details, problem: Callable[[], Problem], cheap: bool) -> None:
        self._decision = decision
        self._details = details
        self._problem = problem
        self._batches = _CHEAP_BATCHES if cheap else _COSTLY_BATCHES
        self._trial = Trial(samples="500" if cheap else "20")
        self._focus: int | None = None
        #: The changes that have been tried on the option in focus, by the variables' positions, and their outcome.
        self._changes: dict[int, float] = {}
        self._changed: NearbyDesign | None = None
        calls = 0 if cheap else sum(_COSTLY_BATCHES)
        self._forms = [self._form("trying", self._tried, {"try": self._try, "reset": self._reset})]
        if not all(variable.discrete for variable in decision.options.record.layout.variables):
            self._forms[:0] = [
                self._form("rounding", lambda: (details.rounded(self._focus), calls), {"round": self._round}),
                self._form("testing", lambda: (details.tested(self._focus),), {"test": self._test}),
            ]
        self.layout = column(*self._forms)

    def _form(self, macro: str, more: Callable[[], tuple[Any, ...]], actions: dict[str, Action]) -> Form:
        return Form(macro, self._trial, lambda: part(macro, self._trial, self._focus, *more()), actions, margin=(2, 5))

    def _tried(self) -> tuple[str, dict[int, str]]:
        variables = {each.position: each.title for each in self._decision.options.variables}
        return self._details.changed(self._changed, "changed") if self._changed else "", variables

    def show(self) -> None:
        if self._focus != self._decision.focus:
            self._focus = self._decision.focus
            self._reset()
            for form in self._forms:
                form.mistake = ""
        for form in self._forms:
            form.refresh()

    def _reset(self, *_: Any) -> None:
        self._changes = {}
        self._changed = None

    def _round(self, key: str, _: Any) -> Awaitable[None]:
        row = row_in(self._decision, key)
        digits = whole_number("Digits to keep", self._trial.digits, 1, _MOST_DIGITS)
        return self._keep("rounded", nearest_round, row, digits, self._batches)

    def _test(self, key: str, _: Any) -> Awaitable[None]:
        row = row_in(self._decision, key)
        percent = amount("Off by up to", self._trial.percent.removesuffix("%"), zero=True, most=100)
        count = whole_number("Samples", self._trial.samples, 2, _MOST_SAMPLES)
        return self._keep("tests", tolerance_test, row, percent, count)

    async def _keep(self, name: str, experiment: Callable[..., Any], row: int, *arguments: Any) -> None:
        """Do an experiment aside, and make its outcome the row's only one in the decision's list of this name."""
        decision = self._decision
        record = decision.options.record
        found = await aside(lambda: experiment(self._problem(), record, row, *arguments))

        def replace_outcome() -> None:
            others = [each for each in getattr(decision, name) if each.row != row]
            setattr(decision, name, [*others, found])

        await on_the_page(replace_outcome)

    def _try(self, key: str, _: Any) -> Awaitable[None]:
        options = self._decision.options
        row = row_in(self._decision, key)
        position = int(self._trial.variable)
        value = typed_value(options.record.layout.variables[position], options.variables[position], self._trial.value)
        changes = (self._changes if row == self._focus else {}) | {position: value}

        async def work() -> None:
            found = await aside(lambda: changed_design(self._problem(), options.record, row, changes))
            if row == self._focus:
                self._changes = changes
                self._changed = found

        return work()
