"""Write a run into its journal as it goes."""

import time
from collections import deque
from dataclasses import replace
from typing import Any

from ...problems import limits
from ..record.evaluations import Evaluations
from ..record.iteration import Iteration
from ..record.journal import Journal, SideCall
from ..record.plan import this_version
from ..record.status import RunState, Status
from .callbacks import Callback
from .pacing import TICK, Pacer

#: An evaluation of the user's code is written at once if it took so many seconds, and checkpointed if it took so many.
_WORTH_A_WRITE, _WORTH_A_CHECKPOINT = 0.008, 0.04
#: Formulas are quick to compute again, so their runs are checkpointed only this often.
_CHECKPOINT_SECONDS = 1.0
#: A run that is short of processor time is written only this often.
_STARVED_SECONDS = 0.7
#: A checkpoint waits for the disk. Otherwise it may take this share of the time.
_CHECKPOINT_SHARE = 0.25


class JournalWriter(Callback):
    def __init__(self, journal: Journal, record: Evaluations, pacer: Pacer, runs_user_code: bool) -> None:
        self._journal = journal
        self._record = record
        self._pacer = pacer
        self._runs_user_code = runs_user_code
        self._plans = journal.plans
        self._heading = journal.heading
        self._seconds_before = journal.status.seconds
        self._advice: str | None = None
        #: What the journal holds of the record, and of the state of the run.
        self._saved = len(record)
        self._facts = self._current_facts()
        self._state: tuple[bool, int] | None = None
        self._iteration_count = journal.count("iterations")
        #: What waits to be written.
        self._iterations: list[Iteration] = []
        self._side_calls: list[SideCall] = []
        self._needs_checkpoint = False
        #: When it last wrote, when the next checkpoint is due, and when the latest evaluations ended.
        self._flushed = self._checkpoint_due = time.monotonic() - TICK
        self._ends = deque([time.monotonic()], maxlen=limits.WORKERS)

    def _current_facts(self) -> dict[str, Any]:
        return {"layout": self._record.layout, "estimates": self._record.estimates, "notes": self._record.notes}

    def amend_plan(self, **changes: Any) -> None:
        self._plans[-1] = replace(self._plans[-1], **changes)
        self._journal.put(plans=self._plans, card=self._heading)

    def write_status(self, state: RunState | None = None, reason: str = "", front: int | None = None) -> None:
        """Write how the run stands. Without a `state`, it is running or paused."""
        pacer = self._pacer
        self._state = pacer.control.pause, pacer.behind
        state = state or ("paused" if pacer.control.pause else "running")
        behind = pacer.behind if state == "running" else 0
        status = Status(state, reason, self._seconds_before + pacer.seconds, front, behind or None, self._advice)
        self._journal.put(status=status, card=self._heading)
        self._needs_checkpoint = True

    def flush(self) -> None:
        journal, record, facts = self._journal, self._record, self._current_facts()
        changed = {key: facts[key] for key in ("layout", "estimates") if facts[key] is not self._facts[key]}
        # The notes may hold NaN, which equals nothing.
        is_revised = changed or repr(facts["notes"]) != repr(self._facts["notes"])
        if self._saved < len(record) or self._iterations or self._side_calls or is_revised:
            with journal.transaction():
                # With the heading in each write, a log can be told from that of another run.
                journal.put(card=self._heading, notes=facts["notes"], **changed)
                journal.write_evaluations(record, self._saved)
                journal.write_iterations(self._iterations, self._iteration_count)
                journal.write_side_calls(self._side_calls)
            record.attachments.release()
            self._saved = len(record)
            self._facts = facts
            self._iteration_count += len(self._iterations)
            self._iterations.clear()
            self._side_calls.clear()
            self._needs_checkpoint = True
            self._flushed = time.monotonic()
        self._checkpoint()

    def _checkpoint(self) -> None:
        """Make the file whole by itself, so that a copy of it holds what has been found."""
        began = time.monotonic()
        if self._needs_checkpoint and began >= self._checkpoint_due:
            self._needs_checkpoint = not self._journal.checkpoint()
            rest = (time.monotonic() - began) / _CHECKPOINT_SHARE
            self._checkpoint_due = began + (rest if self._runs_user_code else max(rest, _CHECKPOINT_SECONDS))

    def _can_wait(self) -> bool:
        """Where many runs of formulas share a core, a write at each tick would take a tenth of it."""
        is_recent = time.monotonic() - self._flushed < _STARVED_SECONDS
        return is_recent and not self._runs_user_code and self._pacer.is_starved

    def on_progress(self, record: Evaluations) -> None:
        if not self._can_wait():
            self.flush()
        if self._state != (self._pacer.control.pause, self._pacer.behind):
            self.write_status()

    def on_evaluation(self) -> None:
        now, workers = time.monotonic(), self._plans[-1].options.workers or 1
        # With N workers, this one began at about the time when the Nth before it ended.
        took = now - self._ends[max(-workers, -len(self._ends))]
        self._ends.append(now)
        if self._runs_user_code and took >= _WORTH_A_CHECKPOINT:
            self._checkpoint_due = now
        if (self._runs_user_code and (took >= _WORTH_A_WRITE or workers > 1)) or (
            now - self._flushed >= TICK and not self._can_wait()
        ):
            self.flush()

    def on_side_call(self, call: SideCall) -> None:
        self._side_calls.append(call)
        if time.monotonic() - self._flushed >= _WORTH_A_WRITE:
            self.flush()

    def on_iteration(self, iteration: Iteration, record: Evaluations) -> None:
        self._iterations.append(iteration)

    def on_advice(self, advice: str) -> None:
        self._advice = advice
        self.write_status()

    def on_workers(self, workers: int) -> None:
        self.amend_plan(options=replace(self._plans[-1].options, workers=workers))

    def on_restart(self, reason: str, workers: int) -> None:
        self.flush()
        start = {"first": len(self._record), "iterations": self._iteration_count}
        self._plans.append(replace(self._plans[-1], **start, version=this_version(), reason=reason))
        self.on_workers(workers)
