"""Ask about a sheet before it is saved: which column is which, and which rows are corrections."""

from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from typing import Any

from ....problems import InputError
from ....problems.tables.matched_values import ColumnQuestion
from ....solvers.campaigns.change_summary import Ambiguity, Receipt
from ...ui.html_forms import Form
from ...ui.layouts import column
from ..column_matching import ColumnMatching
from ..uploads import drop_upload, kept_upload
from . import part
from .store import CampaignStore

#: Does some work, and shows what came of it. It also takes the words for the wait and for a refusal.
Change = Callable[[Callable[[], Receipt], str, str], Awaitable[None]]


class WaitingSheet:
    def __init__(self, store: CampaignStore, run_id: str, change: Change) -> None:
        self._store = store
        self._change = change
        self._name = ""
        #: Whether a sheet waits whose columns are clear.
        self._is_waiting = False
        self._ambiguities: list[Ambiguity] = []
        #: The places of the rows that the person has marked as corrections.
        self._corrections: set[str] = set()
        self._matching = ColumnMatching(run_id, self._match_columns, discard=self._discard, forget=self._forget_columns)
        actions = {"save": self._save, "mark": self._mark_all, "discard": self._discard}
        self._rows = Form(f"rows {run_id}", self, self._draw, actions, margin=(0, 5))
        self.layout = column(self._matching.form, self._rows)

    def show(self) -> None:
        question: ColumnQuestion | list[Ambiguity] | None = None
        with suppress(InputError):
            self._name, content = kept_upload(self._store.waiting_id)
            question = self._store.campaign.question_about(content)
        ambiguities = question if isinstance(question, list) else []
        if ambiguities != self._ambiguities:
            self._ambiguities = ambiguities
            self._corrections = set()
        self._is_waiting = isinstance(question, list)
        columns = question if isinstance(question, ColumnQuestion) else None
        self._matching.show(self._name, columns, self._store.campaign.matched_columns)
        self._rows.refresh()

    def clear_mistakes(self) -> None:
        self._matching.form.mistake = self._rows.mistake = ""

    def take(self, fields: Mapping[str, Any]) -> None:
        for each in self._ambiguities:
            if (answer := fields.get(_field(each))) is not None:
                self._corrections = self._corrections - {each.place} | ({each.place} if answer == "yes" else set())

    def _draw(self) -> str:
        rows = [(each, _field(each), "yes" if each.place in self._corrections else "no") for each in self._ambiguities]
        return part("row_questions", self._name, rows) if self._is_waiting else ""

    def _mark_all(self, *_: Any) -> None:
        self._corrections = {each.place for each in self._ambiguities}

    def _with_sheet(self, work: Callable[[], Receipt]) -> Awaitable[None]:
        return self._change(work, f"Reading {self._name}…", f"nothing in {self._name} was saved")

    def _match_columns(self, names: dict[str, str]) -> Awaitable[None]:
        sheet = kept_upload(self._store.waiting_id)

        def work() -> Receipt:
            self._store.campaign.match_columns(sheet.content, names)
            return self._store.hand_in(sheet, has_matched_columns=True)

        return self._with_sheet(work)

    def _save(self, *_: Any) -> Awaitable[None]:
        name, content = kept_upload(self._store.waiting_id)
        campaign, asked, corrections = self._store.campaign, self._ambiguities, self._corrections

        def work() -> Receipt:
            if campaign.question_about(content) != asked:
                return Receipt(notes=["The experiments have changed meanwhile, so look at the questions again."])
            receipt = campaign.tell(content, name, corrections, advice=None)
            drop_upload(self._store.waiting_id)
            return receipt

        return self._with_sheet(work)

    def _discard(self, *_: Any) -> Awaitable[None]:
        drop_upload(self._store.waiting_id)
        return self._with_sheet(lambda: Receipt(lead="The sheet was discarded."))

    def _forget_columns(self, *_: Any) -> Awaitable[None]:
        forget = self._store.campaign.forget_matched_columns
        return self._change(forget, "Forgetting the columns…", "nothing was forgotten")


def _field(ambiguity: Ambiguity) -> str:
    """An answer that the browser has kept must not count for another question about the same line."""
    return f"{ambiguity.place}: {ambiguity.change}"
