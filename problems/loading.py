"""Load a problem from a file that the user has named. This may run the user's code."""

import hashlib
import json
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import ModuleType

from . import limits
from .changes.dependencies import Dependencies, digest
from .errors import FieldError, InputError
from .models.formula_model import FormulaModel
from .models.program.command import HARMLESS_KEYS
from .origin import Origin
from .problem import About, Problem, as_problem
from .specs.aliases import Respelling
from .specs.builder import Builder
from .specs.entries import WORDS_ONLY, Spec, constants_of, formula_of
from .specs.mistakes import as_one, each_of
from .specs.toml_format import read_tables
from .text_files import read_bytes
from .user_modules import load_module


def load_problem(path: str | os.PathLike[str]) -> Problem:
    """The problem in a TOML file, or the `problem` that a Python file defines."""
    file = Path(path).expanduser().absolute()
    if file.suffix.lower() == ".py":
        return problem_in(load_module(file), file)
    data = read_bytes(file, limits.PROBLEM_FILE_BYTES)
    try:
        problem = _problem_of(data, file)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    spec = problem.about.formulas
    # Comments, layout, scatter and time limits do not change a value, so they are not in the fingerprint.
    essence = {key: value for key, value in spec.items() if key not in (*WORDS_ONLY, "uncertain")}
    model, found = problem.model, Dependencies(file.parent)
    assert isinstance(model, FormulaModel)
    parts: list[Path] = []
    if model.command:
        essence["command"] = {key: value for key, value in spec["command"].items() if key not in HARMLESS_KEYS}
        # Runs in format 1 computed with the positions of these choices, and must not be continued.
        essence |= {"numbered": model.numbered_choices} if model.numbered_choices else {}
        placed = {name: path for name, path in model.command.placed.items() if path != file}
        essence |= {"placed": list(placed)} if placed else {}
        # A placeholder is filled in only if its constant is uncertain.
        essence |= {"constants": filled} if (filled := model.command.constants_filled_in) else {}
        parts = [*model.command.files, *placed.values()]
        for part in parts:
            found.add(part)
        found.add_words(" ".join(model.command.words))
        found.mentions -= {file, *(file.parent / name for name in model.command.results)}
        problem.notices += model.command.notices
    fingerprint = _fingerprint(json.dumps(essence, default=str).encode(), parts)
    _set_origin(problem, Origin(spec=None if model.command else spec, file=str(file), fingerprint=fingerprint), found)
    return problem


def is_as_it_was(origin: Origin) -> bool:
    """Whether the file of an origin still says the same, as far as that can be told without running code."""
    file = Path(origin.file or "")
    if file.suffix.lower() == ".py":
        # The fingerprint covers the helpers that it imports too, and only running it shows which those are.
        return bool(origin.needs) or _fingerprint(b"", [file]) == origin.fingerprint
    now = load_problem(file).origin
    return now is not None and now.fingerprint == origin.fingerprint


def _problem_of(data: bytes, file: Path) -> Problem:
    reading = read_tables(data)
    try:
        return problem_from_spec({"name": file.stem, **reading.spec}, file.parent, reading.mistakes)
    except InputError as error:
        raise reading.lines.located(error) from None


def problem_in(module: ModuleType, file: Path) -> Problem:
    """The `problem` of a loaded Python file."""
    if not hasattr(module, "problem"):
        raise InputError(f"{file.name} does not define `problem`: end it with problem = Problem(...)")
    problem = as_problem(module.problem)
    if problem.name == "Problem":
        problem.layout = replace(problem.layout, name=file.stem)
    found = Dependencies(file.parent)
    found.add(file)
    near = [path for path in module.__opened__ if path.is_relative_to(file.parent) or path in found.mentions]
    found.add_data([*near, *problem.files.values()])
    # Farther away, a library's settings and caches lie among the model's data.
    found.mentions.update(path for path in module.__opened__ if path.is_file() and "/." not in path.as_posix())
    # The file itself may be renamed, and is in the fingerprint.
    found.needs.discard(file)
    found.mentions.discard(file)
    # Stored runs hold a fingerprint of just these modules. Every other one is in the origin's `needs`.
    imported = {Path(name) for value in vars(module).values() if (name := _file_of(value))}
    helpers = sorted(path for path in imported if path.parent == file.parent and path != file)
    _set_origin(problem, Origin(file=str(file), fingerprint=_fingerprint(b"", [file, *helpers])), found)
    return problem


def _set_origin(problem: Problem, origin: Origin, found: Dependencies) -> None:
    problem.files = found.named(found.needs)
    needs, mentions = (
        {name: digest(file) for name, file in files.items()} or None
        for files in (problem.files, found.named(found.only_mentioned()))
    )
    problem.origin = replace(origin, needs=needs, mentions=mentions)


def _file_of(value: object) -> str | None:
    module = value if isinstance(value, ModuleType) else sys.modules.get(str(getattr(value, "__module__", "")))
    return getattr(module, "__file__", None)


def _fingerprint(content: bytes, files: list[Path]) -> str:
    found = hashlib.sha256(content)
    for file in files:
        with file.open("rb") as opened:
            found.update(hashlib.file_digest(opened, "sha256").digest())
    return found.hexdigest()


def problem_from_spec(spec: Spec, folder: Path | None = None, unread: Sequence[FieldError] = ()) -> Problem:
    """The problem that `spec` defines. A `[command]` is allowed only with the `folder` of its file.

    All mistakes are raised as one error, together with those of the lines that were left `unread`.
    """
    if "command" in spec and folder is None:
        raise InputError(
            "this problem runs an external program, which is allowed only for a file named on the "
            "command line, as in: paretoscope problem.toml"
        )
    respelled = Respelling(spec)
    spec = respelled.spec
    lost = respelled.lost | {error.key for error in unread}
    try:
        builder = Builder(spec, folder, earlier=[*unread, *respelled.mistakes.errors], lost=lost)
    except InputError as error:
        raise as_one([respelled.as_written(each) for each in each_of(error)]) from None
    constants = constants_of(spec)
    units = {name: formula_of(spec["definitions"][name])[1] for name in constants}
    problem = Problem.from_layout(builder.layout, builder.model, builder.start, units)
    problem.about = About(description=str(spec.get("description", "")), formulas=spec, exercise=builder.exercise)
    problem.origin = None if "command" in spec else Origin(spec=spec)
    problem.notices += builder.notices
    problem.uncertain = builder.uncertain
    problem.constants = constants
    problem.model_varying = partial(_model_varying, spec, folder)
    return problem


def _model_varying(spec: Spec, folder: Path | None, constants: Sequence[str]) -> FormulaModel:
    return Builder(spec, folder, varying=constants).model
