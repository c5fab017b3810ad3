"""Evaluate given points outside any run: for contours, a changed design or a tolerance test."""

import numpy as np

from ...problems import Problem
from ..record.evaluations import Evaluations
from ..record.options import Options
from ..space import Space
from .evaluators import make_evaluator
from .ledger import Ledger, Observer


def probe(problem: Problem, x: np.ndarray, timeout: float | None = None) -> Evaluations:
    """The values at the allowed points nearest the rows of `x`, in order. Users' code gets its own process."""
    space = Space(problem.layout, problem.start, scale=False)
    x = x.clip(problem.lower, problem.upper)
    discrete = [variable.discrete for variable in problem.layout.variables]
    x[:, discrete] = space.decode(space.snap(space.encode(x)))[:, discrete]
    record, evaluator = Evaluations(problem.layout), make_evaluator(problem, 1, None, timeout, isolate=True)
    try:
        Ledger(problem, record, 0, Options(len(x), retries=0), evaluator, Observer()).obtain(x, ["probe"] * len(x))
    finally:
        evaluator.close()
    return record
