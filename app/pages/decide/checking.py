"""Where the problem can be evaluated: round a design, change it, test it against scatter, and make it hold."""

from collections.abc import Awaitable, Callable, Mapping
from typing import Any

import param

from ....problems import InputError, Problem, Variable, limits
from ....problems.errors import listed
from ....problems.name_matching import choice_position
from ....problems.tables.typed_values import read_typed
from ....runs.background_checks import BackgroundCheck, BackgroundChecks
from ....runs.run import Run
from ....solvers.record.column_formats import Column
from ....solvers.reliability import holding
from ....solvers.reliability.examiner import MOST_ROUNDED, Examiner
from ...ui.fields import Fields, amount, whole_number
from ...ui.html_forms import Action, Form
from ...ui.layouts import column
from ...ui.markup import sentence
from ...ui.threads import aside, on_the_page
from ..options.decision import Decision
from ..options.decision_edits import row_in
from .details import Details, check_part
from .explanations import about_the_front_that_holds
from .scatter_form import KINDS, TypedScatter

_MOST_DIGITS = 8
#: A click waits so many seconds for its outcome. After that, the progress is shown.
_PATIENCE = 1.5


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


class Trial(Fields):
    """What is typed in the forms."""

    digits: Any = param.String("2")
    samples: Any = param.String()
    target: Any = param.String("99")
    variable: Any = param.String("0")
    value: Any = param.String("")

    def __init__(self, scatter: TypedScatter, **values: Any) -> None:
        super().__init__(**values)
        self.scatter = scatter

    def take(self, fields: Mapping[str, Any]) -> None:
        super().take(fields)
        self.scatter.take(fields)


class Checking:
    """The forms under the option in focus. The key of each button is the row that was on show with it."""

    def __init__(
        self,
        details: Details,
        run: Run,
        declared: Problem,
        checks: BackgroundChecks,
        start: Callable[[BackgroundCheck], None],
        read: Callable[[], None],
    ) -> None:
        """The `declared` problem says what can scatter, `start` adds to the `checks`, and `read` reads the run anew."""
        decision: Decision = details.decision
        self._decision = decision
        self._details = details
        self._run = run
        self._checks = checks
        self._start_check = start
        self._read = read
        self._is_cheap = not declared.model.runs_user_code
        scatter = TypedScatter(declared, decision.scatter)
        self._trial = Trial(scatter, samples="10,000" if self._is_cheap else "20")
        self._focus: int | None = None
        #: The check whose end this page is still to show.
        self._awaited = check if (check := self._latest) and not check.ended.is_set() else None
        self._forms: dict[str, Form] = {}
        if scatter.has_continuous:
            self._add("rounding", {"round": self._round})
        if scatter.lines():
            self._add("testing", {"test": self._test})
            self._add("holding", {"hold": self._hold, "front": self._hold_front})
        self._add("trying", {"try": self._try})
        self.layout = column(*self._forms.values())

    @property
    def _latest(self) -> BackgroundCheck | None:
        return self._checks.latest(self._run.path)

    def _add(self, kind: str, actions: dict[str, Action]) -> None:
        actions["stop"] = lambda *_: self._latest and self._latest.stop()
        self._forms[kind] = Form(kind, self._trial, lambda: self._draw(kind), actions, margin=(2, 5))

    def _draw(self, kind: str) -> str:
        options, check = self._decision.options, self._awaited
        test = options.checks.test(self._focus)
        is_slow = bool(test and holding.is_slow(options.record, test.seconds))
        return check_part(
            kind,
            trial=self._trial,
            row=self._focus,
            going=check_part("going", check, options, self._is_cheap) if check and check.kind == kind else "",
            is_busy=bool(check) or self._run.active,
            is_cheap=self._is_cheap,
            most_rounded=MOST_ROUNDED,
            kinds=KINDS,
            test=test,
            front=about_the_front_that_holds(options),
            tested=self._details.tested(self._focus),
            most_evaluations=holding.most_evaluations(test) if test and is_slow else 0,
            variables={each.position: each.title for each in options.variables},
            waits=self._run.active,
        )

    def show(self) -> None:
        if self._focus != self._decision.focus:
            self._focus = self._decision.focus
            for form in self._forms.values():
                form.mistake = ""
        for form in self._forms.values():
            form.refresh()

    def follow(self) -> None:
        """Show how far a check has come, or what has come of it."""
        if (check := self._awaited) and check.ended.is_set():
            self._awaited = None
            self._read()
            if check.outcome is not None and self._decision.focus in (check.row, None):
                self._decision.look_at(check.outcome)
            self.show()
            self._forms[check.kind].mistake = sentence(check.trouble) if check.trouble else ""
        elif check:
            self._forms[check.kind].refresh()

    def _start(self, kind: str, row: int, work: Callable[[Examiner], int]) -> Awaitable[None]:
        check = BackgroundCheck(kind, row, work)
        self._start_check(check)
        self._awaited = check
        self.show()

        async def wait() -> None:
            await aside(lambda: check.ended.wait(_PATIENCE))
            await on_the_page(self.follow)

        return wait()

    def _round(self, key: str, _: Any) -> Awaitable[None]:
        row = row_in(self._decision, key)
        digits = whole_number("Digits to keep", self._trial.digits, 1, _MOST_DIGITS)
        return self._start("rounding", row, lambda examiner: examiner.rounded(row, digits))

    def _try(self, key: str, _: Any) -> Awaitable[None]:
        options, row = self._decision.options, row_in(self._decision, key)
        position = int(self._trial.variable)
        value = typed_value(options.record.layout.variables[position], options.variables[position], self._trial.value)
        return self._start("trying", row, lambda examiner: examiner.changed(row, position, value))

    def _kept_scatter(self) -> TypedScatter:
        """The scatter as it is at the click, which the run keeps for the next visit."""
        self._decision.scatter = dict(self._trial.scatter.texts)
        return self._trial.scatter.copy()

    def _test(self, key: str, _: Any) -> Awaitable[None]:
        row, typed = row_in(self._decision, key), self._kept_scatter()
        count = whole_number("Samples", self._trial.samples, 2, limits.SAMPLES)
        return self._start(
            "testing", row, lambda examiner: examiner.tested(row, typed.scatter(examiner.problem), count)
        )

    def _holding(self, key: str, method: Callable[..., int]) -> Awaitable[None]:
        row, typed = row_in(self._decision, key), self._kept_scatter()
        target = round(amount("Must pass", self._trial.target.strip().removesuffix("%")) / 100, 9)
        if not holding.LEAST_TARGET <= target <= holding.MOST_TARGET:
            raise InputError(f"ask for {100 * holding.LEAST_TARGET:g} to {100 * holding.MOST_TARGET:g} %")
        return self._start(
            "holding", row, lambda examiner: method(examiner, row, typed.scatter(examiner.problem), target)
        )

    def _hold(self, key: str, _: Any) -> Awaitable[None]:
        return self._holding(key, Examiner.holding)

    def _hold_front(self, key: str, _: Any) -> Awaitable[None]:
        return self._holding(key, Examiner.holding_front)
