"""Put what is typed or pasted in the table of designs into the campaign's file."""

from functools import partial
from typing import Any

from ....problems import InputError
from ....problems.errors import counted
from ....problems.name_matching import count_named
from ....problems.tables.cell_kinds import Kind, kind_of
from ....problems.tables.numbers import word_in
from ....solvers.campaigns.campaign_file import CampaignFile, CampaignState
from ....solvers.campaigns.change_summary import Receipt
from ....solvers.campaigns.frames import names_of, number_label
from ....solvers.campaigns.open_campaign import open_campaign
from ....solvers.campaigns.result_rows import typed_row
from ...ui.threads import aside
from ..saved_entries import Entry, Reply
from ..uploads import Upload, drop_upload, keep_upload
from ..visit import Visitor
from .designs_table import cells_of

#: The actions that are entries. `DesignCell` explains the key of a cell.
ENTRIES = ["type", "block", "paste", "drop", "restore"]


class CampaignStore:
    def __init__(self, campaign: CampaignFile, run_id: str) -> None:
        self.campaign = campaign
        #: The id of the upload as which a sheet waits for the person's answers.
        self.waiting_id = f"sheet-{run_id}"

    def hand_in(self, sheet: Upload, has_matched_columns: bool = False) -> Receipt:
        """Save a sheet, or keep it waiting if the person has to be asked about it."""
        question = self.campaign.question_about(sheet.content)
        if not question:
            receipt = self.campaign.tell(sheet.content, sheet.name)
            if has_matched_columns:
                drop_upload(self.waiting_id)
            return receipt
        keep_upload(sheet, self.waiting_id)
        what = "which rows are corrections" if isinstance(question, list) else "which column is which"
        return Receipt(lead=f"Nothing in {sheet.name} is saved yet: say below {what}.")

    async def take(self, entry: Entry) -> Reply:
        receipt = await aside(partial(self._change, entry))
        return Reply(news=receipt.news, warnings=receipt.warnings)

    def _change(self, entry: Entry) -> Receipt:
        if entry.do == "paste":
            return self._tell(entry.value)
        if entry.do == "drop":
            return self.campaign.drop([int(entry.key)])
        if entry.do == "restore":
            return self.campaign.restore(int(entry.key))
        state = self.campaign.read()
        number, position, *problem_changes = map(int, entry.key.split(":"))
        if sum(problem_changes) != state.problem_changes:
            raise InputError("the problem has been changed since, and its columns may have moved: type it again")
        if entry.do == "block":
            return self._tell(self._sheet_of_block(position, **entry.value))
        name = names_of(state.bench)[1:][position]
        if entry.replaces is not None:
            _require_unchanged(state, number, position, [*entry.replaces, str(entry.value)])
        return self.campaign.correct(number, {name: str(entry.value)})

    def _tell(self, text: Any) -> Receipt:
        if not str(text).strip():
            raise InputError("paste the cells into the field first")
        return self.hand_in(Upload("the pasted cells", str(text).encode(errors="replace")))

    def _sheet_of_block(self, position: int, text: str, rows: list[str]) -> str:
        """Cells fill the pending results of the designs in `rows`, if they fit. Else they must be a whole sheet."""
        state = self.campaign.read()
        names = names_of(state.bench)[1:]
        block = [line.split("\t") for line in text.splitlines()]
        has_header = len(block) > 1 and all(kind_of(cell) is Kind.TEXT and not word_in(cell) for cell in block[0])
        if has_header or any(count_named(names, cells) for cells in block):
            return text
        width, numbers = max(map(len, block)), rows[: len(block)]
        pending = {str(design.number) for design in state.pending}
        is_among_results = len(state.bench.variables) <= position <= len(names) - width
        if not is_among_results or len(numbers) < len(block):
            raise InputError(
                f"{counted(len(block), 'row')} of {counted(width, 'cell')} do not fit into the results "
                f"from design {rows[0]} on. Paste fewer, or include the row that names the columns"
            )
        for number in [number for number in numbers if number not in pending]:
            raise InputError(
                f"the cells reach design {number}, which is not pending, and pasting overwrites nothing. "
                "Paste fewer, or type a correction into its cell"
            )
        header = [number_label(state.bench), *names[position : position + width]]
        lines = [header, *([number, *cells] for number, cells in zip(numbers, block, strict=True))]
        return "sep=\t\n" + "\n".join(map("\t".join, lines))


def _require_unchanged(state: CampaignState, number: int, position: int, known: list[str]) -> None:
    """Refuse to overwrite a cell that holds none of the `known` texts, since someone else has written to it."""
    design = next((each for each in state.designs if each.number == number), None)
    if design is None:
        return
    cell = cells_of(state, design)[position]
    stored = design.values.get(cell.name) if cell.measured else design.x[position]

    def means_the_same(text: str) -> bool:
        try:
            typed = typed_row(state.bench, state.designs, number, {cell.name: text})
        except InputError:
            return False
        return stored == (typed.values.get(cell.name) if cell.measured else typed.x[position])

    if stored is not None and cell.text not in known and not any(map(means_the_same, known)):
        raise InputError(f"it has been set to {cell.text} elsewhere meanwhile. To replace that, type yours again")


def open_store(visitor: Visitor, run_id: str) -> CampaignStore:
    run = visitor.open_run(run_id)
    visitor.require_own(run)
    return CampaignStore(open_campaign(run.path, visitor.launcher.named), run_id)
