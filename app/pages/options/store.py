"""The decision in a run file. Only what has changed is written, so that tabs do not overwrite each other."""

from typing import Any

from ....problems import InputError
from ....runs.run import Run
from ..saved_entries import Entry, Reply
from ..visit import Visitor
from .constraints import restate
from .decision import Decision
from .decision_edits import CHANGES
from .option_set import options_of


def _merged(stored: Any, before: Any, after: Any) -> Any:
    """A part of the stored decision, with the change that leads from `before` to `after`."""
    if isinstance(after, dict):
        kept = {name: value for name, value in (stored or {}).items() if name in after or name not in before}
        return kept | {name: value for name, value in after.items() if before.get(name) != value}
    return after


class DecisionStore:
    def __init__(self, run: Run, served: bool = True) -> None:
        self.run = run
        self._served = served
        self.sides = restate(run)
        #: It is replaced when the run has new or corrected values.
        self.options = options_of(run, served)

    def refresh(self) -> None:
        run = self.run
        before = len(run.record), run.revision, run.record.estimates, run.checks
        run.refresh()
        if (len(run.record), run.revision, run.record.estimates, run.checks) != before:
            self.options = options_of(run, self._served)

    async def take(self, entry: Entry) -> Reply:
        self.refresh()
        decision = Decision(self.options, self.run.decision)
        before = decision.saved()
        CHANGES[entry.do](decision, entry.key, entry.value)
        self.save(before, decision.saved())
        return Reply()

    def save(self, before: dict[str, Any], after: dict[str, Any]) -> None:
        """Store the change between two results of `Decision.saved`."""
        if changed := [part for part in after if after[part] != before[part]]:
            self.run.read_decision()
            stored = self.run.decision
            self.run.decide({part: _merged(stored.get(part), before[part], after[part]) for part in changed})


def open_store(visitor: Visitor, name: str) -> DecisionStore:
    """`name` has the run's id and the time of its making, since a table that is set up anew has other rows."""
    run_id, _, created = name.partition("/")
    run = visitor.open_run(run_id)
    visitor.require_own(run)
    if str(run.created) != created:
        raise InputError("this table has been set up anew since")
    return DecisionStore(run)
