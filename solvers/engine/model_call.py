"""One call of a model, with whatever goes wrong in it turned into a `Failure`."""

import linecache
import os
import re
import socket
import threading
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...problems import InputError
from ...problems.changes.file_use import is_the_users, watching_files
from ...problems.errors import SLIPS, EvaluationError, Failure, FailureKind
from ...problems.models.model import Model
from ...problems.models.own_folder import working_folder
from ...problems.models.returned_values import Values
from ...problems.processes.printed_text import IN_A_CODE_PAGE

_OURS = tuple(os.path.join(Path(__file__).parents[2], folder, "") for folder in ("problems", "solvers"))
_BY_NAME = "The function is given one array, x. For arguments by name, use Problem.from_function."
_AS_INTEGERS = "The array x holds floats. With Problem.from_function, an integer variable comes as an int."
_NOT_COPIED = 'Each evaluation works in a fresh folder. List the files to copy there, as in own_folder=["mesh.dat"].'
_LONGEST_REASON = 1500
#: No more of a program's folder is looked at, so that a crowded one costs no time.
_MOST_FILES = 500


def attempt(model: Model, method: str, x: np.ndarray) -> Any:
    """What a method of the model returns at `x`, or the `Failure`."""
    try:
        return _watched(model, x) if model.runs_user_code and method == "values" else getattr(model, method)(x)
    except InputError:
        raise
    except EvaluationError as error:
        return error.failure
    except (Exception, SystemExit) as error:
        lacks_a_file = isinstance(error, FileNotFoundError) and model.own_folder is not None
        kind = FailureKind.SLIP if type(error) in SLIPS else FailureKind.of_exit(getattr(error, "returncode", 0))
        return Failure(_explained(error) + (f"\n{_NOT_COPIED}" if lacks_a_file else ""), kind)


def _explained(error: BaseException) -> str:
    # A function that came from another process no longer names its file, but its module does.
    frames = traceback.walk_tb(error.__traceback__)
    places = [(str(frame.f_globals.get("__file__", frame.f_code.co_filename)), line) for frame, line in frames]
    if own := [(file, line) for file, line in places if is_the_users(file) and not file.startswith(_OURS)]:
        file, line = own[-1]
        place = f"{Path(file).name}, line {line}: {linecache.getline(file, line).strip()}".rstrip(": ")
    else:
        place = _BY_NAME if "positional argument" in str(error) else ""
    if isinstance(error, TypeError | IndexError) and re.search(
        r"only integers|integer.*float64|float64.*integer", str(error)
    ):
        place += f"\n{_AS_INTEGERS}"
    # A program that the function started has its own last words.
    said = getattr(error, "stderr", None) or ""
    said = said.decode(errors=IN_A_CODE_PAGE) if isinstance(said, bytes) else str(said)
    lines = [
        f"{type(error).__name__}: {error}"[:_LONGEST_REASON],
        place,
        said[-_LONGEST_REASON:],
    ]
    return "\n".join(filter(None, lines)).strip()


def _watched(model: Model, x: np.ndarray) -> Values:
    """The values, with the files through which data passed on the way."""
    if folder := model.program_folder:
        before = _files_in(folder)
        values, after = model.values(x), _files_in(folder)
        # A log only grows. A file that holds one point's data is written afresh.
        paths = [path for path, (time, size) in after.items() if _rewritten(before.get(path), time, size)]
    else:
        with working_folder(model.own_folder), watching_files() as use:
            values = model.values(x)
        paths, values.inputs = sorted(use.exchanged), tuple(use.read - use.exchanged)
    if paths:
        values.files, values.worker = tuple(paths), f"{socket.gethostname()} {os.getpid()} {threading.get_ident()}"
    return values


def _rewritten(before: tuple[int, int] | None, time: int, size: int) -> bool:
    return before is not None and time != before[0] and size <= before[1]


def _files_in(folder: str) -> dict[str, tuple[int, int]]:
    found = {}
    with suppress(OSError), os.scandir(folder) as entries:
        for entry, _ in zip(entries, range(_MOST_FILES), strict=False):
            with suppress(OSError):
                if entry.is_file() and ".pareto" not in entry.name:
                    found[entry.path] = entry.stat().st_mtime_ns, entry.stat().st_size
    return found
