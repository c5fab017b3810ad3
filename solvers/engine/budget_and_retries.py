"""Pay for evaluations: the budget, the time limit, retries, outages, and values that were recorded before."""

from collections import Counter, deque
from collections.abc import Mapping
from typing import NoReturn

import numpy as np

from ...problems import InputError, Problem
from ...problems.errors import Failure, counted
from ...problems.models.returned_values import Values
from ..record.evaluations import REPEAT, Evaluations
from ..record.journal import SideCall
from ..record.options import Options
from ..record.run_warnings import failure_text
from ..record.status import Stop, StopKind, StopReason
from .callbacks import Callback
from .evaluators import Concurrent, Evaluator
from .outage import CHECK, Streak
from .pacing import Pacer
from .recorder import Recorder
from .resume_replay import Diverged, Replay, key_of, request_of

#: How many rows a worker may fall behind each of the others.
_OVERTAKEN = 10
#: By any key of the asker's, in the order of asking: a point and its kind.
Wanted = Mapping[int, tuple[np.ndarray, str]]


class Outage(InputError):
    """The evaluations fail for a cause that is not in the points. They are tried again when the run goes on."""


class Budget:
    """Turns points into rows of the record. Those of `replay` are given out again before any is bought."""

    def __init__(
        self,
        problem: Problem,
        record: Evaluations,
        options: Options,
        evaluator: Evaluator,
        callback: Callback,
        pacer: Pacer,
        replay: Replay,
    ) -> None:
        self._model = problem.model
        self._record = record
        self._options = options
        self._evaluator = evaluator
        self._callback = callback
        self._pacer = pacer
        self._replay = replay
        pacer.set_behind(len(replay))
        self.recorder = Recorder(problem, record, callback)
        self._retries = problem.model.retries if options.retries is None else options.retries
        self._tries: Counter[int] = Counter()
        self._streak: Streak | None = None
        #: For points that are taken as they come: the calls under way, and the answers not yet handed over.
        self._calls = evaluator.calls("values") if isinstance(evaluator, Concurrent) else None
        self._arrived: deque[tuple[int, int]] = deque()
        #: Calls of separate constraint functions and of Jacobians, which the budget does not cover.
        self.side_calls = {"constraints": 0, "jacobian": 0}

    @property
    def replaying(self) -> bool:
        """Whether there are recorded points that the solver has not asked for again yet."""
        return self._pacer.behind > 0

    def begin_leg(self, first: int) -> None:
        """Watch for an outage among the rows from `first` on. Only the user's code can have one."""
        self._streak = Streak(self._record, first) if self._model.runs_user_code else None

    def abandon_replay(self) -> None:
        self._replay.abandon()
        self._pacer.set_behind(0)

    def watch(self, idle: bool) -> bool:
        """See `evaluators.Watch`."""
        if (limit := self._options.max_seconds) and self._pacer.seconds > limit:
            raise Stop(StopReason(StopKind.TIME_LIMIT, f"The time limit of {limit:g} s was reached."))
        return self._pacer.watch(idle, self._callback)

    def _room(self) -> int:
        room = self._options.max_evaluations - self._record.paid
        if room <= 0:
            beyond = f" The run had made {self._record.paid:,} before." if room else ""
            words = f"The budget of {self._options.max_evaluations:,} evaluations is spent.{beyond}"
            raise Stop(StopReason(StopKind.BUDGET, words))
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

    def next_answer(self, wanted: Wanted) -> tuple[int, int]:
        """The key and the row of whichever of these points is done first. The others stay under way."""
        while self.replaying:
            recorded = self._replay.next_key()
            if (key := next((key for key, (x, _) in wanted.items() if key_of(x) == recorded), None)) is None:
                raise Diverged
            [row] = self._replayed(wanted[key][0][None])
            if not self._worth_retrying(row):
                self._count([row], 0)
                return key, row
        while not self._arrived:
            self._keep_busy(wanted)
        return self._arrived.popleft()

    def _keep_busy(self, wanted: Wanted) -> None:
        calls = self._calls
        assert calls is not None
        if not calls:
            self._check_for_an_outage()
            self._room()
        if not calls.has_answers and self.watch(not calls) and self._is_calm():
            room = self._options.max_evaluations - self._record.paid
            free, running = min(self._evaluator.workers, room) - len(calls), calls.tags
            calls.start(
                {key: wanted[key][0][None] for key in [key for key in wanted if key not in running][: max(free, 0)]}
            )
        self._collect(wanted)

    def _collect(self, wanted: Wanted) -> None:
        for key, outcome in self._calls.answers() if self._calls else ():
            (x, kind), row = wanted[key], len(self._record)
            self._enter(x[None], outcome, [kind])
            if not self._worth_retrying(row):
                self._count([row], 0)
                self._arrived.append((key, row))

    def finish_calls(self, wanted: Wanted) -> None:
        """Let the calls under way end, and record them, though their answers will not be asked for."""
        while self._calls:
            self.watch(False)
            self._collect(wanted)
        self._arrived.clear()

    def cancel(self) -> None:
        if self._calls:
            self._calls.cancel()

    def _replayed(self, x: np.ndarray) -> list[int]:
        self.watch(True)
        rows = []
        for point in x:
            tries = self._replay.tries(point)
            rows.append(tries[-1] if tries else -1)
            if tries and tries[-1] in self._record.failures:
                self._tries[key_of(point)] = len(tries)
        self._pacer.set_behind(len(self._replay))
        return rows

    def _enter(self, x: np.ndarray, outcome: Values | Failure, kinds: list[str]) -> None:
        record, first = self._record, len(self._record)
        self.recorder.enter(x, outcome, kinds, self._evaluator.workers)
        if record.failures:
            self._tries.update(key_of(point) for row, point in enumerate(x, first) if row in record.failures)
        self._callback.on_evaluation()

    def _worth_retrying(self, row: int) -> bool:
        record = self._record
        return (
            row in record.failures
            and record.kinds[row] != REPEAT
            and self._tries[key_of(record.x[row])] <= self._retries
        )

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
            cause = last.cause if (last := record.failures.get(max(failed))) else None
            recent = range(max(record.earlier, began - _OVERTAKEN * self._evaluator.workers), began)
            failed += [row for row in recent if row in record.failures and record.failures[row].cause == cause]
        # The first tries of the streak's points may lie before its first last try.
        points = {key_of(record.x[row]) for row in failed}
        failed += [row for row in record.failures if record.earlier <= row < began and key_of(record.x[row]) in points]
        count = len(set(failed) - record.excused)
        record.excused.update(failed)
        raise Outage(
            f"the last {counted(count, 'evaluation')} failed, {evidence}, so the cause seems to lie outside the "
            f"designs. They do not count against the budget. The last error was:\n{failure_text(record, max(failed))}"
        )

    def side_call(self, method: str, x: np.ndarray) -> np.ndarray:
        """The constraints alone at the rows of `x`, or the Jacobian at a point, unless no evaluation could follow.

        Constraints that failed are NaN, and a Jacobian that failed is empty.
        """
        if not self.replaying:
            self._room()
        self.side_calls[method] += len(x) if method == "constraints" else 1
        # Formulas are quicker to work out again than to keep.
        kept = not self._model.has_free_constraints
        if kept and (answer := self._replay.answer(request_of(method, x))) is not None:
            return answer
        outcomes = list(self._evaluator.results(method, x, self.watch))
        if method == "constraints":
            answer = self.recorder.constraints(len(x), outcomes)
        else:
            answer = np.empty((0, 0)) if isinstance(outcomes[0][1], Failure) else outcomes[0][1]
        if kept:
            self._callback.on_side_call(SideCall(len(self._record), request_of(method, x), answer.copy()))
        return answer
