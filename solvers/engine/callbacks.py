"""Callbacks: how a run tells of what it does, to its journal, a terminal, a dashboard or the caller of `minimize`."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ..record.evaluations import Evaluations
from ..record.iteration import Iteration
from ..record.journal import SideCall


class Callback:
    """Is told what a run does. A subclass overrides what it wants to hear of, and may raise `Stop` to end the run."""

    def on_progress(self, record: Evaluations) -> None:
        """Called about twenty times a second, also during a pause."""

    def on_evaluation(self) -> None:
        """Called when the record has grown."""

    def on_side_call(self, call: SideCall) -> None:
        """Called after the user's constraints or Jacobian were called, outside the budget."""

    def on_iteration(self, iteration: Iteration, record: Evaluations) -> None:
        """Called for each new iteration that the solver reports."""

    def on_workers(self, workers: int) -> None:
        """Called when the solver works, and has worked all along, as it does with this many workers."""

    def on_restart(self, reason: str, workers: int) -> None:
        """Called when the solver starts afresh from all that is recorded."""

    def on_warning(self, warning: str) -> None:
        """Called with a reason to doubt the front."""

    def on_news(self, news: str) -> None:
        """Called when something has happened to the run, such as a restart."""

    def on_advice(self, advice: str) -> None:
        """Called when the run could go better, though nothing is wrong with what it finds."""
        self.on_news(advice)


class Callbacks(Callback):
    """Passes each call on to several callbacks, in their order."""

    def __init__(self, *callbacks: Callback) -> None:
        for name in [name for name in vars(Callback) if name.startswith("on_")]:
            setattr(self, name, partial(_call_each, [getattr(callback, name) for callback in callbacks]))


def _call_each(methods: list[Callable[..., None]], *arguments: Any) -> None:
    for method in methods:
        method(*arguments)
