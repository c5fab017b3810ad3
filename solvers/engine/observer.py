"""How a run tells of what it does, and how it is ended from outside."""

from ...problems.errors import warn
from ..record.iteration import Iteration
from ..record.journal import SideCall


class Stop(BaseException):
    """Ends a run, for a reason in plain words. It passes through solvers' own error handling."""


class Observer:
    """Is told what a run does, and can hold or stop it."""

    #: The seconds for which it has held the run, which do not count against the time limit.
    held = 0.0

    def watch(self, idle: bool) -> bool:
        """See `evaluators.Watch`."""
        return True

    def evaluated(self) -> None:
        """The record has grown."""

    def side_called(self, call: SideCall) -> None:
        """The user's constraints or Jacobian have been called, outside the budget."""

    def iterated(self, iteration: Iteration) -> None:
        """The solver has reported an iteration."""

    def noticed(self, warning: str) -> None:
        """There is something that the user must know."""
        warn(warning)

    def advised(self, advice: str) -> None:
        """The run could go better, though nothing is wrong with what it finds."""
        warn(advice)

    def behind(self, count: int) -> None:
        """So many recorded evaluations are still to be fed to a resumed solver. The last call says 0."""

    def widened(self, workers: int) -> None:
        """The solver works, and has worked all along, as it does with this many workers."""

    def restarted(self, reason: str, workers: int) -> None:
        """The solver starts afresh from all that is recorded."""
