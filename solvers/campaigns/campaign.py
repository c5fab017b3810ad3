"""`Campaign`: experiments by hand, from Python."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...problems.errors import warn
from ...problems.problem import as_problem
from ..record.result import Result
from .campaign_file import shortfall
from .change_summary import Receipt
from .frames import expectations_frame, settings_frame, states_frame
from .open_campaign import begin_campaign

if TYPE_CHECKING:
    import pandas as pd


class Campaign:
    """Experiments that you carry out yourself: `ask` for designs, and `tell` their results whenever they come.

    The problem's function may be None, and is never called. With `save`, each change is in that file at once, and
    a file that exists is taken up. The same `seed` and results give the same designs; by default it is the
    file's own, or 1. Whatever may not have been read as you meant it is told in an `InputWarning`.
    """

    def __init__(self, problem: Any, save: str | os.PathLike[str] | None = None, *, seed: int | None = None) -> None:
        path = None if save is None else Path(save).expanduser().absolute()
        self._campaign = begin_campaign(as_problem(problem), path, seed)

    def ask(self, count: int = 1) -> "pd.DataFrame":
        """New designs to try, with a column for each variable. They differ from those that are still `pending`."""
        designs = self._campaign.ask(count)
        if len(designs) < count:
            warn(shortfall(len(designs), count))
        return settings_frame(self._campaign.read().bench, designs)

    def tell(self, results: Any) -> None:
        """Take a data frame, a dict, a list of dicts or the path of a table, with variables and measured values.

        Rows may come in any order, and need not be designs that were suggested. NaN is a failure; in a file,
        that is the word "failed", and a blank is still to come. A row that is known already is not counted again.
        In a column `design`, a number stands for that design, and corrects it if it has a result.
        """
        _warn_of(self._campaign.tell(results))

    def correct(self, design: int, /, **values: Any) -> None:
        """Change some variables or measured values of the design with this number. The file keeps the old ones."""
        _warn_of(self._campaign.correct(design, values))

    def drop(self, designs: int | Iterable[int]) -> None:
        """Give up the designs with these numbers. Any results that they have no longer count."""
        self._campaign.drop(list(designs) if isinstance(designs, Iterable) else [designs])

    @property
    def pending(self) -> "pd.DataFrame":
        """The designs that wait for results, with their numbers and what was expected of them when suggested."""
        state = self._campaign.read()
        return expectations_frame(state.bench, state.pending)

    @property
    def designs(self) -> "pd.DataFrame":
        """Every design with its number, its measured values and its state: pending, measured, failed or dropped."""
        state = self._campaign.read()
        return states_frame(state.bench, state.designs)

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
