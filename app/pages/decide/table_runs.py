"""Keep a table as a run, and set it up anew later.

The file itself is kept beside the run and not in it, so that a shared run holds no column or sheet that was left out.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import msgspec
import numpy as np

from ....problems import InputError
from ....problems.stored_json import plain
from ....problems.tables.sheet import ReadOptions
from ....problems.tables.table import Table
from ....runs.pictures import contents_of
from ....runs.run import Run
from ....runs.tables.imported import as_record, facts_of
from ....solvers import planning
from ....solvers.record import data_folder
from ....solvers.record.atomic_files import save_new
from ....solvers.record.run_file import create
from ..options.decision import read_saved
from ..options.limits import Limits
from ..options.option_set import OptionSet, options_of
from ..options.saved import SavedDecision
from ..visit import Visit


@dataclass(frozen=True)
class TableFile:
    """A table's file, and how it is read."""

    name: str
    data: bytes
    reading: ReadOptions


def _source_path(run_id: str) -> Path:
    return data_folder.folder("runs") / f"{run_id}.source"


def kept_source(run_id: str) -> TableFile | None:
    """None for a run that came from someone else."""
    with suppress(OSError, msgspec.DecodeError):
        return msgspec.msgpack.decode(_source_path(run_id).read_bytes(), type=TableFile)
    return None


def original_of(run: Run) -> Run:
    """A table that came as a run file, with all the columns that it had then."""
    path = data_folder.folder("runs") / f"{run.path.stem}.original"
    return Run(path) if path.exists() else run


def _with_limits_moved(saved: SavedDecision, old: OptionSet, new: OptionSet) -> SavedDecision:
    """Where a column was ticked and is now a number, or the other way round, its limit lets the same rows through."""
    limits = before = Limits.from_stored(old.named, saved.limits, saved.ticked)
    _, old_rows, new_rows = np.intersect1d(old.lines or [], new.lines or [], return_indices=True)
    for was, now in [(old.named[name], new.named[name]) for name in before.names if name in new.named]:
        if bool(was.choices) != bool(now.choices):
            values = new.values(now, new_rows)
            known = np.isfinite(values) & (old.record.violation[old_rows] >= 0)
            met = before.meets(was, old.values(was, old_rows))[known]
            limits = limits.without(was.name).letting_through(now, values[known], met)
            if not met.all() and not (met.any() and (limits.meets(now, values[known]) == met).all()):
                demand = before.demand(was)
                raise InputError(f"your limit on {was.title}, {demand}, cannot be kept so. Change or remove it first")
    stored = {name: (low, high) for name, (low, high) in limits.stored(old.named | new.named).items()}
    return replace(saved, limits=stored, ticked={name: list(ticks) for name, ticks in limits.ticked.items()})


def keep(
    name: str, table: Table, roles: Mapping[str, str], source: TableFile | None, owner: str, before: Run | None
) -> Run:
    """A new run, or one in the place of the run `before`, whose decision it takes over."""
    facts, original = facts_of(table, roles), original_of(before) if before and not source else None
    if original:
        table.attachments = {row: contents_of(original.path, row) for row in original.record.attachments}
    record = as_record(table, roles, name)
    if original and original.table:
        earlier = original.table
        facts = replace(facts, set_aside=earlier.set_aside, left_out=earlier.left_out + facts.left_out)
    meta: dict[str, object] = {"table": facts}
    if before and before.row_numbers:
        before.read_decision()
        meta |= {"name": before.name} if before.name else {}
        saved, rows = read_saved(before.decision), {line: row for row, line in enumerate(table.lines)}
        lines = {row: before.row_numbers[row] for row in saved.rows if 0 <= row < len(before.row_numbers)}
        moved = saved.moved({row: rows[line] for row, line in lines.items() if rows.get(line, -1) >= 0})
        if saved.choice is not None and (moved.choice is None or moved.choice in record.failures):
            cause = (
                "is no longer an option" if moved.choice is None else f"would be lost: {record.failures[moved.choice]}"
            )
            raise InputError(f"your choice, {options_of(before).title(saved.choice)}, {cause}. Undo that change here")
        meta["decision"] = plain(_with_limits_moved(moved, options_of(before), OptionSet(record, table.lines, facts)))
    journal = planning.table_journal(record, owner, table.lines, **meta)
    kept = original.to_bytes(owner) if original else None
    if before and before.path.parent == data_folder.folder("runs"):
        save_new(path := before.path, journal.to_bytes())
    else:
        # A file that lies elsewhere is the person's own, and stays as it is.
        path = create(data_folder.new_run_path(), journal)
    if source:
        save_new(_source_path(path.stem), msgspec.msgpack.encode(source))
    if kept:
        save_new(path.with_suffix(".original"), kept)
    return Run(path)


def hand_over(visit: Visit, run: Run) -> None:
    """Go to a run that has just been read, which for a large table takes too long to do again."""
    visit.memory["opened"] = run
    visit.go(page="decide", run=run.path.stem)


def take_opened(visit: Visit, run_id: str) -> Run | None:
    run = visit.memory.pop("opened", None)
    return run if run and run.path.stem == run_id and run.is_as_read() else None
