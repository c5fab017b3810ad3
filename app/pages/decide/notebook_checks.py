"""Round it, Test and Try in a notebook. They work on a run file, so a result that has none gets one for the while."""

import asyncio
import weakref
from pathlib import Path

import panel as pn

from ....problems import InputError
from ....problems.processes.scratch import scratch_folder
from ....runs.background_checks import BackgroundCheck, BackgroundChecks
from ....runs.run import Run
from ....solvers import planning
from ....solvers.record.evaluations import WHAT_IF, Evaluations
from ....solvers.record.result import ModelAccess
from ....solvers.record.run_file import create
from ..options.decision import Decision
from ..options.store import DecisionStore
from .checking import Checking
from .details import Details

_LOOK_SECONDS = 0.4


def _own_run(record: Evaluations, path: Path | None) -> Run | None:
    """The file that a result was saved in, unless its search has gone on since."""
    try:
        run = Run(path) if path else None
    except InputError:
        return None
    if run is None or run.active or set(run.record.kinds[len(record) :]) - {WHAT_IF}:
        return None
    return run if run.record.x[: len(record)].tobytes() == record.x.tobytes() else None


class NotebookChecks:
    def __init__(self, record: Evaluations, access: ModelAccess) -> None:
        self._problem = access.problem()
        self._isolate = bool(access.options.isolate)
        run = _own_run(record, access.path)
        if run is None:
            folder = scratch_folder()
            weakref.finalize(self, folder.cleanup)
            journal = planning.finished_journal(record, self._problem, access.options)
            run = Run(create(Path(folder.name) / "notebook.pareto", journal))
        self._run = run
        self._store = DecisionStore(run, served=False)
        self._checks = BackgroundChecks()
        self.details = Details(Decision(self._store.options), self._store.sides)
        self.checking = Checking(self.details, run, self._problem, self._checks, self._start, self._read)

    def _start(self, check: BackgroundCheck) -> None:
        async def follow() -> None:
            while not check.ended.is_set():
                await asyncio.sleep(_LOOK_SECONDS)
                self.checking.follow()

        self._checks.start(check, self._run.path, lambda: self._problem, self._isolate)
        pn.state.execute(follow)

    def _read(self) -> None:
        self._store.refresh()
        self.details.decision.adopt(self._store.options, self.details.decision.saved())
