"""Warn when a model's files make its values doubtful: one is edited, or several workers use one at once."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from ...problems import Problem
from ...problems.changes.dependencies import ChangeWatch, changed_files, digest
from ...problems.models.returned_values import Values
from ..record.evaluations import Evaluations

#: A model may use other files at every point, so only this many are remembered: to pass data, and to read.
_MOST_SHARED, _MOST_INPUTS = 10_000, 100
_MIXED = "If that changed its values, the front mixes old and new ones."


class FileLog:
    def __init__(self, problem: Problem, record: Evaluations, notice: Callable[[str], None]) -> None:
        self._record = record
        self._notice = notice
        then = problem.origin.needs if problem.origin else {name: digest(file) for name, file in problem.files.items()}
        self._edits = ChangeWatch(problem.files, then or {})
        #: The worker that first passed data through each file.
        self._users: dict[str, str] = {}
        self._written: set[str] = set()

    def look_at_inputs(self) -> None:
        """Before a run goes on: the files that its evaluations have read."""
        record = self._record
        for path in changed_files(record.inputs):
            self._notice(f"{Path(path).name}, which the model reads, has changed since this run began. {_MIXED}")
            record.inputs[path], record.models = digest(Path(path)), []

    def look_for_edits(self) -> None:
        for name in self._edits.changed():
            self._notice(
                f"{name} was changed while the run was going, at about evaluation {len(self._record) + 1:,}. {_MIXED}"
            )

    def take(self, values: Values, workers: int) -> None:
        inputs = self._record.inputs
        for path in values.files:
            inputs.pop(path, None)
            if len(self._written) < _MOST_SHARED:
                self._written.add(path)
                if workers > 1:
                    self._take_shared(path, values.worker)
        for path in values.inputs:
            if path not in inputs and path not in self._written and len(inputs) < _MOST_INPUTS and os.path.isfile(path):
                inputs[path] = digest(Path(path))

    def _take_shared(self, path: str, worker: str) -> None:
        # Each machine has a temporary folder of its own.
        key = f"{worker.split()[0]} {path}" if path.startswith(tempfile.gettempdir()) else path
        if self._users.setdefault(key, worker) != worker:
            self._notice(
                f"Evaluations that run at the same time all use the file {Path(path).name}. If data passes "
                "through it, they mix up each other's results, and the front is wrong. Give each evaluation a "
                "folder of its own with Problem(..., own_folder=True), or use one worker."
            )
