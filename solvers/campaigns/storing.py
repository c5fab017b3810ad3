"""Bring a campaign's journal into line with its designs, by adding to it only."""

import time
from dataclasses import replace

import numpy as np

from ...problems.errors import Failure, counted
from ..noise_estimates import estimate
from ..record.designs import CampaignSetup, Design, in_rows, latest
from ..record.evaluations import Correction, Evaluations
from ..record.journal import Journal
from ..record.status import Status
from .measurements import Bench

_FAILED = Failure("the experiment failed")
_WITHDRAWN = Failure("its result was taken back")


def record_of_designs(bench: Bench, designs: list[Design]) -> Evaluations:
    """A row for each. One whose result was taken back keeps its row, and counts for nothing."""
    record, outputs = bench.empty_record(), bench.layout.outputs
    if not designs:
        return record
    values, failures = bench.values(designs), {}
    for row, design in enumerate(designs):
        lacking = np.flatnonzero(np.isnan(values[row, : len(outputs)]))
        if design.state != "measured":
            failures[row] = _FAILED if design.state == "failed" else _WITHDRAWN
        elif len(lacking):
            failures[row] = Failure(f"{outputs[lacking[0]].name} cannot be worked out from its values")
    values[list(failures)] = np.nan
    y, extras = np.split(values, [len(outputs)], axis=1)
    record.append(np.array([each.x for each in designs]), y, [each.kind for each in designs], failures, extras)
    record.excused = {row for row, design in enumerate(designs) if not design.has_result}
    return record


def status_of(versions: list[Design], record: Evaluations) -> Status:
    designs = latest(versions).values()
    results, pending = sum(each.has_result for each in designs), sum(each.state == "pending" for each in designs)
    words = f"Experiments by hand, with {counted(results, 'result')} and {counted(pending, 'pending design')}."
    return Status("waiting" if pending else "ready", words, front=len(record.front()))


def store(journal: Journal, bench: Bench, versions: list[Design], changed: list[Design]) -> None:
    """Add the `changed` versions to those that the journal holds."""
    before, now = journal.record(), time.time()
    versions, rows = versions[:], len(before)
    for design in changed:
        is_first_result = design.has_result and design.row is None
        row = rows if is_first_result else design.row
        versions.append(replace(design, entered=design.entered or now, changed=now, row=row))
        rows += is_first_result
    record = record_of_designs(bench, in_rows(versions))
    corrections = [_correction(record, each.row) for each in changed if each.row is not None]
    if corrections or rows > len(before):
        estimate(record)
    else:
        record.take_estimates(before.estimates)
    # The first results may have shown what a problem's outputs are.
    setup = bench.setup(journal.get("campaign", CampaignSetup).seed)
    with journal.transaction():
        journal.write_evaluations(record, len(before))
        journal.put(layout=record.layout, notes=record.notes, estimates=record.estimates, designs=versions)
        journal.put(corrections=journal.corrections + corrections, campaign=setup, status=status_of(versions, record))


def _correction(record: Evaluations, row: int) -> Correction:
    failure = record.failures.get(row)
    values = [] if failure else np.append(record.measured[row], record.extras[row]).tolist()
    return Correction(
        row, record.x[row].tolist(), [None if np.isnan(value) else value for value in values], failure and failure.text
    )
