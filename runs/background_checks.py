"""Round, test or change a run's design in the background, so that it outlasts its page and can be stopped."""

import logging
import threading
from collections.abc import Callable
from pathlib import Path

from ..problems import InputError, Problem
from ..solvers.engine.callbacks import Callback
from ..solvers.record.evaluations import Evaluations
from ..solvers.record.status import STOPPED_BY_HAND, Stop
from ..solvers.reliability.examiner import Examiner

#: How many may be under way for one person.
_MOST_AT_ONCE = 2


class BackgroundCheck(Callback):
    """Does some `work` on the design in a `row`, which gives the row to look at next. `kind` is the caller's."""

    def __init__(self, kind: str, row: int, work: Callable[[Examiner], int]) -> None:
        self.kind = kind
        self.row = row
        #: Whose it is, on a hosted site.
        self.owner = ""
        self._work = work
        #: How often the model has been called, and what is being done.
        self.calls = 0
        self.news = ""
        #: When it has ended: the row that came of it, or why none did.
        self.outcome: int | None = None
        self.trouble = ""
        self.ended = threading.Event()
        self._is_stopping = False

    def run(self, path: Path, problem: Callable[[], Problem], isolate: bool = True) -> None:
        try:
            self.outcome = self._work(Examiner(path, problem(), self, isolate))
        except Stop:
            self.trouble = "it was stopped. The evaluations that it had paid for are kept in the run"
        except InputError as error:
            self.trouble = str(error)
        except Exception as error:
            logging.getLogger(__name__).exception("A check of a design failed")
            self.trouble = f"it failed with {type(error).__name__}: {error}"
        finally:
            self.ended.set()

    def stop(self) -> None:
        self._is_stopping = True

    def on_progress(self, record: Evaluations) -> None:
        if self._is_stopping:
            raise Stop(STOPPED_BY_HAND)

    def on_evaluation(self) -> None:
        self.calls += 1

    def on_news(self, news: str) -> None:
        self.news = news


class BackgroundChecks:
    """The latest check of each run."""

    def __init__(self) -> None:
        self._latest: dict[Path, BackgroundCheck] = {}

    def latest(self, path: Path) -> BackgroundCheck | None:
        return self._latest.get(path)

    def start(self, check: BackgroundCheck, path: Path, problem: Callable[[], Problem], isolate: bool = True) -> None:
        going = {key: each for key, each in self._latest.items() if not each.ended.is_set()}
        if path in going:
            raise InputError("a design of this run is being worked on: wait for that, or stop it")
        if sum(each.owner == check.owner for each in going.values()) >= _MOST_AT_ONCE:
            raise InputError(f"designs of {_MOST_AT_ONCE} other runs are being worked on: wait for one of those")
        self._latest[path] = check
        threading.Thread(target=check.run, args=(path, problem, isolate), daemon=True).start()
