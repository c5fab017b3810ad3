"""Make a run's problem and solver again, without running anything that the user has not named."""

import hmac
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..problems import InputError, Problem, get_problem, load_problem
from ..problems.errors import listed
from ..problems.layout import Layout
from ..problems.loading import problem_from_spec
from ..problems.models.model import Model
from ..problems.origin import Origin
from ..problems.user_modules import load_module
from .record.data_folder import secret
from .registry import register_from, solver_files


def problem_named(name: str, **sizes: Any) -> Problem:
    """The problem that a word on the command line means: a file, or else a library problem."""
    if Path(name).suffix.lower() in (".py", ".toml") or Path(name).is_file():
        if any(sizes.values()):
            raise InputError("--n, --m and --noise apply to library problems, not to files")
        return load_problem(name)
    return get_problem(name, **sizes)


def _signature(origin: Origin) -> str:
    return hmac.new(secret(), f"{origin.file}\0{origin.fingerprint}".encode(), "sha256").hexdigest()


def signed(origin: Origin | None) -> Origin | None:
    """Mark a file as one that this user named, which nobody else can do in a run file of theirs."""
    return replace(origin, signature=_signature(origin)) if origin and origin.file else origin


def files_named_before(*origins: Origin | None) -> list[str]:
    """The files of these origins that this same user once named on the command line."""
    return [
        origin.file
        for origin in origins
        if origin and origin.file and hmac.compare_digest(str(origin.signature).encode(), _signature(origin).encode())
    ]


def obstacle(origin: Origin | None, named: Collection[str]) -> str:
    """Why the problem cannot be evaluated here; empty if it can."""
    if not origin:
        return "it holds no problem to evaluate. One that was saved from Python goes on when minimize is called again"
    if origin.self_contained or origin.file in named:
        return ""
    name = Path(origin.file or "").name
    return f"its problem is code in {name}, which runs only if you name that file on the command line"


def rebuild(origin: Origin | None, named: Collection[str] = ()) -> Problem:
    """The problem of a run. Only the files in `named` are read."""
    if reason := obstacle(origin, named):
        raise InputError(reason)
    assert origin
    if origin.library is not None:
        return get_problem(origin.library, n=origin.n, m=origin.m, noise=origin.noise or 0.0)
    if origin.file and origin.file in named and (origin.spec is None or Path(origin.file).exists()):
        return unchanged(origin, load_problem(origin.file))
    return problem_from_spec(origin.spec or {})


def cheap_problem(origin: Origin | None, layout: Layout) -> Problem | None:
    """The problem of a run, if its file holds that as formulas or by a name of the library."""
    with suppress(InputError):
        if origin and origin.self_contained:
            return rebuild(origin).laid_out_as(layout)
    return None


def formulas_of(origin: Origin | None, layout: Layout) -> Model | None:
    return problem.model if (problem := cheap_problem(origin, layout)) else None


def _differing(then: dict[str, str] | None, now: dict[str, str] | None) -> list[str]:
    return [name for name, digest in (then or {}).items() if (now or {}).get(name, digest) != digest]


def unchanged(origin: Origin, problem: Problem) -> Problem:
    """`problem`, if its files are still what they were when the run began."""
    now = problem.origin
    assert now and now.file
    changed = _differing(origin.needs, now.needs)
    if changed or now.fingerprint != origin.fingerprint:
        raise InputError(
            f"{listed(changed) or Path(now.file).name} has changed since this run began, and old and new values "
            "must not be mixed. Restore the file, or start a new run"
        )
    for name in _differing(origin.mentions, now.mentions):
        problem.notices.append(
            f"{name}, which the model mentions, has changed since this run began. If the model reads its "
            "settings or data from that file, the front mixes old and new values."
        )
    return problem


def solver_origin(key: str) -> Origin | None:
    return signed(Origin(file=solver_files[key])) if key in solver_files else None


def load_solver_file(origin: Origin | None, named: Collection[str]) -> None:
    if origin and origin.file and origin.file in named and origin.file not in solver_files.values():
        register_from(load_module(Path(origin.file)), Path(origin.file))
