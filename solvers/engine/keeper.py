"""Keep a run in its file as it goes, and obey the wishes that its readers write there."""

import time
from collections import deque
from dataclasses import replace
from typing import Any

from ...problems import limits
from ...problems.errors import counted
from ..record.evaluations import Evaluations
from ..record.iteration import Iteration
from ..record.journal import Journal, SideCall
from ..record.plan import Plan, this_version
from ..record.status import State, Status
from ..regression.estimates import estimate
from .observer import Observer, Stop

STOPPED = "It was stopped by hand."
#: How often wishes are read, and the evaluations of a fast function written.
_TICK = 0.05
#: An evaluation of the user's code is written at once, if it took this long, and folded into the file itself
#: at once if it took that long.
_SLOW, _WORTH_A_FOLD = 0.008, 0.04
#: Formulas are quick to compute again, so the log is folded into the file only this often for them.
_FOLD_SECONDS = 1.0
#: Folding waits for the disk. Otherwise it may take this share of the time.
_FOLD_SHARE = 0.25
#: The share of the time that may go into estimates while a run is going.
_ESTIMATE_SHARE = 0.15


class Audience:
    """Whoever follows a run in the process that carries it out."""

    def see(self, record: Evaluations) -> None:
        """Called about twenty times a second. It may raise `Stop`."""

    def hear(self, news: str) -> None:
        """Something has happened to the run."""

    def heed(self, warning: str) -> None:
        """The run file has these too."""

    def take_advice(self, advice: str) -> None:
        self.hear(advice)

    def follow(self, iteration: Iteration, record: Evaluations) -> None:
        """The solver has reported a new iteration. It may raise `Stop`."""


