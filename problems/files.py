"""Load a problem from a file that the user has named. This may run the user's code."""

import hashlib
import json
import os
import sys
import traceback
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from . import limits
from .errors import InputError
from .formula_model import FormulaModel
from .problem import Problem, as_problem
from .spec import problem_from_spec
from .text import read_bytes
from .toml_format import read_spec


def load_problem(path: str | os.PathLike[str]) -> Problem:
    """The problem in a TOML file, or the `problem` that a Python file defines."""
    file = Path(path).expanduser().absolute()
    if file.suffix.lower() == ".py":
        return problem_in(load_module(file), file)
    data = read_bytes(file, limits.PROBLEM_FILE_BYTES)
    try:
        spec = {"name": file.stem, **read_spec(data)}
        problem = problem_from_spec(spec, file.parent)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    # Comments, layout and time limits do not change a value, so they are not in the fingerprint.
    essence = {key: value for key, value in spec.items() if key not in ("name", "description")}
    parts = []
    if isinstance(problem.model, FormulaModel) and problem.model.command:
        essence["command"] = {key: value for key, value in spec["command"].items() if key not in ("timeout", "retries")}
        parts = problem.model.command.files
    problem.origin = {
        **(problem.origin or {}),
        "file": str(file),
        "fingerprint": _fingerprint(json.dumps(essence, default=str).encode(), parts),
    }
    return problem


def problem_in(module: ModuleType, file: Path) -> Problem:
    """The `problem` of a loaded Python file."""
    if not hasattr(module, "problem"):
        raise InputError(f"{file.name} does not define `problem`: end it with problem = Problem(...)")
    problem = as_problem(module.problem)
    if problem.name == "Problem":
        problem.layout = replace(problem.layout, name=file.stem)
    imported = {Path(name) for value in vars(module).values() if (name := _file_of(value))}
    helpers = sorted(path for path in imported if path.parent == file.parent and path != file)
    problem.origin = {"file": str(file), "fingerprint": _fingerprint(b"", [file, *helpers])}
    return problem


def _file_of(value: object) -> str | None:
    module = value if isinstance(value, ModuleType) else sys.modules.get(str(getattr(value, "__module__", "")))
    return getattr(module, "__file__", None)


def _fingerprint(content: bytes, files: list[Path]) -> str:
    digest = hashlib.sha256(content)
    for file in files:
        with file.open("rb") as opened:
            digest.update(hashlib.file_digest(opened, "sha256").digest())
    return digest.hexdigest()


def load_module(file: Path) -> ModuleType:
    """Run a user's Python file as a module, with the modules beside it importable."""
    source = read_bytes(file, limits.UPLOAD_BYTES)
    module = ModuleType(f"paretoscope_user_{hashlib.sha256(bytes(file)).hexdigest()[:12]}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    if str(file.parent) not in sys.path:
        sys.path.insert(0, str(file.parent))
    try:
        with redirect_stdout(sys.stderr):
            exec(compile(source, file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)]
        place = f", line {lines[-1]}" if lines else ""
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"{file.name}{place}: {kind}{error}") from None
    return module
