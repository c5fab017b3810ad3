"""The failed evaluations of a run: what went in, and what the model said last."""

from collections.abc import Collection
from pathlib import Path

from ....problems import InputError
from ....problems.models.formula_model import FormulaModel
from ....problems.models.program.command import Command
from ....problems.models.program.inputs import exact_settings
from ....runs.run import Run
from ....solvers.resume_checks import files_named_before, rebuild
from ...ui.markup import fragment
from . import part

_MOST_FAILURES, _MOST_VARIABLES, _MOST_LINES = 30, 200, 60


def _command(run: Run, named: Collection[str]) -> Command | None:
    """A run does not store what was sent, since the unchanged problem file gives it again. Reading one runs nothing."""
    origin = run.origin
    if not (origin and origin.file) or origin.self_contained or Path(origin.file).suffix.lower() == ".py":
        return None
    model = rebuild(origin, [*named, *files_named_before(origin)]).model
    return model.command if isinstance(model, FormulaModel) else None


def _at_most(entries: list[str], most: int) -> list[str]:
    return entries if len(entries) <= most else [*entries[:most], f"and {len(entries) - most:,} more"]


def failures_html(run: Run, named: Collection[str] | None) -> str:
    """`named` are the files on the server's command line. With None, for a guest, no file's lines are shown."""
    record, command, blocks = run.record, None, []
    lead = "The latest failures. The solver keeps away from these points."
    try:
        command = None if named is None else _command(run, named)
    except InputError as error:
        lead += f" What the program was sent cannot be shown: {error}."
    for row in list(reversed(record.failures))[:_MOST_FAILURES]:
        x = record.x[row]
        values = [f"{v.name} = {text}" for v, text in exact_settings(run.layout.variables, x).items()]
        sent = _at_most(command.sent(x), _MOST_LINES) if command else []
        reason, _, log = record.failures[row].text.partition("\n")
        blocks.append(part("failure", row + 1, reason, _at_most(values, _MOST_VARIABLES), sent, log, not blocks))
    return fragment("text", lead) + "".join(blocks)
