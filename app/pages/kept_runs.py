"""What several pages do with kept runs: name them, and take one in."""

import shutil
import time

from ...problems.errors import counted
from ...runs.run import Card, Run
from ...solvers.record import home
from ...solvers.record.files import SUFFIX, save_new
from .visit import Visit


def describe(card: Card) -> str:
    size = counted(card.evaluations, "row" if card.solver == "table" else "evaluation")
    return f"{card.title} · {card.solver} · {size} · {time.strftime('%d %b %H:%M:%S', time.localtime(card.created))}"


def import_run(visit: Visit, name: str, data: bytes) -> str:
    """Keep an uploaded run file as the visitor's own, and return its id."""
    arrived, path = home.folder("incoming") / home.new_id() / f"the upload{SUFFIX}", home.new_run_path()
    try:
        save_new(arrived, data)
        save_new(path, Run(arrived).to_bytes(visit.owner))
    finally:
        shutil.rmtree(arrived.parent, ignore_errors=True)
    return path.stem
