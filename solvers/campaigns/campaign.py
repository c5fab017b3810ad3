"""`Campaign`: experiments by hand, from Python."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...problems.errors import warn
from ...problems.problem import as_problem
from ..record.result import Result
from .change_summary import Receipt
from .frames import expectations_frame, history_frame, settings_frame, states_frame
from .open_campaign import begin_campaign
from .wishes import BatchRequest

if TYPE_CHECKING:
    import pandas as pd


_SO_FAR = ', as in so_far={{"{name}": ...}}'
_TO_CORRECT = "for a correction, undo this and tell it with corrections=True"


class Campaign:
    """Experiments that you carry out yourself: `ask` for designs, and `tell` their results whenever they come.

    The problem's function may be None, and is never called. With `save`, each change is in that file at once, and
    a file that exists is taken up; if its problem differs, that is a `change`. The same `seed` and results give
    the same designs; by default it is the file's own, or 1. Whatever may not have been read as you meant it is
    told in an `InputWarning`.
    """

    def __init__(
        self,
        problem: Any,
        save: str | os.PathLike[str] | None = None,
        *,
        seed: int | None = None,
        so_far: Mapping[str, Any] | None = None,
    ) -> None:
        path = None if save is None else Path(save).expanduser().absolute()
        self._campaign, change = begin_campaign(as_problem(problem), path, seed, so_far, _SO_FAR)
        if change:
            warn(" ".join(change.news + change.warnings))

    def ask(
        self,
        count: int = 1,
        *,
        fixed: Mapping[str, Any] | None = None,
        same: str | Iterable[str] = (),
        among: Any = None,
        aim: Mapping[str, Any] | str | Iterable[str] | None = None,
    ) -> "pd.DataFrame":
        """New designs to try, with a column for each variable. They differ from those that are still `pending`.

        `fixed` gives variables their value for this batch, or a list of the choices or steps that are at hand.
        The variables in `same` have one value in the whole batch, which is chosen for you. `among` is a table of the
        only rows that can be made, with a column for some or all variables; False ignores a list that was handed in.
        `aim` concentrates on a part of the front, as in {"cost": 5} or "cost <= 5".
        """
        batch = self._campaign.ask(BatchRequest(count, fixed, same, among, aim))
        for warning in batch.warnings:
            warn(warning)
        return settings_frame(self._campaign.read().bench, batch.designs)

    def tell(self, results: Any, *, corrections: bool = False) -> None:
        """Take a data frame, a dict, a list of dicts or the path of a table, with variables and measured values.

        Rows may come in any order, and need not be designs that were suggested. NaN is a failure, which in a file
        is the word "failed"; a blank or "not measured" is still to come. A row that is known already is not counted
        again. In a column `design`, a number stands for that design, and corrects it if it has a result. A row that
        may be a repeat or a correction overwrites nothing, unless you say that such rows are `corrections`.
        """
        _warn_of(self._campaign.tell(results, corrections=bool(corrections), advice=_TO_CORRECT))

    def change(self, problem: Any, *, so_far: Mapping[str, Any] | None = None) -> None:
        """Go on with other bounds, choices, variables, measured values, objectives or limits, and keep all results.

        `so_far` has the value that each new variable has had until now.
        """
        if receipt := self._campaign.change(as_problem(problem), so_far, _SO_FAR):
            _warn_of(receipt)

    def undo(self, change: int | None = None) -> None:
        """Take back the latest hand-in or edit, or that with this number in the `history`. Later changes stay."""
        self._campaign.undo(change)

    def correct(self, design: int, /, **values: Any) -> None:
        """Change some variables or measured values of the design with this number. The file keeps the old ones."""
        _warn_of(self._campaign.correct(design, values))

    def drop(self, designs: int | Iterable[int]) -> None:
        """Give up the designs with these numbers. Any results that they have no longer count."""
        self._campaign.drop(list(designs) if isinstance(designs, Iterable) else [designs])

    @property
    def pending(self) -> "pd.DataFrame":
        """The designs that wait for results, with their numbers, what is expected of them now, and why they came."""
        state = self._campaign.read()
        return expectations_frame(state.bench, state.pending)

    @property
    def designs(self) -> "pd.DataFrame":
        """Every design with its number, measured values, state (pending, measured, failed or dropped) and notes."""
        state = self._campaign.read()
        return states_frame(state.bench, state.designs)

    @property
    def history(self) -> "pd.DataFrame":
        """Every change with its number, its time, what it did, and whether it has been undone."""
        return history_frame(self._campaign.read().history)

    @property
    def result(self) -> Result:
        """The front of all results so far."""
        state = self._campaign.read()
        state.record.take_choices(self._campaign.problem.layout)
        return Result(state.record, state.status.reason, [], [], model=self._campaign.problem.model)

    def __repr__(self) -> str:
        return f"<Campaign {self._campaign.problem.name!r}: {self._campaign.read().status.reason}>"


def _warn_of(receipt: Receipt) -> None:
    for warning in receipt.warnings:
        warn(warning)
