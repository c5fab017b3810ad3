"""A table that has been read, and the list in which the person says what each of its columns is."""

from collections.abc import Mapping
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ....problems.errors import counted, listed
from ....problems.tables.table import Table
from ....runs.tables.imported import aside_text, cell_text
from ....runs.tables.role_guesses import guess_roles
from ....runs.tables.roles import DIRECTIONS, missing_note, objective_values
from ....solvers.record.column_formats import figures
from . import part

_WORDS = {
    "minimize": "Lower is better",
    "maximize": "Higher is better",
    "variable": "Describes the option",
    "name": "Its name",
    "ignore": "Leave out",
}
_PAGE = 150
_SAMPLES = 4
_MOST_ASIDE = 30
_MOST_WORDS = 8


class ColumnRow(NamedTuple):
    position: int
    name: str
    samples: str
    role: str
    #: The roles that it can take, each with its words.
    roles: dict[str, str]
    #: Why a direction was guessed, or what the person should know about the column.
    guess: str
    remark: str
    #: The words in it that can be given a value, with the value so far.
    gaps: dict[str, str]


class ColumnRoles:
    """The role of each column. `said` has those that the person has given, which outlast another reading."""

    def __init__(self, name: str, table: Table, said: Mapping[str, str]) -> None:
        self.name = name
        self.table = table
        self.page = 0
        self._guesses = guess_roles(table)
        self._numeric = set(table.numeric)
        self._names = list(self._guesses)
        self.take(said)

    def take(self, said: Mapping[str, str]) -> None:
        self.said = {name: role for name, role in said.items() if name in self._guesses and self._can(name, role)}

    def _can(self, name: str, role: str) -> bool:
        return role in _WORDS and (role not in DIRECTIONS or name in self._numeric)

    @property
    def roles(self) -> dict[str, str]:
        return {name: self.said.get(name, guess.role) for name, guess in self._guesses.items()}

    def say(self, position: int, role: str) -> None:
        if self._can(self._names[position], role):
            self.said[self._names[position]] = role

    def name_at(self, position: int) -> str:
        return self._names[position]

    def say_for_the_rest(self, role: str) -> None:
        self.said |= {name: role for name, own in self.roles.items() if not own and self._can(name, role)}

    def _samples(self, name: str) -> str:
        table = self.table
        cells = self.table.frame[name]
        spread = cells.iloc[:: len(cells) // 200 + 1].tolist()
        plain = name in self._numeric and name not in table.scales
        texts = [
            figures(cell, 7, grouped=abs(cell) >= 1e4) if plain and np.isfinite(cell) else cell_text(table, name, cell)
            for cell in spread
        ]
        distinct = [text if len(text) <= 60 else f"{text[:59]}…" for text in dict.fromkeys(texts) if text]
        few = distinct[: _SAMPLES if sum(map(len, distinct[:_SAMPLES])) < 70 else 1]
        return "  ·  ".join(few) + ("  ·  …" if len(distinct) > len(few) else "") if few else "(empty)"

    def _line(self, position: int, role: str) -> ColumnRow:
        table = self.table
        name = self._names[position]
        roles = {each: words for each, words in _WORDS.items() if self._can(name, each)}
        if scale := table.scales.get(name):
            if scale.kind == "date":
                roles |= {"minimize": "Earlier is better", "maximize": "Later is better"}
            elif scale.kind == "levels":
                roles |= {"minimize": f"“{scale.words[0]}” is best", "maximize": f"“{scale.words[-1]}” is best"}
        remark = table.troubles.get(name, "")
        if strays := table.strays.get(name):
            quoted = listed((f"“{text[:30]}”" for text in dict.fromkeys(strays.values())), 3)
            remark = f"No number in {counted(len(strays), 'cell')}: {quoted}."
        guessed = name not in self.said and role in DIRECTIONS
        unit = f" ({table.units[name]})" if table.units.get(name) else ""
        reason = self._guesses[name].reason if guessed else ""
        remark = remark[:1].upper() + remark[1:]
        gaps = dict(islice(table.gaps.get(name, {}).items(), _MOST_WORDS)) if role != "ignore" else {}
        return ColumnRow(position, name + unit, self._samples(name), role, roles, reason, remark, gaps)

    def html(self, **more: Any) -> str:
        table, roles = self.table, self.roles
        start = self.page * _PAGE
        lines = [self._line(k, role) for k, role in list(enumerate(roles.values()))[start : start + _PAGE]]
        missing = np.flatnonzero(~np.isfinite(objective_values(table, roles)[1]).all(axis=1))
        return part(
            "setup",
            self,
            lines,
            start=start,
            words=_WORDS,
            aims={role: [name for name, own in roles.items() if own == role] for role in DIRECTIONS},
            open_questions=list(roles.values()).count(""),
            notes=table.notes,
            missing=missing_note([table.lines[k] for k in missing], table.line_word) if len(missing) else "",
            set_aside=[(aside.line, aside_text(table, aside)) for aside in table.set_aside[:_MOST_ASIDE]],
            listed=listed,
            **more,
        )
