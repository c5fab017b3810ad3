"""Pay for evaluations: the budget, the time limit, retries, outages, and values that were recorded before."""

import time
from collections import Counter
from typing import NoReturn

import numpy as np

from ...problems import InputError, Problem
from ...problems.errors import counted
from ...problems.values import Values
from ..record.evaluations import Evaluations
from ..record.journal import SideCall
from ..record.options import Options
from .evaluators import Evaluator
from .intake import Intake
from .observer import Observer, Stop
from .outage import CHECK, Streak
from .replay import Diverged, Replay, key_of, request_of

#: How many rows a worker may fall behind each of the others.
_OVERTAKEN = 10


class Outage(InputError):
    """The evaluations fail for a cause that is not in the points. They are tried again when the run goes on."""


class Ledger:
    """Turns points into rows of the record. Those of `replay` are given out again before any is bought."""

    def __init__(
        self,
        problem: Problem,
        record: Evaluations,
        options: Options,
        evaluator: Evaluator,
        observer: Observer,
        replay: Replay,
    ) -> None:
        self._model, self._record, self._options = problem.model, record, options
        self._evaluator, self._observer, self._replay = evaluator, observer, replay
        self.intake = Intake(problem, record, observer)
        self._retries = problem.model.retries if options.retries is None else options.retries
        self._tries: Counter[int] = Counter()
        self._streak: Streak | None = None
        self._started = time.monotonic()
        #: Calls of separate constraint functions and of Jacobians, which the budget does not cover.
        self.side_calls = {"conditions": 0, "jacobian": 0}

    @property
    def behind(self) -> int:
        """How many recorded points the solver has not asked for again yet."""
        return len(self._replay)

    @property
    def replaying(self) -> bool:
        return self.behind > 0

    @property
    def seconds(self) -> float:
        """The time spent, without pauses and without catching up."""
        return 0.0 if self.replaying else time.monotonic() - self._started - self._observer.held

    def begin_leg(self, first: int) -> None:
        """Watch for an outage among the rows from `first` on. Only the user's code can have one."""
        self._streak = Streak(self._record, first) if self._model.foreign else None

    def abandon_replay(self) -> None:
        if self.replaying:
            self._replay.abandon()
            self._caught_up()

    def _caught_up(self) -> None:
        self._started = time.monotonic() - self._observer.held
        self._observer.behind(0)

    def watch(self, idle: bool) -> bool:
        if (limit := self._options.max_seconds) and self.seconds > limit:
            raise Stop(f"The time limit of {limit:g} s was reached.")
        return self._observer.watch(idle)

    def _room(self) -> int:
        room = self._options.max_evaluations - self._record.paid
        if room <= 0:
            raise Stop(f"The budget of {self._options.max_evaluations:,} evaluations is spent.")
        return room

    def obtain(self, x: np.ndarray, kinds: list[str]) -> list[int]:
        """The record's row for each of these distinct points."""
        rows = self._replayed(x) if self.replaying else [-1] * len(x)
        wanted = [k for k, row in enumerate(rows) if row < 0 or self._worth_retrying(row)]
        if wanted and self.replaying:
            raise Diverged
        position = self._count(rows, 0)
        while wanted:
            self._check_for_an_outage()
            room = self._room()
            batch, left = wanted[:room], set(wanted)
            points = x if len(batch) == len(x) else x[batch]
            for part, outcome in self._evaluator.results("values", points, self.watch, self._is_calm):
                positions = batch[part]
                for row, k in enumerate(positions, len(self._record)):
                    rows[k] = row
                self._enter(points[part], outcome, [kinds[k] for k in positions])
                left.difference_update(positions)
                position = self._count(rows, position)
            wanted = [k for k in wanted if k in left or self._worth_retrying(rows[k])]
        if not self.replaying:
            self._check_for_an_outage()
        return rows

    def _replayed(self, x: np.ndarray) -> list[int]:
        self.watch(True)
        rows = []
        for point in x:
            tries = self._replay.tries(point)
            rows.append(tries[-1] if tries else -1)
            if tries and tries[-1] in self._record.failures:
                self._tries[key_of(point)] = len(tries)
        if self.replaying:
            self._observer.behind(self.behind)
        else:
            self._caught_up()
        return rows

    def _enter(self, x: np.ndarray, outcome: Values | str, kinds: list[str]) -> None:
        record, first = self._record, len(self._record)
        self.intake.enter(x, outcome, kinds, self._evaluator.workers)
        if record.failures:
            self._tries.update(key_of(point) for row, point in enumerate(x, first) if row in record.failures)
        self._observer.evaluated()

    def _worth_retrying(self, row: int) -> bool:
        return row in self._record.failures and self._tries[key_of(self._record.x[row])] <= self._retries

    def _count(self, rows: list[int], position: int) -> int:
        """Add the points whose last try is in to the streak, in order. Returns the first that is still open."""
        while self._streak and position < len(rows) and rows[position] >= 0:
            if self._worth_retrying(rows[position]):
                break
            self._streak.count(rows[position])
            position += 1
        return position

    def _is_calm(self) -> bool:
        return not self._streak or self._streak.alarms <= 0

    def _check_for_an_outage(self) -> None:
        record, streak = self._record, self._streak
        if not streak or self._is_calm():
            return
        began = min(streak.rows, default=len(record))
        for point in [point for point in streak.witnesses() for _ in range(1 + self._retries)]:
            if record.paid >= self._options.max_evaluations:
                # No evaluation is left to ask with. A model that had never failed before is taken to be down.
                if len(streak.rows) and min(record.failures, default=-1) >= began:
                    self._end_in_an_outage(began, "though none had failed before")
                return
            for _, outcome in self._evaluator.results("values", point[None], self.watch):
                self._enter(point[None], outcome, [CHECK])
            if streak.answered_by(len(record) - 1):
                return self._check_for_an_outage()
        self._end_in_an_outage(began, "among them points that had worked before")

    def _end_in_an_outage(self, began: int, evidence: str) -> NoReturn:
        record = self._record
        failed = [row for row in range(began, len(record)) if np.isnan(record.violation[row])]
        if self._evaluator.workers > 1:
            # Points that were asked for later may have overtaken the first that the outage hit.
            cause, recent = (
                record.reason(max(failed)),
                max(record.earlier, began - _OVERTAKEN * self._evaluator.workers),
            )
            failed += [row for row in record.failures if recent <= row < began and record.reason(row) == cause]
        # The first tries of the streak's points may lie before its first last try.
        points = {key_of(record.x[row]) for row in failed}
        failed += [row for row in record.failures if record.earlier <= row < began and key_of(record.x[row]) in points]
        count = len(set(failed) - record.excused)
        record.excused.update(failed)
        raise Outage(
            f"the last {counted(count, 'evaluation')} failed, {evidence}, so the cause seems to lie outside the "
            f"designs. They do not count against the budget. The last error was:\n{record.reason(max(failed))}"
        )

    def side_call(self, method: str, x: np.ndarray) -> np.ndarray:
        """The constraints alone at the rows of `x`, or the Jacobian at a point, unless no evaluation could follow.

        Constraints that failed are NaN, and a Jacobian that failed is empty.
        """
        if not self.replaying:
            self._room()
        self.side_calls[method] += len(x) if method == "conditions" else 1
        # Formulas are quicker to work out again than to keep.
        kept = not self._model.has_free_conditions
        if kept and (answer := self._replay.answer(request_of(method, x))) is not None:
            return answer
        outcomes = list(self._evaluator.results(method, x, self.watch))
        if method == "conditions":
            answer = self.intake.conditions(len(x), outcomes)
        else:
            answer = np.empty((0, 0)) if isinstance(outcomes[0][1], str) else outcomes[0][1]
        if kept:
            self._observer.side_called(SideCall(len(self._record), request_of(method, x), answer.copy()))
        return answer
