"""`paretoscope ask`, `tell`, `history` and `undo`: experiments by hand, with a sheet that goes out and comes back."""

import re
from dataclasses import replace
from pathlib import Path

from ...problems import InputError
from ...problems.processes.command_lines import command_line
from ...runs.csv_excel_export import to_csv
from ...runs.run import Run
from ...solvers.campaigns.campaign_file import CampaignFile, take_it_up
from ...solvers.campaigns.change_summary import Receipt
from ...solvers.campaigns.frames import history_frame, number_label, sheet_frame
from ...solvers.campaigns.open_campaign import begin_campaign, edited_problem_file, open_campaign
from ...solvers.campaigns.wishes import BatchRequest
from ...solvers.record import data_folder
from ...solvers.record.atomic_files import SUFFIX, is_run_file
from ...solvers.resume_checks import files_named_before, problem_named
from .run_and_compare import run_file_named
from .terminal import print_result, say, warn

_SO_FAR = ", as in --so-far {name}={value}"
_TO_CORRECT = "for a correction, run paretoscope undo, and tell it with --corrections"


def values_by_name(assignments: list[str], flag: str) -> dict[str, list[str]]:
    """From words such as heat=75, or heat=75,dose=2. A name may come several times."""
    values: dict[str, list[str]] = {}
    for assignment in [part for text in assignments for part in re.split(r",(?=[^,=]+=)", text)]:
        name, sign, value = (part.strip() for part in assignment.partition("="))
        if not sign:
            raise InputError(f"write {flag} NAME=VALUE, not {flag} {assignment}")
        values.setdefault(name, []).append(value)
    return values


def _taken_up(path: Path, seed: int | None = None) -> CampaignFile:
    named = files_named_before(Run(path).origin)
    campaign = open_campaign(path, named, seed)
    if origin := edited_problem_file(path, named):
        name = Path(origin.file or "").name
        warn(f"{name} has been edited, but these experiments still have it as it was. {take_it_up(origin, str(path))}")
    return campaign


def _report(receipt: Receipt) -> None:
    for news in receipt.news:
        say(news)
    warn(*receipt.warnings)


def ask_for_designs(source: str, request: BatchRequest, save: Path | None, seed: int | None, so_far: list[str]) -> None:
    path = data_folder.run_paths().get(source, Path(source))
    if is_run_file(path) or path.suffix == SUFFIX:
        if save and save.resolve() != path.resolve():
            raise InputError(f"{path.name} is kept where it is, so leave out --save")
        if so_far:
            raise InputError(
                f"--so-far goes with the edited problem, as in: paretoscope ask PROBLEM --save {path.name}"
            )
        campaign = _taken_up(path, seed)
    else:
        path = save or data_folder.new_run_path()
        values = {name: each[-1] for name, each in values_by_name(so_far, "--so-far").items()}
        campaign, change = begin_campaign(problem_named(source), path.absolute(), seed, values, _SO_FAR)
        warn(*campaign.problem.notices)
        if change:
            _report(change)
    batch = campaign.ask(replace(request, among=False) if request.among == "none" else request)
    state = campaign.read()
    print_result(to_csv(sheet_frame(state.bench, batch.designs if request.count else state.pending)))
    warn(*batch.warnings)
    if batch.terms and batch.designs:
        say(f"This batch: {batch.terms}.")
    say(state.status.reason)
    say(f"Fill in the results, then: {command_line(['paretoscope', 'tell', path, 'SHEET.csv'])}")


def tell_results(run_file: Path, table: Path, corrections: bool) -> None:
    campaign = _taken_up(run_file_named(run_file))
    try:
        receipt = campaign.tell(table, corrections=corrections, advice=_TO_CORRECT)
    except InputError as error:
        raise InputError(f"nothing in {table.name} was saved: {error}") from None
    state = campaign.read()
    rows = state.record.front()
    numbers = {design.row: design.number for design in state.designs}
    front = state.record.frame(rows)
    front.insert(0, number_label(state.bench), [numbers[row] for row in rows], allow_duplicates=True)
    print_result(to_csv(front))
    _report(receipt)
    say(state.status.reason)


def print_history(run_file: Path) -> None:
    history = history_frame(_taken_up(run_file_named(run_file)).read().history)
    print_result(to_csv(history.assign(undone=["yes" if flag else "" for flag in history.undone])))


def undo_change(run_file: Path, change: int | None) -> None:
    campaign = _taken_up(run_file_named(run_file))
    _report(campaign.undo(change))
    say(campaign.read().status.reason)
