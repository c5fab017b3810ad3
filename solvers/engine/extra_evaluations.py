"""Evaluate given points outside any run: for contours, a changed design or earlier rows."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ...problems import Problem
from ..record.evaluations import Evaluations
from ..record.options import Options
from ..space import Space
from .budget_and_retries import Budget
from .callbacks import Callback
from .evaluators import make_evaluator
from .pacing import Pacer
from .resume_replay import Replay


@contextmanager
def budget_for(
    problem: Problem, record: Evaluations, options: Options, callback: Callback | None = None
) -> Iterator[Budget]:
    evaluator = make_evaluator(problem, options)
    try:
        yield Budget(
            problem, record, options, evaluator, callback or Callback(), Pacer(record), Replay(record, len(record))
        )
    finally:
        evaluator.close()


def probe(
    problem: Problem,
    x: np.ndarray,
    like: Evaluations | None = None,
    isolate: bool = True,
    timeout: float | None = None,
    callback: Callback | None = None,
) -> Evaluations:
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
    with budget_for(problem, record, Options(len(x), timeout=timeout, retries=0, isolate=isolate), callback) as budget:
        budget.obtain(x, ["probe"] * len(x))
    return record
