"""`paretoscope ask` and `tell`: experiments by hand, with a sheet that goes out and comes back."""

import shlex
from pathlib import Path

from ...problems import InputError
from ...runs.csv_excel_export import to_csv
from ...runs.run import Run
from ...solvers.campaigns.campaign_file import CampaignFile, shortfall
from ...solvers.campaigns.frames import number_label, sheet_frame
from ...solvers.campaigns.open_campaign import begin_campaign, open_campaign
from ...solvers.record import data_folder
from ...solvers.record.atomic_files import SUFFIX, is_run_file
from ...solvers.record.designs import in_rows
from ...solvers.resume_checks import files_named_before, problem_named
from .run_and_compare import run_file_named
from .terminal import print_result, say, warn


def _taken_up(path: Path, seed: int | None = None) -> CampaignFile:
    return open_campaign(path, files_named_before(Run(path).origin), seed)


def ask_for_designs(source: str, count: int, save: Path | None, seed: int | None) -> None:
    path = data_folder.run_paths().get(source, Path(source))
    if is_run_file(path) or path.suffix == SUFFIX:
        if save and save.resolve() != path.resolve():
            raise InputError(f"{path.name} is kept where it is, so leave out --save")
        campaign = _taken_up(path, seed)
    else:
        path = save or data_folder.new_run_path()
        campaign = begin_campaign(problem_named(source), path.absolute(), seed)
        warn(*campaign.problem.notices)
    designs = campaign.ask(count)
    state = campaign.read()
    print_result(to_csv(sheet_frame(state.bench, designs if count else state.pending)))
    if len(designs) < count:
        warn(shortfall(len(designs), count))
    say(state.status.reason)
    say(f"Fill in the results, then: {shlex.join(['paretoscope', 'tell', str(path), 'SHEET.csv'])}")


def tell_results(run_file: Path, table: Path) -> None:
    campaign = _taken_up(run_file_named(run_file))
    try:
        receipt = campaign.tell(table)
    except InputError as error:
        raise InputError(f"nothing in {table.name} was saved: {error}") from None
    state = campaign.read()
    rows = state.record.front()
    designs = in_rows(state.designs)
    front = state.record.frame(rows)
    front.insert(0, number_label(state.bench), [designs[row].number for row in rows], allow_duplicates=True)
    print_result(to_csv(front))
    for news in receipt.news:
        say(news)
    warn(*receipt.warnings)
    say(state.status.reason)