class Keeper(Observer):
    def __init__(self, journal: Journal, record: Evaluations, audience: Audience, foreign: bool) -> None:
        self._journal, self._record, self._audience, self._foreign = journal, record, audience, foreign
        self._plans, self._control, self._heading = journal.plans, journal.control, journal.heading
        self._saved, self._layout, self._notes = len(record), record.layout, record.notes
        self._estimates, self._estimated, self._estimate_due = record.estimates, 0, 0.0
        self._iterations: list[Iteration] = []
        self._side_calls: list[SideCall] = []
        self._iteration_count = journal.count("iterations")
        # A resumed solver reports its old iterations again, but not those that an outage had misled.
        old = journal.read_iterations(self.plan.iterations) if record.excused else []
        misled = sum(step.evaluations - 1 in record.excused for step in old)
        self._repeats = self._iteration_count - self.plan.iterations - misled
        self._seconds_before = journal.status.seconds
        self._began = self._looked = self._due = self._fold_due = time.monotonic()
        self._flushed, self._unfolded = self._began - _TICK, False
        self._answers = deque([self._began], maxlen=limits.WORKERS)
        self._paced, self._paused = len(record), False
        self._behind = self._behind_shown = 0
        self._advice: str | None = None
        self._workers = self.plan.options.workers or 1

    @property
    def plan(self) -> Plan:
        return self._plans[-1]

    def amend(self, **changes: Any) -> None:
        self._plans[-1] = replace(self.plan, **changes)
        self._journal.put(plans=self._plans, card=self._heading)

    def status(self, state: State, reason: str = "", front: int | None = None) -> None:
        spent = 0.0 if self._behind else time.monotonic() - self._began - self.held
        behind = self._behind if state == "running" else 0
        status = Status(state, reason, self._seconds_before + spent, front, behind or None, self._advice)
        self._journal.put(status=status, card=self._heading)
        self._behind_shown, self._unfolded = self._behind, True

    def flush(self) -> None:
        journal, record = self._journal, self._record
        notes, count = record.notes, len(record)
        revised = record.estimates is not self._estimates or repr(notes) != repr(self._notes)
        if self._saved < count or self._iterations or self._side_calls or revised:
            with journal.transaction():
                # With the heading in each write, a log can be told from that of another run.
                journal.put(card=self._heading, notes=notes)
                if record.layout is not self._layout:
                    journal.put(layout=record.layout)
                if record.estimates is not self._estimates:
                    journal.put(estimates=record.estimates)
                journal.write_evaluations(record, self._saved)
                journal.write_iterations(self._iterations, self._iteration_count)
                journal.write_side_calls(self._side_calls)
            self._saved, self._layout, self._notes = count, record.layout, notes
            self._estimates = record.estimates
            self._iteration_count += len(self._iterations)
            self._iterations, self._side_calls, self._unfolded = [], [], True
            self._flushed = time.monotonic()
        self._fold()

    def _fold(self) -> None:
        """Make the file whole by itself, so that a copy of it holds what has been found."""
        began = time.monotonic()
        if self._unfolded and began >= self._fold_due:
            self._unfolded = not self._journal.fold_log()
            rest = (time.monotonic() - began) / _FOLD_SHARE
            self._fold_due = began + (rest if self._foreign else max(rest, _FOLD_SECONDS))

    def evaluated(self) -> None:
        now = time.monotonic()
        # With N workers, this one began at about the time when the Nth answer before it came in.
        took = now - self._answers[max(-self._workers, -len(self._answers))]
        self._answers.append(now)
        if self._foreign and took >= _WORTH_A_FOLD:
            self._fold_due = now
        if (self._foreign and (took >= _SLOW or self._workers > 1)) or now - self._flushed >= _TICK:
            self.flush()

    def side_called(self, call: SideCall) -> None:
        self._side_calls.append(call)
        if time.monotonic() - self._flushed >= _SLOW:
            self.flush()

    def iterated(self, iteration: Iteration) -> None:
        if self._repeats > 0:
            self._repeats -= 1
            self.watch(True)
        else:
            self._iterations.append(iteration)
            self._audience.follow(iteration, self._record)

    def noticed(self, warning: str) -> None:
        self._audience.heed(warning)

    def advised(self, advice: str) -> None:
        self._advice = advice
        self.status("paused" if self._paused else "running")
        self._audience.take_advice(advice)

    def behind(self, count: int) -> None:
        before, self._behind = self._behind, count
        if count and not before:
            self._audience.hear(
                f"Catching up with {counted(count, 'recorded evaluation')}, none of which is made again."
            )
        if before and not count:
            self._began = time.monotonic() - self.held
        if bool(before) != bool(count):
            self.status("paused" if self._paused else "running")

    def widened(self, workers: int) -> None:
        self._workers = workers
        self.amend(options=replace(self.plan.options, workers=workers))

    def restarted(self, reason: str, workers: int) -> None:
        self.flush()
        self._repeats = 0
        self._plans.append(
            replace(
                self.plan,
                first=len(self._record),
                iterations=self._iteration_count,
                version=this_version(),
                reason=reason,
            )
        )
        self.widened(workers)
        self._audience.hear(self.plan.announcement())

    def watch(self, idle: bool) -> bool:
        while True:
            now = time.monotonic()
            if now - self._looked >= _TICK:
                self._look()
            pace, count = self._control.pace, len(self._record)
            self._due = max(self._due, now - 0.2) + (count - self._paced) / pace if pace else now
            self._paced = count
            if not (self._paused or self._due > now):
                return True
            if not idle:
                return not self._paused
            time.sleep(_TICK if self._paused else min(self._due - now, _TICK))
            self.held += time.monotonic() - now

    def _estimate(self) -> None:
        """So that whoever watches a noisy run sees no front of lucky draws."""
        record, began = self._record, time.monotonic()
        if record.layout.noisy and self._estimated < len(record) and began >= self._estimate_due:
            estimate(record)
            self._estimated, self._estimate_due = len(record), began + (time.monotonic() - began) / _ESTIMATE_SHARE

    def _look(self) -> None:
        self._estimate()
        self.flush()
        self._control, self._looked = self._journal.control, time.monotonic()
        if self._control.stop:
            raise Stop(STOPPED)
        if self._paused != self._control.pause or self._behind != self._behind_shown:
            self._paused = self._control.pause
            self.status("paused" if self._paused else "running")
        self._audience.see(self._record)
