"""Start a program for one point, without a shell and in a fresh folder, and leave nothing of it behind."""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from ..errors import EvaluationError, FieldError, unknown
from ..labels import numbers_of
from ..layout import Variable
from ..processes import SCRATCH, end_group, end_marked, end_tree, tail
from ..source import Measurement
from . import placeholders
from .output import named_values, values_in_order

_KEYS = ("run", "outputs", "convention", "timeout", "retries")
_CONVENTIONS = ("named", "nomad")
#: Set in the program's environment, so that whatever it leaves running can be found.
_MARK = "PARETOSCOPE_EVALUATION"


def _texts(table: dict[str, Any], key: str, example: str) -> list[str]:
    value = table.get(key)
    if not (isinstance(value, list) and value and all(isinstance(item, str) for item in value)):
        raise FieldError(f"'{key}' must be a list of texts, such as {example}")
    return value


class Command:
    """The [command] table of a problem file that lies in `folder`; see docs/own-problem.md."""

    def __init__(
        self, table: dict[str, Any], folder: Path, variables: Sequence[Variable], choices: Mapping[str, list[Any]]
    ) -> None:
        """`choices` are those that the file gives as a list, whose numbers and truth values keep their types."""
        self._choices = {v.name: list({str(c): c for c in choices.get(v.name, v.choices)}.values()) for v in variables}
        for key in table.keys() - _KEYS:
            raise FieldError(unknown("key", key, _KEYS))
        self.words = _texts(table, "run", '["./simulate", "--fast"] (no shell is used)')
        self.outputs = _texts(table, "outputs", '["mass", "stress"]')
        self.convention, self._variables, self.folder = table.get("convention", "named"), variables, folder
        if self.convention not in _CONVENTIONS:
            raise FieldError(unknown("convention", self.convention, _CONVENTIONS))
        self.timeout, self.retries = table.get("timeout"), table.get("retries", 0)
        if self.timeout is not None and not (isinstance(self.timeout, int | float) and self.timeout > 0):
            raise FieldError("'timeout' must be a number of seconds above 0")
        if not (isinstance(self.retries, int) and self.retries >= 0):
            raise FieldError("'retries' must be a whole number from 0 on")
        # The program runs in a fresh folder, so files beside the problem file need their full paths.
        self._beside = {word: folder / word for word in self.words if len(word) < 200 and (folder / word).is_file()}
        self.files = list(self._beside.values())
        example = np.array([np.clip(0, variable.lower, variable.upper) for variable in variables])
        for word in [word for word in self.words if word not in self._beside]:
            placeholders.check(word, self._placeholders(example))
        if shutil.which(self._arguments(example)[0]) is None:
            raise FieldError(f"the program '{self.words[0]}' was not found, or is not executable")

    def _inputs(self, x: np.ndarray) -> dict[str, Any]:
        return {
            v.name: self._choices[v.name][round(value)] if v.choices else round(value) if v.integer else value
            for v, value in zip(self._variables, x.tolist(), strict=True)
        }

    def _placeholders(self, x: np.ndarray) -> dict[str, Any]:
        return {"python": sys.executable} | self._inputs(x) | {"folder": str(self.folder)}

    def _arguments(self, x: np.ndarray) -> list[str]:
        values = self._placeholders(x)
        return [str(self._beside.get(word) or placeholders.filled(word, values)) for word in self.words]

    def _as_numbers(self, x: np.ndarray) -> str:
        """A choice is its name if all names are numbers, and else its position."""
        words = []
        for variable, value, given in zip(self._variables, x, self._inputs(x).values(), strict=True):
            numbers = numbers_of(variable)
            words.append(f"{numbers[round(value)]:.17g}" if numbers else round(value) if variable.choices else given)
        return " ".join(map(str, words))

    def run(self, x: np.ndarray) -> Measurement:
        """The program's outputs at `x`, and by name the word that it printed after each."""
        arguments = self._arguments(x)
        with tempfile.TemporaryDirectory(
            prefix="paretoscope-", dir=os.environ.get(SCRATCH), ignore_cleanup_errors=True
        ) as name:
            work, printed, errors = Path(name, "work"), Path(name, "stdout"), Path(name, "stderr")
            work.mkdir()
            if self.convention == "nomad":
                (work / "x.txt").write_text(self._as_numbers(x) + "\n")
                arguments.append(str(work / "x.txt"))
            else:
                (work / "input.json").write_text(json.dumps(self._inputs(x), default=str))
            try:
                self._start_and_wait(arguments, work, printed, errors)
                if self.convention == "nomad":
                    return Measurement(values_in_order(printed, len(self.outputs)))
                return Measurement(*named_values(printed, work / "output.json", self.outputs))
            except EvaluationError as error:
                raise EvaluationError(f"{error}\n{tail(errors) or tail(printed)}".strip()) from None

    def _start_and_wait(self, arguments: list[str], work: Path, printed: Path, errors: Path) -> None:
        older = psutil.pids()
        # Files, unlike pipes, cannot be held open by a child that the program leaves behind.
        with printed.open("wb") as stdout, errors.open("wb") as stderr:
            process = subprocess.Popen(
                arguments,
                cwd=work,
                env=os.environ | {_MARK: str(work)},
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                process_group=0,
            )
        try:
            status = process.wait(self.timeout)
        except subprocess.TimeoutExpired:
            raise EvaluationError(f"timed out after {self.timeout:g} s") from None
        finally:
            if process.poll() is None:
                end_tree(process.pid)
                process.wait()
            end_group(process.pid)
            end_marked(_MARK, str(work), older)
        if status < 0:
            raise EvaluationError(f"the program was ended by a signal ({signal.strsignal(-status)})")
        if status:
            raise EvaluationError(f"the program ended with exit status {status}")
