"""Before any experiments are on show: how it works, the problem to begin with, and the experiments under way."""

import time
import tomllib
from contextlib import suppress
from typing import Any

from .... import assets
from ....problems import InputError, Problem
from ....problems.loading import problem_from_spec
from ....solvers.campaigns.open_campaign import new_campaign
from ....solvers.record import data_folder
from ....solvers.record.plan import BY_HAND
from ....solvers.record.run_file import create
from ...ui.html_forms import Interactive
from ...ui.layouts import column
from ...ui.problem_view import problem_html, sizes_of, title_of
from ..visit import Visit, address
from . import part

#: The table of examples.toml that shows measured values.
EXAMPLE = "reaction"
_MOST_LISTED = 24


class Landing:
    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self._key = visit.query.get("problem")
        self._problem = visit.problem(self._key) if self._key else None
        self._body = Interactive({"begin": self._begin, "example": self._begin_example})
        self.layout = column(self._body, margin=(8, 8))

    def show(self) -> None:
        with self._body.catching():
            self._problem = self._visit.problem(self._key) if self._key else None
        problem = self._problem
        cards = [c for c in self._visit.runs() if c.solver == BY_HAND and (not problem or c.problem == problem.name)]
        under_way = [
            (
                card.name or card.title,
                card.note,
                time.strftime("Begun on %d %b %Y at %H:%M", time.localtime(card.created)),
                address(page="experiments", run=card.id),
            )
            for card in cards[:_MOST_LISTED]
        ]
        if problem:
            editable = self._key and ":" in self._key and problem.origin and problem.origin.spec
            edit = address(page="editor", problem=self._key) if editable else ""
            back = address(page="experiments")
            self._body.html = part("problem", title_of(problem), problem_html(problem), under_way, edit, back)
        else:
            self._body.html = part("welcome", address(page="editor", example=EXAMPLE), under_way, self._declared())

    def _declared(self) -> list[tuple[str, str, str, str]]:
        """The visitor's own problems that are measured by hand."""
        tiles = []
        for key, name in self._visit.own_problems().items():
            with suppress(InputError):
                if (problem := self._visit.problem(key)).model.by_hand:
                    tiles.append((name, sizes_of(problem), "", address(page="experiments", problem=key)))
        return tiles

    def _begin(self, *_: Any) -> None:
        assert self._key and self._problem
        problem = self._visit.problem(self._key, fresh=True)
        if self._key.startswith("own:") and problem.origin != self._problem.origin:
            self.show()
            raise InputError("this problem has been changed in another tab. Look at it as it is now, then try again")
        self._open(problem)

    def _begin_example(self, *_: Any) -> None:
        self._open(problem_from_spec(tomllib.loads(assets.read("examples.toml"))[EXAMPLE]))

    def _open(self, problem: Problem) -> None:
        path = create(data_folder.new_run_path(), new_campaign(problem, owner=self._visit.owner))
        self._visit.go(page="experiments", run=path.stem)
