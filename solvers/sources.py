"""Make a run's problem and solver again, without running anything that the user has not named."""

import hmac
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ..problems import InputError, Problem, get_problem, load_problem
from ..problems.files import load_module
from ..problems.spec import problem_from_spec
from .record.home import secret
from .registry import register_from, solver_files

Origin = dict[str, Any]


def problem_named(name: str, **sizes: Any) -> Problem:
    """The problem that a word on the command line means: a file, or else a library problem."""
    if Path(name).suffix.lower() in (".py", ".toml") or Path(name).is_file():
        if any(sizes.values()):
            raise InputError("--n, --m and --noise apply to library problems, not to files")
        return load_problem(name)
    return get_problem(name, **sizes)


def _signature(origin: Origin) -> str:
    return hmac.new(secret(), f"{origin['file']}\0{origin.get('fingerprint')}".encode(), "sha256").hexdigest()


def signed(origin: Origin | None) -> Origin | None:
    """Mark a file as one that this user named, which nobody else can do in a run file of theirs."""
    return {**origin, "signature": _signature(origin)} if origin and "file" in origin else origin


def files_named_before(*origins: Origin | None) -> list[str]:
    """The files of these origins that this same user once named on the command line."""
    return [
        origin["file"]
        for origin in origins
        if origin
        and "file" in origin
        and hmac.compare_digest(str(origin.get("signature")).encode(), _signature(origin).encode())
    ]


def obstacle(origin: Origin | None, named: Collection[str]) -> str:
    """Why the problem cannot be evaluated here; empty if it can."""
    if not origin:
        return "these values were imported, so there is no problem to evaluate"
    if "library" in origin or "spec" in origin or origin["file"] in named:
        return ""
    return (
        f"its problem is code in {Path(origin['file']).name}, which runs only if you name that file on the command line"
    )


def rebuild(origin: Origin | None, named: Collection[str] = ()) -> Problem:
    """The problem of a run. Only the files in `named` are read."""
    if reason := obstacle(origin, named):
        raise InputError(reason)
    assert origin
    if "library" in origin:
        return get_problem(origin["library"], n=origin["n"], m=origin["m"], noise=origin["noise"])
    if origin.get("file") in named and ("spec" not in origin or Path(origin["file"]).exists()):
        return unchanged(origin, load_problem(origin["file"]))
    return problem_from_spec(origin["spec"])


def unchanged(origin: Origin, problem: Problem) -> Problem:
    """`problem`, if its file is still what it was when the run began."""
    assert problem.origin
    if problem.origin["fingerprint"] != origin.get("fingerprint"):
        raise InputError(
            f"{Path(problem.origin['file']).name} has changed since this run began, and old and new values "
            "must not be mixed. Restore the file, or start a new run"
        )
    return problem


def solver_origin(key: str) -> Origin | None:
    return signed({"file": solver_files[key]}) if key in solver_files else None


def load_solver_file(origin: Origin | None, named: Collection[str]) -> None:
    if origin and origin["file"] in named and origin["file"] not in solver_files.values():
        register_from(load_module(Path(origin["file"])), Path(origin["file"]))
