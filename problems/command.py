"""An external program as the source of a problem's values. It is started without a shell."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .errors import EvaluationError, FieldError, unknown
from .layout import Variable
from .processes import end_tree, tail

_KEYS = ("run", "outputs", "convention", "timeout", "retries")
_CONVENTIONS = ("named", "nomad")
_ASSIGNMENT = re.compile(r"^[ \t]*(\w+)[ \t]*[=:][ \t]*(\S+)", re.MULTILINE)


def fortran_float(text: str) -> float:
    """A number as programs print it, including 1.0D+03 and the 1.0+100 of a full exponent field."""
    return float(re.sub(r"(?<=[0-9.])(?:[dD]([-+]?[0-9]+)|([-+][0-9]{3}))$", r"e\1\2", text))


def _texts(table: dict[str, Any], key: str, example: str) -> list[str]:
    value = table.get(key)
    if not (isinstance(value, list) and value and all(isinstance(item, str) for item in value)):
        raise FieldError(f"'{key}' must be a list of texts, such as {example}")
    return value


class Command:
    """The [command] table of a problem file that lies in `folder`; see docs/own-problem.md."""

    def __init__(self, table: dict[str, Any], folder: Path, variables: Sequence[Variable]) -> None:
        for key in table.keys() - _KEYS:
            raise FieldError(unknown("key", key, _KEYS))
        arguments = _texts(table, "run", '["./simulate", "--fast"] (no shell is used)')
        self.outputs = _texts(table, "outputs", '["mass", "stress"]')
        self._convention, self._variables = table.get("convention", "named"), variables
        if self._convention not in _CONVENTIONS:
            raise FieldError(unknown("convention", self._convention, _CONVENTIONS))
        self.timeout, self.retries = table.get("timeout"), table.get("retries", 0)
        if self.timeout is not None and not (isinstance(self.timeout, int | float) and self.timeout > 0):
            raise FieldError("'timeout' must be a number of seconds above 0")
        if not (isinstance(self.retries, int) and self.retries >= 0):
            raise FieldError("'retries' must be a whole number from 0 on")
        # The program runs in a fresh folder, so files beside the problem file need their full paths.
        beside = {word: folder / word for word in arguments if len(word) < 200 and (folder / word).is_file()}
        self.files = list(beside.values())
        self._arguments = [str(beside.get(word, word)).replace("{folder}", str(folder)) for word in arguments]
        self._arguments[0] = self._arguments[0].replace("{python}", sys.executable)
        if shutil.which(self._arguments[0]) is None:
            raise FieldError(f"the program '{arguments[0]}' was not found, or is not executable")

    def run(self, x: np.ndarray) -> np.ndarray:
        """The program's outputs at `x`."""
        inputs = {
            v.name: v.choices[round(value)] if v.choices else round(value) if v.integer else value
            for v, value in zip(self._variables, x.tolist(), strict=True)
        }
        arguments = [
            re.sub(r"\{(\w+)\}", lambda found: str(inputs.get(found[1], found[0])), word) for word in self._arguments
        ]
        with tempfile.TemporaryDirectory(prefix="paretoscope-", ignore_cleanup_errors=True) as name:
            work = Path(name, "work")
            work.mkdir()
            if self._convention == "nomad":
                numbers = [
                    round(value) if v.integer or v.choices else value
                    for v, value in zip(self._variables, x.tolist(), strict=True)
                ]
                (work / "x.txt").write_text(" ".join(map(str, numbers)) + "\n")
                arguments.append(str(work / "x.txt"))
            else:
                (work / "input.json").write_text(json.dumps(inputs))
            output, errors = Path(name, "stdout"), Path(name, "stderr")
            try:
                self._start_and_wait(arguments, work, output, errors)
                return self._read(output.read_text(errors="replace"), work / "output.json")
            except EvaluationError as error:
                raise EvaluationError(f"{error}\n{tail(errors) or tail(output)}".strip()) from None

    def _start_and_wait(self, arguments: list[str], work: Path, output: Path, errors: Path) -> None:
        # Files, unlike pipes, cannot be held open by a child that the program leaves behind.
        with output.open("wb") as stdout, errors.open("wb") as stderr:
            process = subprocess.Popen(arguments, cwd=work, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr)
        try:
            status = process.wait(self.timeout)
        except subprocess.TimeoutExpired:
            raise EvaluationError(f"timed out after {self.timeout:g} s") from None
        finally:
            if process.poll() is None:
                end_tree(process.pid)
                process.wait()
        if status:
            raise EvaluationError(f"the program ended with exit status {status}")

    def _read(self, printed: str, file: Path) -> np.ndarray:
        try:
            if self._convention == "nomad":
                lines = printed.strip().splitlines()
                words = printed.split() if len(printed.split()) == len(self.outputs) else "".join(lines[-1:]).split()
                if len(words) != len(self.outputs):
                    raise EvaluationError(f"the program printed {len(words)} values for {len(self.outputs)} outputs")
            else:
                found = json.loads(file.read_bytes()) if file.exists() else dict(_ASSIGNMENT.findall(printed))
                for name in [name for name in self.outputs if name not in found]:
                    raise EvaluationError(f"the program gave no value for '{name}'")
                words = [str(found[name]) for name in self.outputs]
            return np.array([fortran_float(word) for word in words])
        except (ValueError, TypeError) as error:
            raise EvaluationError(f"the program's output cannot be read: {error}") from None
