"""List the kept runs, studies and problems, and open, name, download, upload and delete them."""

import re
import shutil
from typing import Any

import param

from ....problems import InputError
from ....problems.errors import unknown
from ....problems.specs.toml_format import write_spec
from ....runs import saved_problems
from ....solvers.record import data_folder
from ....solvers.record.atomic_files import SUFFIX
from ...ui.fields import Fields
from ...ui.html_forms import Download, Form
from ...ui.markup import macros
from ...ui.paging import Paging
from ..visit import Page, Visit, address
from .rows import KINDS, ListRow, find, rows_of

_PAGE_ROWS = 25
_LOOK_MILLISECONDS = 3000
part = macros("runs.html")


class Listing(Fields):
    kind: Any = param.String("runs")
    filter: Any = param.String("")
    #: The key of what the person is being asked about deleting.
    doomed: Any = param.String("")


def _words_of(row: ListRow) -> str:
    return " ".join([row.name, *(f"{cell.text} {cell.detail}" for cell in row.cells)]).casefold()


def _file_name(row: ListRow, suffix: str) -> str:
    return (re.sub(r"\W+", "-", row.name).strip("-")[:60] or row.kind.removesuffix("s")) + suffix


class RunsPage:
    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self._listing = Listing()
        self._pagings = {kind: Paging(_PAGE_ROWS, column=len(KINDS[kind][1]), descending=True) for kind in KINDS}
        actions = {
            "sort": lambda key, _: self._paging.sort(key),
            "turn": lambda key, _: self._paging.turn(key),
            "ask": lambda key, _: self._listing.param.update(doomed=key),
            "delete": self._delete,
            "download": self._download,
            "copy": self._copy,
            "upload": self._take,
        }
        target = visit.target("names", "")
        self.form = Form("runs", self._listing, self._draw, actions, entries=["rename"], target=target, margin=(8, 16))
        self.follow()
        visit.ticks.every(_LOOK_MILLISECONDS, self.form.refresh)

    @property
    def _paging(self) -> Paging:
        return self._pagings[self._listing.kind]

    def follow(self) -> None:
        query = self._visit.query
        if (kind := query.get("list", "runs")) not in KINDS:
            raise InputError(unknown("list", kind, KINDS))
        self._listing.param.update(kind=kind, filter=query.get("filter", ""), doomed="")
        self.form.mistake = ""

    def _order(self, row: ListRow) -> Any:
        if not self._paging.column:
            return row.name.casefold()
        cell = row.cells[self._paging.column - 1]
        return f"{cell.text} {cell.detail}".casefold() if cell.number is None else cell.number

    def _draw(self) -> str:
        listing, paging = self._listing, self._paging
        self._visit.remember(page="runs", list=None if listing.kind == "runs" else listing.kind, filter=listing.filter)
        everything = rows_of(self._visit, listing.kind)
        words = listing.filter.casefold().split()
        rows = [row for row in everything if all(word in _words_of(row) for word in words)]
        rows.sort(key=self._order, reverse=paging.descending)
        lists = {kind: (title, address(page="runs", list=kind)) for kind, (title, _) in KINDS.items()}
        shown = paging.page_of(rows)
        return part("listing", listing, lists, KINDS[listing.kind][1], shown, paging, len(everything))

    def _take(self, name: str, content: bytes) -> None:
        run_id = self._visit.import_run(content)
        self._visit.go(page="experiments" if self._visit.open_run(run_id).by_hand else "decide", run=run_id)

    def _download(self, key: str, _: Any) -> Download:
        row = find(self._visit, key)
        if row.kind == "runs":
            return Download(_file_name(row, SUFFIX), self._visit.open_run(row.id).to_bytes())
        return Download(_file_name(row, ".toml"), write_spec(saved_problems.load(row.id)))

    def _copy(self, key: str, _: Any) -> None:
        row = find(self._visit, key)
        owner = self._visit.owner
        name = saved_problems.unused_name(row.name, owner)
        saved_problems.save(saved_problems.load(row.id) | {"name": name}, owner)

    def _delete(self, key: str, _: Any) -> None:
        self._listing.doomed = ""
        row = find(self._visit, key)
        if row.kind == "runs":
            if row.readable and self._visit.open_run(row.id).active:
                raise InputError("this run is still going: open it and stop it first")
            return data_folder.delete(row.id)
        if row.kind == "studies" and self._visit.is_going(data_folder.study_folder(row.id)):
            raise InputError("this study is still going: open it and stop it first")
        try:
            if row.kind == "studies":
                shutil.rmtree(data_folder.study_folder(row.id))
            else:
                saved_problems.path_of(row.id).unlink()
        except OSError as error:
            raise InputError(f"it cannot be deleted: {error.strerror}") from None


def build(visit: Visit) -> Page:
    page = RunsPage(visit)
    return Page([], [page.form], follow=page.follow, wake=page.form.refresh, saved=lambda _: page.form.refresh())
