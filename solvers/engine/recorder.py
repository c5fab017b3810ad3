"""Turn what a model answered into rows of the record, and tell the user how it was read."""

from typing import Any

import numpy as np

from ...problems import InputError, Problem, limits
from ...problems.errors import EvaluationError, Failure, FailureKind, listed
from ...problems.models.output_matching import matched
from ...problems.models.returned_values import Values
from ...problems.tables.units import ratio
from ..record.evaluations import Evaluations
from .callbacks import Callback
from .file_warnings import FileLog

#: A function may return something new to remark on at every point.
_MOST_NOTICES = 20
_PREFIXES = "pnuµμmcdkKMGT"


class Recorder:
    def __init__(self, problem: Problem, record: Evaluations, callback: Callback) -> None:
        self._problem = problem
        self._record = record
        self._callback = callback
        self._files = FileLog(problem, record, self.notice)
        #: The unit in which a program first printed each output.
        self._units: dict[str, str] = {}
        #: Why the constraints last failed when they were called alone.
        self.last_side_failure: Failure | None = None
        self._has_told_of_side_failure = False

    def repeat_warnings(self) -> None:
        """Before a run begins or goes on: give the warnings that stand already."""
        for warning in self._record.notices:
            self._callback.on_warning(warning)
        for warning in self._problem.notices:
            self.notice(warning)
        self._files.look_at_inputs()

    def notice(self, warning: str) -> None:
        """Keep a warning with the run, and give it unless that was done before."""
        notices = self._record.notices
        if warning not in notices and len(notices) < _MOST_NOTICES:
            notices.append(warning)
            self._callback.on_warning(warning)

    def enter(self, x: np.ndarray, outcome: Values | Failure, kinds: list[str], workers: int) -> None:
        record = self._record
        self._files.look_for_edits()
        try:
            if isinstance(outcome, Failure):
                raise EvaluationError(outcome.text, outcome.kind)
            self._files.take(outcome, workers)
            self._compare_units(outcome)
            values = matched(outcome, record.layout, self.notice)
            y, reasons = self._rows(values)
            extras = self._extras(values, list(reasons))
        except EvaluationError as error:
            y, extras, reasons = np.nan, np.nan, dict.fromkeys(range(len(x)), error.failure)
        record.append(x, y, kinds, reasons, extras)
        if not reasons and isinstance(outcome, Values) and outcome.attachments:
            self._attach(outcome)

    def _attach(self, values: Values) -> None:
        record = self._record
        record.attachments.add(len(record) - 1, values.attachments)
        if record.attachments.is_too_large:
            record.attachments.make_room(record.front().tolist())
            self.notice(
                f"A run keeps {limits.RUN_ATTACHMENT_BYTES // 10**6} MB of pictures and files, so the oldest were "
                "dropped, and those of the front last."
            )

    def _extras(self, values: Values, failed: list[int]) -> np.ndarray | float:
        if not values.extras or len(failed) == len(values.f):
            return np.nan
        if dropped := self._problem.learn_extras(list(values.extras)):
            self.notice(f"Only {limits.EXTRAS} other outputs are kept, and not {listed(dropped)}.")
        if self._problem.layout is not self._record.layout:
            self._record.adopt(self._problem.layout)
        extras = np.full((len(values.f), len(self._record.layout.extras)), np.nan)
        for k, extra in enumerate(self._record.layout.extras):
            extras[:, k] = values.extras.get(extra.name, np.nan)
        extras[failed] = np.nan
        return extras

    def _rows(self, values: Values) -> tuple[Any, dict[int, Failure]]:
        y, reasons = values.joined(), {}
        if not np.isfinite(y).all():
            failed = np.flatnonzero(~np.isfinite(y).all(axis=1)).tolist()
            reasons = {k: self._not_finite(y[k], values) for k in failed}
            y[failed] = np.nan
        # A function that gives up often returns one NaN in place of all its values.
        if len(reasons) == len(y):
            return np.nan, reasons
        self._learn(values, objectives=True)
        return y, reasons

    def _learn(self, values: Values, objectives: bool) -> None:
        problem, record = self._problem, self._record
        try:
            problem.learn(values, objectives=objectives)
        except InputError as error:
            if record.earlier and not record.paid:
                raise InputError(f"{error}, as the earlier evaluations have it: give them a column for each") from None
            raise
        if problem.layout is not record.layout:
            record.adopt(problem.layout)

    def _not_finite(self, y: np.ndarray, values: Values) -> Failure:
        layout, k = self._record.layout, int(np.isfinite(y).argmin())
        name = layout.outputs[k].name if values.sizes == layout.sizes else f"value {k + 1}"
        if y[k] == -np.inf:
            return Failure(f"{name} is minus infinity", FailureKind.SLIP)
        return Failure(f"{name} is {'NaN (not a number)' if np.isnan(y[k]) else 'infinite'}")

    def constraints(self, count: int, outcomes: list[tuple[slice, Values | Failure]]) -> np.ndarray:
        """The constraints of `count` points from these calls of the constraints alone; NaN where one failed."""
        parts = []
        for rows, outcome in outcomes:
            try:
                if isinstance(outcome, Failure):
                    raise EvaluationError(outcome.text, outcome.kind)
                values = matched(outcome, self._record.layout, self.notice)
            except EvaluationError as error:
                self.last_side_failure = error.failure
                continue
            if np.isneginf(values.g).any():
                self.last_side_failure = Failure("a constraint is minus infinity", FailureKind.SLIP)
            if np.isfinite(values.joined()).all(axis=1).any():
                self._learn(values, objectives=False)
            parts.append((rows, values.joined()))
        c = np.full((count, len(self._record.layout.all_constraints)), np.nan)
        for rows, block in parts:
            if block.shape == c[rows].shape:
                c[rows] = np.where(np.isfinite(block), block, np.nan)
        return c

    def tell_of_side_failure(self) -> None:
        """Warn that the constraints have failed. A barrier drops such a point, so no failed evaluation shows it."""
        if self.last_side_failure and not self._has_told_of_side_failure:
            self._has_told_of_side_failure = True
            lead = "The constraints failed at some points, which were left out, so the front may be incomplete."
            self.notice(f"{lead} One error was: {self.last_side_failure}")

    def _compare_units(self, values: Values) -> None:
        """Warn if a program prints another unit than is declared, or picks a prefix to suit the number."""
        layout = self._record.layout
        for name, unit in (values.units or {}).items():
            declared = next((o.unit for o in layout.outputs + layout.extras if o.quantity == name and o.unit), "")
            if name not in self._units and ratio(unit, declared) not in (None, 1):
                self.notice(
                    f"The program prints '{name}' in {unit}, but the problem has it in {declared}. Only the number "
                    "is read: convert it in the formula, or change the unit."
                )
            first = self._units.setdefault(name, unit)
            stems = [{word, word[1:]} if word[:1] in _PREFIXES else {word} for word in (first, unit)]
            if unit != first and (stems[0] & stems[1]) - {""}:
                self.notice(
                    f"The program prints '{name}' sometimes in {first} and sometimes in {unit}. Only the number is "
                    "read, so the front is wrong. Have it print one unit."
                )
