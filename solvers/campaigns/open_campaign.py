"""Begin a campaign, or take one up from its file."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import numpy as np

from ...problems import InputError, Problem
from ...problems.errors import listed
from ...problems.layout import Layout
from ...problems.origin import Origin
from ..planning import campaign_journal
from ..record import data_folder
from ..record.designs import CampaignSetup, in_rows, read_versions
from ..record.journal import Journal
from ..record.options import Options
from ..record.run_file import create, opened
from ..resume_checks import obstacle, rebuild
from ..save_and_load import difference_of
from .campaign_file import CampaignFile
from .measurements import Bench, problem_in_setup
from .storing import record_of_designs, status_of

_SEED = 1


def new_campaign(problem: Problem, seed: int | None = None, owner: str = "") -> Journal:
    bench = Bench(problem)
    record = bench.empty_record()
    setup = bench.setup(_SEED if seed is None else seed)
    return campaign_journal(record, problem, owner, campaign=setup, designs=[], status=status_of([], record))


def begin_campaign(problem: Problem, path: Path | None, seed: int | None = None) -> CampaignFile:
    """A campaign of this problem: in memory, in a new file, or the one that the file holds already."""
    seed = None if seed is None else Options(seed=seed).seed
    if path is None:
        return CampaignFile(problem, new_campaign(problem, seed))
    if path.exists():
        with opened(path) as journal, journal.transaction("DEFERRED"):
            _require_a_campaign(journal, path)
            if difference := _difference(journal, problem):
                raise InputError(
                    f"{path.name} holds experiments on a different problem: {difference}. "
                    "Save these under another name, and tell them the results that still hold"
                )
    else:
        create(path, new_campaign(problem, seed))
    # A machine without a data folder still gets its campaign.
    with suppress(InputError):
        data_folder.link(path)
    return CampaignFile(problem, path, seed)


def open_campaign(path: Path, named: Collection[str] = (), seed: int | None = None) -> CampaignFile:
    """The campaign in a file. No code is run but that of the `named` files, and that only if it is needed."""
    with opened(path) as journal, journal.transaction("DEFERRED"):
        _require_a_campaign(journal, path)
        origin, setup, layout = journal.origin, journal.get("campaign", CampaignSetup), journal.get("layout", Layout)
        problem = None if origin and origin.self_contained else problem_in_setup(setup, layout)
        if problem is None and origin is None:
            raise InputError(
                f"the problem of {path.name} needs functions of a Python session, so go on with it there, "
                "in a Campaign of the same problem"
            )
        if problem is None and (reason := obstacle(origin, named)):
            raise InputError(f"{path.name} cannot be continued here: {reason}")
        problem = problem or rebuild(origin, () if origin and origin.self_contained else named)
        if difference := _difference(journal, problem):
            raise InputError(f"{path.name} does not fit its own problem: {difference}")
    return CampaignFile(problem, path, None if seed is None else Options(seed=seed).seed)


def _require_a_campaign(journal: Journal, path: Path) -> None:
    if journal.revision is None:
        what = "a solver's run" if journal.plans else "an imported table"
        raise InputError(f"{path.name} holds {what}, and not experiments by hand. Begin these in a file of their own")


def _library_entry(origin: Origin | None) -> tuple[object, ...] | None:
    return (origin.library, origin.n, origin.m) if origin and origin.library else None


def _difference(journal: Journal, problem: Problem) -> str:
    record, entries = journal.record(), {_library_entry(journal.origin), _library_entry(problem.origin)}
    if difference := difference_of(record.layout, problem.layout):
        return difference
    if len(entries - {None}) > 1:
        return f"that was {record.layout.name}"
    bench = Bench(problem, record.layout)
    then, now = set(journal.get("campaign", CampaignSetup).measured.values()), {each.name for each in bench.quantities}
    if then != now and (problem.layout.complete or then - now):
        return f"its measured values differ in {listed(sorted(then ^ now))}"
    again = record_of_designs(bench, in_rows(read_versions(journal, record.layout)))
    if len(again):
        changed = ~np.isclose(again.measured, record.measured, rtol=1e-9, atol=1e-12, equal_nan=True).all(axis=0)
        if changed.any():
            return f"{record.layout.outputs[int(changed.argmax())].name} now comes out differently"
    return ""
