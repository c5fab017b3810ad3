"""Build a problem from its spec: the tables of a problem file, as plain data."""

from collections.abc import Sequence
from pathlib import Path

from .errors import FieldError, InputError
from .origin import Origin
from .problem import About, Problem
from .specs.builder import Builder
from .specs.entries import Spec
from .specs.mistakes import as_one, each_of
from .specs.spellings import Respelling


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
    problem = Problem.from_layout(builder.layout, builder.model, builder.start)
    problem.about = About(description=str(spec.get("description", "")), formulas=spec)
    problem.origin = None if "command" in spec else Origin(spec=spec)
    problem.notices += builder.notices
    return problem
