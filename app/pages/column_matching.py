"""Ask which column is which, when a sheet's headers are not the problem's names."""

from collections.abc import Callable, Mapping
from typing import Any

from ...problems import InputError
from ...problems.tables.matched_values import ColumnQuestion
from ..ui.html_forms import Action, Form
from ..ui.markup import macros

_part = macros("matching.html")


class ColumnMatching:
    """`on_answers` gets by header the name that it stands for, or nothing. `actions` has "discard" and "forget"."""

    def __init__(self, name: str, on_answers: Callable[[dict[str, str]], object], **actions: Action) -> None:
        self._file = ""
        self._question: ColumnQuestion | None = None
        self._remembered: Mapping[str, str] = {}
        #: The header that is picked for each of the problem's names.
        self._picked: dict[str, str] = {}
        actions["match"] = lambda *_: on_answers(self._answers())
        self.form = Form(f"matching {name}", self, self._draw, actions, margin=(0, 5))

    def show(self, file: str, question: ColumnQuestion | None, remembered: Mapping[str, str]) -> None:
        if question != self._question:
            self._picked = {each.name: guess for each, guess in question.guesses.items()} if question else {}
        self._file = file
        self._question = question
        self._remembered = {header: name for header, name in remembered.items() if name}
        self.form.refresh()

    def take(self, fields: Mapping[str, Any]) -> None:
        self._picked = {name: str(fields.get(f"column {name}", header)) for name, header in self._picked.items()}

    def _draw(self) -> str:
        if self._question:
            return _part("matching", self._file, self._question, self._picked)
        return _part("matched", self._remembered)

    def _answers(self) -> dict[str, str]:
        if not self._question:
            raise InputError("these columns have been matched already")
        said = dict.fromkeys(self._question.samples, "")
        for name, header in self._picked.items():
            if said.get(header):
                raise InputError(f"“{header}” cannot be both {said[header]} and {name}")
            said |= {header: name} if header in said else {}
        return said
