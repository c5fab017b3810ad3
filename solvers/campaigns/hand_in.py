"""What a table of results would change in a campaign. Nothing is stored here."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...problems import InputError
from ...problems.conditional import arguments
from ...problems.errors import counted
from ...problems.tables.matched_values import ColumnQuestion
from ...problems.tables.reader import sheet_of
from ...problems.tables.sheet import Sheet
from ..record.atomic_files import is_run_file
from ..record.designs import latest, read_versions
from ..record.run_file import opened
from .candidate_lists import split_off_candidates
from .change_summary import Receipt
from .design_matching import DesignMatcher
from .measurements import Bench
from .result_rows import RowReader, expected_columns
from .storing import CampaignJournal


class HandIn:
    """`matched_columns` has the names that a person gives to some headers, beside those that the campaign remembers."""

    def __init__(
        self, campaign: CampaignJournal, results: Any, matched_columns: Mapping[str, str] | None = None
    ) -> None:
        self._campaign = campaign
        self._remembered = campaign.matched_columns | dict(matched_columns or {})
        self._sheet = _sheet_of(results, campaign.bench)
        #: What the history calls it.
        self.name = Path(results).name if isinstance(results, str | os.PathLike) else "results from Python"
        #: The new list of candidates, once the rows are `matched` and have turned out to be one.
        self.candidates: np.ndarray | None = None

    def _reader(self) -> RowReader:
        return RowReader(self._sheet, self._campaign.bench, list(self._campaign.designs.values()), self._remembered)

    def question(self) -> ColumnQuestion | None:
        return self._reader().question()

    def matched(self, corrections: bool | Collection[str]) -> DesignMatcher:
        campaign, sheet = self._campaign, self._sheet
        if not sheet.lines:
            return DesignMatcher(campaign, Receipt(notes=sheet.notes))
        campaign.bench.learn_outputs(list(sheet.cells))
        reader = self._reader()
        rows = [row for row in reader.rows() if not row.is_blank or any(value is not None for value in row.x)]
        designs, self.candidates = split_off_candidates(rows, campaign)
        receipt = Receipt(notes=reader.notes)
        for header in [header for header in sheet.headers.values() if self._remembered.get(header)]:
            receipt.remark("Read as you matched them", f"'{header}' as {self._remembered[header]}")
        if self.candidates is not None:
            receipt.changes["listed"], count = len(self.candidates), len(rows) - len(designs)
            receipt.notes.append(
                f"The sheet has {counted(count, 'row')} without results, and is taken for a list of "
                "candidates: suggestions now come from it. To plan such rows instead, give them design numbers."
            )
        matcher = DesignMatcher(campaign, receipt, corrections=corrections)
        matcher.take(designs, may_be_old=sheet.written)
        return matcher


def _sheet_of(results: Any, bench: Bench) -> Sheet:
    if isinstance(results, str | os.PathLike) and is_run_file(path := Path(results).expanduser()):
        return _sheet_of_campaign(path, bench)
    if sheet := sheet_of(results, expected_columns(bench)):
        return sheet
    kinds = "a data frame, a dict, a list of dicts or the path of a table"
    raise InputError(f"results must be {kinds}, not {type(results).__name__}")


def _sheet_of_campaign(path: Path, bench: Bench) -> Sheet:
    """The designs of other experiments that have any result. They get new numbers."""
    with opened(path) as journal, journal.transaction("DEFERRED"):
        if journal.revision is None:
            raise InputError(f"{path.name} holds no experiments by hand: export it as a table, and hand that in")
        layout = journal.layout
        designs = latest(read_versions(journal, layout)).values()
    units = {each.name: each.unit for each in layout.variables + layout.extras}
    units |= {each.quantity: each.unit for each in layout.objectives if each.quantity}
    designs = [design for design in designs if design.has_result or (design.state == "pending" and design.values)]
    rows = [
        arguments(layout.variables, design.x)
        | dict.fromkeys(bench.needed if design.state == "failed" else (), "failed")
        | design.values
        | (design.notes or {})
        for design in designs
    ]
    sheet = sheet_of(rows, expected_columns(bench))
    assert sheet
    sheet.line_word, sheet.lines = "its design", [design.number for design in designs]
    sheet.units = {name: unit for name, unit in units.items() if unit and name in sheet.cells}
    return sheet
