"""Pay for evaluations: the budget, retries, failures, and values that were recorded before."""

import time
from collections import Counter
from typing import Any

import numpy as np

from ...problems import Problem
from ..record.evaluations import Evaluations
from ..record.iteration import Iteration
from ..record.options import Options
from .evaluators import Evaluator


class Stop(BaseException):
    """Ends a run, for a reason in plain words. It passes through solvers' own error handling."""


class Diverged(BaseException):
    """A solver that was fed its recorded values has asked for something else."""


class Observer:
    """Is told what a run does, and can hold or stop it."""

    #: The seconds for which it has held the run, which do not count against the time limit.
    held = 0.0

    def watch(self, idle: bool) -> bool:
        """See `evaluators.Watch`."""
        return True

    def evaluated(self) -> None:
        """The record has grown."""

    def iterated(self, iteration: Iteration) -> None:
        """The solver has reported an iteration."""

    def restarted(self) -> None:
        """The solver starts afresh from all that is recorded."""


class Ledger:
    """Turns points into rows of the record. Rows from `first` on are given out again before any is bought."""

    def __init__(
        self,
        problem: Problem,
        record: Evaluations,
        first: int,
        options: Options,
        evaluator: Evaluator,
        observer: Observer,
    ) -> None:
        self._problem, self._record, self._options = problem, record, options
        self._evaluator, self._observer = evaluator, observer
        self._retries = problem.model.retries if options.retries is None else options.retries
        self._recorded = {hash(record.x[row].tobytes()): row for row in range(first, len(record))}
        self._tries = Counter(hash(record.x[row].tobytes()) for row in record.failures if row >= first)
        self._started = time.monotonic()
        #: Calls of separate constraint functions and of Jacobians, which the budget does not cover.
        self.side_calls = {"conditions": 0, "jacobian": 0}

    @property
    def replaying(self) -> bool:
        return bool(self._recorded)

    def forget(self) -> None:
        self._recorded.clear()

    def watch(self, idle: bool) -> bool:
        limit = self._options.max_seconds
        if limit and time.monotonic() - self._started - self._observer.held > limit and not self._recorded:
            raise Stop(f"The time limit of {limit:g} s was reached.")
        return self._observer.watch(idle)

    def _room(self) -> int:
        room = self._options.max_evaluations - self._record.paid
        if room <= 0:
            raise Stop(f"The budget of {self._options.max_evaluations:,} evaluations is spent.")
        return room

    def obtain(self, x: np.ndarray, kinds: list[str]) -> list[int]:
        """The record's row for each of these distinct points."""
        record, rows = self._record, [-1] * len(x)
        wanted = list(range(len(x)))
        if self._recorded:
            rows = [self._recorded.pop(hash(point.tobytes()), -1) for point in x]
            wanted = [k for k in wanted if rows[k] < 0 or self._worth_retrying(rows[k])]
            if wanted and self._recorded:
                raise Diverged
        while wanted:
            room = self._room()
            batch, wanted = wanted[:room], wanted[room:]
            points = x if len(batch) == len(x) and not record.failures else x[batch]
            for part, outcome in self._evaluator.results("values", points, self.watch):
                positions = batch[part]
                for row, k in enumerate(positions, len(record)):
                    rows[k] = row
                self._enter(points[part], outcome, [kinds[k] for k in positions])
                self._observer.evaluated()
            if record.failures:
                wanted += [k for k in batch if self._worth_retrying(rows[k])]
        return rows

    def _worth_retrying(self, row: int) -> bool:
        return row in self._record.failures and self._tries[hash(self._record.x[row].tobytes())] <= self._retries

    def _enter(self, x: np.ndarray, outcome: Any, kinds: list[str]) -> None:
        record, reasons = self._record, {}
        y: Any = np.nan
        if isinstance(outcome, str):
            reasons = dict.fromkeys(range(len(x)), outcome)
        else:
            y = np.concatenate(outcome, axis=1)
            sizes = outcome[0].shape[1], outcome[1].shape[1], outcome[2].shape[1]
            if not np.isfinite(y).all():
                reasons = {
                    k: self._not_finite(y[k], sizes) for k in np.flatnonzero(~np.isfinite(y).all(axis=1)).tolist()
                }
                y[list(reasons)] = np.nan
            if len(reasons) == len(x):
                # A function that gives up often returns one NaN in place of all its values.
                y = np.nan
            elif sizes != record.layout.sizes or not record.layout.complete:
                self._problem.learn_sizes(sizes)
                record.adopt(self._problem.layout)
        for k, reason in reasons.items():
            record.failures[len(record) + k] = reason
            self._tries[hash(x[k].tobytes())] += 1
        record.append(x, y, kinds)

    def _not_finite(self, y: np.ndarray, sizes: tuple[int, int, int]) -> str:
        layout, k = self._record.layout, int(np.isfinite(y).argmin())
        name = layout.outputs[k].name if sizes == layout.sizes else f"value {k + 1}"
        return f"{name} is {'NaN (not a number)' if np.isnan(y[k]) else 'infinite'}"

    def side_call(self, method: str, x: np.ndarray) -> list[tuple[slice, Any]]:
        """Call the constraints alone, or the Jacobian, unless no evaluation could follow."""
        if not self._recorded:
            self._room()
        self.side_calls[method] += len(x) if method == "conditions" else 1
        return list(self._evaluator.results(method, x, self.watch))
