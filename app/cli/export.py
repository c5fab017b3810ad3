"""The command that writes a run's options, figure or replay to a file."""

from pathlib import Path
from typing import Any

from ...problems import InputError
from ...runs.run import Run
from ...solvers.record.atomic_files import is_run_file, save_new
from ...solvers.record.run_warnings import summary
from ..pages.decide.exports import kind_of, save_export
from ..pages.options.decision import Decision
from ..pages.options.store import DecisionStore
from .terminal import say, warn


def export_run(path: Path, out: Path, replay: bool, **choices: Any) -> None:
    if path.is_file() and not is_run_file(path):
        raise InputError(f"{path.name} is not a run file. Open a table with `paretoscope {path.name}`, and go to Share")
    run = Run(path)
    warn(*run.warnings)
    if replay:
        _export_replay(run, out, **choices)
    elif not len(run.record.front()):
        raise InputError(f"there is no option to export. {summary(run.record)}")
    else:
        decision = Decision(DecisionStore(run).options, run.decision)
        save_export(decision, run, out, **choices)
        if demands := decision.limits.in_words(decision.options.named):
            say(f"The limits that were set in Decide hold: {'; '.join(demands)}.")
    say(f"{out} is written, {out.stat().st_size / 1e6:.2g} MB.")


def _export_replay(run: Run, out: Path, title: str | None, words: str | None, **others: Any) -> None:
    from ..pages.solve.replay_file import SavedReplay

    if kind_of(out) != "html":
        raise InputError("a replay is written as .html")
    for name in [name for name, value in others.items() if value is not None]:
        raise InputError(f"--{name.replace('_', '-')} does not go with --replay")
    replay = SavedReplay(run)
    save_new(out, replay.file(replay.steps(), title or "", words or "").encode())
