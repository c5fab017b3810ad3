"""What several pages do with kept runs: name them, and take one in."""

import shutil
import time
from pathlib import Path

from ...problems.errors import counted
from ...runs.listing import RunSummary
from ...runs.run import Run
from ...solvers.record import home
from ...solvers.record.files import SUFFIX, save_new
from .visit import Visitor


def describe(card: RunSummary) -> str:
    size = counted(card.evaluations, "row" if card.solver == "table" else "evaluation")
    begun = time.strftime("%d %b %H:%M:%S", time.localtime(card.created))
    return " · ".join(filter(None, [card.name, card.title, card.solver, size, begun]))


def import_run(visit: Visitor, data: bytes, path: Path | None = None) -> str:
    """Keep a run file as the visitor's own, and return its id."""
    arrived = home.folder("incoming") / home.new_id() / f"the upload{SUFFIX}"
    path = path or home.new_run_path()
    try:
        save_new(arrived, data)
        save_new(path, Run(arrived).to_bytes(visit.owner))
    finally:
        shutil.rmtree(arrived.parent, ignore_errors=True)
    return path.stem
