"""The decision of a kept run as one page has it, in step with the run's file."""

from typing import Any

from ....runs.run import Run
from ...ui.one_update import one_update
from ...ui.widgets import Notice
from ..visit import Visit
from .decision import KEPT, Decision
from .store import DecisionStore


class KeptDecision:
    """Its owner's changes are saved, and a visitor's stay in the page. `notice` tells of a failure to save."""

    def __init__(self, visit: Visit, run: Run) -> None:
        self._run = run
        self.store = DecisionStore(run)
        self.is_own = visit.owns(run.owner)
        target = visit.target("decision", f"{visit.query['run']}/{run.created}", self.store) if self.is_own else ""
        self.decision = Decision(self.store.options, run.decision, target, shared=not self.is_own)
        self.notice = Notice()
        #: The decision when it last agreed with the file, and what the file held then.
        self._agreed = self.decision.saved()
        self._stored = run.decision
        self._is_reading = False
        if self.is_own:
            self.decision.param.watch(self._save, KEPT, precedence=1)

    def _save(self, *_: Any) -> None:
        """Store a change that was no entry, such as a brush. If that fails, the page goes back to the file."""
        if self._is_reading:
            return
        with self.notice.catching():
            try:
                self.store.save(self._agreed, self.decision.saved())
            finally:
                self._adopt()

    def _adopt(self) -> None:
        self._is_reading = True
        try:
            self.decision.adopt(self.store.options, self._run.decision if self.is_own else self.decision.saved())
        finally:
            self._is_reading = False
        self._agreed = self.decision.saved()
        self._stored = self._run.decision

    def catch_up(self) -> bool:
        """Take what the store has last read. Returns whether the options are new."""
        has_grown = self.decision.options is not self.store.options
        if has_grown or self._run.decision != self._stored:
            with one_update():
                self._adopt()
        return has_grown
