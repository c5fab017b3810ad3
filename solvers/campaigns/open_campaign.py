"""Begin a campaign, or take one up from its file."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...problems import InputError, Problem
from ...problems.loading import is_as_it_was
from ...problems.origin import Origin
from ..planning import campaign_journal
from ..record import data_folder
from ..record.journal import Journal
from ..record.locks import BEGINNING, Lock
from ..record.options import Options
from ..record.run_file import create, opened
from .campaign_file import BUSY, PATIENCE, CampaignFile, stored_problem
from .change_summary import Receipt
from .measurements import Bench
from .problem_change import misfit
from .storing import status_of

_SEED = 1


def new_campaign(problem: Problem, seed: int | None = None, owner: str = "") -> Journal:
    bench = Bench(problem)
    record = bench.empty_record()
    setup = bench.setup(_SEED if seed is None else seed)
    return campaign_journal(record, problem, owner, campaign=setup, designs=[], status=status_of([], record))


def begin_campaign(
    problem: Problem, path: Path | None, seed: int | None = None, so_far: Mapping[str, Any] | None = None, how: str = ""
) -> tuple[CampaignFile, Receipt | None]:
    """A campaign of this problem: in memory, in a new file, or the one that the file holds already.

    If that had another problem, it is changed as by `CampaignFile.change`, and the receipt says how.
    """
    seed = None if seed is None else Options(seed=seed).seed
    if path is None:
        return CampaignFile(problem, new_campaign(problem, seed)), None
    campaign, receipt = CampaignFile(problem, path, seed), None
    if not _create(path, problem, seed):
        with opened(path) as journal, journal.transaction("DEFERRED"):
            _require_a_campaign(journal, path)
        try:
            campaign.preview(problem)
        except InputError as error:
            advice = "Or save these experiments under another name"
            raise InputError(f"{path.name} holds experiments on a different problem: {error}. {advice}") from None
        receipt = campaign.change(problem, so_far, how)
    # A machine without a data folder still gets its campaign.
    with suppress(InputError):
        data_folder.link(path)
    return campaign, receipt


def _create(path: Path, problem: Problem, seed: int | None) -> bool:
    """Make the file, unless it is there or another process is quicker."""
    if path.exists():
        return False
    journal = new_campaign(problem, seed)
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
    with Lock(path, BEGINNING, PATIENCE, BUSY):
        return not path.exists() and bool(create(path, journal))


def open_campaign(path: Path, named: Collection[str] = (), seed: int | None = None) -> CampaignFile:
    """The campaign in a file. No code is run but that of the `named` files, and that only if it is needed."""
    with opened(path) as journal, journal.transaction("DEFERRED"):
        _require_a_campaign(journal, path)
        problem, changes = stored_problem(journal, named, path.name), journal.problem_changes
        if difference := misfit(journal, problem):
            raise InputError(f"{path.name} does not fit its own problem: {difference}")
    return CampaignFile(problem, path, None if seed is None else Options(seed=seed).seed, changes, named)


def edited_problem_file(path: Path, named: Collection[str]) -> Origin | None:
    """The origin of a campaign, if that is one of the `named` files and has been edited since. No code is run."""
    with opened(path) as journal, journal.transaction("DEFERRED"):
        origin = journal.origin
    if not (origin and origin.file and origin.file in named and Path(origin.file).is_file()):
        return None
    with suppress(InputError, OSError):
        if is_as_it_was(origin):
            return None
    return origin


def _require_a_campaign(journal: Journal, path: Path) -> None:
    if journal.revision is None:
        what = "a solver's run" if journal.plans else "an imported table"
        raise InputError(f"{path.name} holds {what}, and not experiments by hand. Begin these in a file of their own")
