"""The pictures, texts and files of options, for a page and for a report."""

from base64 import b64encode
from functools import cached_property
from typing import NamedTuple
from urllib.parse import urlencode

from ....problems.attachments import Attachment, picture_type
from ....runs.pictures import DRAWING, contents_of, drawer_of
from ....runs.run import Run
from ....solvers.record.evaluations import Evaluations

_LONGEST_TEXT = 2000


class Exhibit(NamedTuple):
    name: str
    kind: str
    #: A text itself, and else the address.
    source: str
    file_name: str


def hover_address(run: Run) -> str:
    """With a row after it, the address of that row's first picture; empty if the run can have none."""
    pictures = OptionPictures(run.record, run)
    return pictures.address_of("") if run.record.attachments or drawer_of(run.origin) else ""


class OptionPictures:
    """A page fetches those of a `run` that is `served` from the server. Any other is put into the HTML."""

    def __init__(self, record: Evaluations, run: Run | None = None, served: bool = True) -> None:
        self._served = bool(run) and served
        self._record = record
        self._run = run
        self._drawing = (DRAWING,) if run and drawer_of(run.origin) else ()

    def _listed(self, row: int) -> tuple[Attachment, ...]:
        return self._record.attachments.get(row, ()) + self._drawing

    @cached_property
    def names(self) -> list[str]:
        """Of the pictures that any option has."""
        groups = [*self._record.attachments.values(), self._drawing]
        return list(dict.fromkeys(each.name for group in groups for each in group if each.kind == "picture"))

    def address_of(self, name: str) -> str:
        """It ends where the row belongs. A table that is set up anew has other rows, and so other addresses."""
        assert self._run
        return f"attachment?{urlencode({'run': self._run.id, 'made': self._run.created, 'name': name})}&row="

    def of(self, row: int, embedded: bool = False) -> list[Exhibit]:
        listed = self._listed(row)
        embedded = embedded or not self._served
        if self._run and (embedded or any(each.kind == "text" for each in listed)):
            listed = contents_of(self._run.path, row)
        return [Exhibit(each.name, each.kind, self._source(each, row, embedded), each.file_name) for each in listed]

    def _source(self, attachment: Attachment, row: int, embedded: bool) -> str:
        content = attachment.content or b""
        if attachment.kind == "text":
            text = str(attachment.value)
            return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…"
        if not embedded:
            return f"{self.address_of(attachment.name)}{row}"
        kind = picture_type(content)
        return f"data:{kind};base64,{b64encode(content).decode()}" if kind else ""

    def picture(self, row: int, name: str) -> str:
        """The address of a row's picture of this name; empty if it has none."""
        if not self._served:
            return next((each.source for each in self.of(row) if (each.name, each.kind) == (name, "picture")), "")
        is_there = any((each.name, each.kind) == (name, "picture") for each in self._listed(row))
        return f"{self.address_of(name)}{row}" if is_there else ""
