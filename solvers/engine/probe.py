"""Evaluate given points outside any run: for contours, a changed design, a tolerance test or earlier rows."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ...problems import Problem
from ..record.evaluations import Evaluations
from ..record.options import Options
from ..space import Space
from .evaluators import make_evaluator
from .ledger import Ledger
from .observer import Observer
from .replay import Replay


class _Silent(Observer):
    def noticed(self, warning: str) -> None:
        """The record keeps it."""


@contextmanager
def ledger_for(problem: Problem, record: Evaluations, options: Options) -> Iterator[Ledger]:
    evaluator = make_evaluator(problem, options)
    try:
        yield Ledger(problem, record, options, evaluator, _Silent(), Replay(record, len(record)))
    finally:
        evaluator.close()


def probe(problem: Problem, x: np.ndarray, like: Evaluations | None = None, isolate: bool = True) -> Evaluations:
    """The values at the allowed points nearest the rows of `x`, in order.

    They are judged as in the record `like`, if one is given.
    """
    problem = problem.laid_out_as(like.layout if like else problem.layout)
    space = Space(problem.layout, problem.start, scale=False)
    x = x.clip(problem.lower, problem.upper)
    discrete = [variable.discrete for variable in problem.layout.variables]
    x[:, discrete] = space.decode(space.snap(space.encode(x)))[:, discrete]
    record = Evaluations(problem.layout)
    if like:
        record.observe(like.tolerances.extremes)
    with ledger_for(problem, record, Options(len(x), retries=0, isolate=isolate)) as ledger:
        ledger.obtain(x, ["probe"] * len(x))
    return record
