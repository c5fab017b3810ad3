"""One line that shows how a long run is going, on a terminal or in a notebook."""

import sys
import time
from datetime import timedelta
from typing import Any

from .record.evaluations import Evaluations

#: A run shows nothing for so many seconds, and then a new line after each of these.
_QUIET, _EVERY = 2.0, 0.5


def kernel_shell() -> Any:
    """IPython's shell if this is a notebook's kernel, and else None."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None


def is_watched() -> bool:
    """Whether standard error goes to a person, and not to a log."""
    return bool(kernel_shell() or (sys.stderr and sys.stderr.isatty()))


class ProgressLine:
    def __init__(self, budget: int) -> None:
        self._budget = budget
        self._width = 0
        self._due = time.monotonic() + _QUIET
        #: When it first saw the run, and the evaluations that were paid for by then.
        self._start: tuple[float, int] | None = None

    def show(self, record: Evaluations) -> None:
        now, paid = time.monotonic(), record.paid
        began, before = self._start = self._start or (now, paid)
        if now >= self._due:
            left = (self._budget - paid) * (now - began) / (paid - before) if paid > before else None
            self._write(record, "" if left is None else f", about {timedelta(seconds=round(left))} left")
            self._due = time.monotonic() + _EVERY

    def _write(self, record: Evaluations, more: str) -> None:
        failed = f", {len(record.failures):,} failed" if record.failures else ""
        text = f"{record.paid:,} of {self._budget:,} evaluations, {len(record.front()):,} on the front{failed}{more}"
        print(f"\r{text:{self._width}}", end="", file=sys.stderr, flush=True)
        self._width = len(text)

    def end(self, record: Evaluations) -> None:
        """Leave the line as the run stands, so that other text can follow."""
        if self._width:
            self._write(record, "")
            print(file=sys.stderr, flush=True)
            self._width = 0
