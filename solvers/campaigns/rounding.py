"""Give suggested designs the few digits that a person can set, so that they survive a spreadsheet."""

from collections.abc import Iterator

import numpy as np

from ...analysis.rounding import round_points
from ...problems.conditional import applies, at_rest
from ..record.evaluations import Evaluations
from .measurements import Bench

#: Rounding leaves a variable at least so many values, or so many significant digits if it has no plain range.
_VALUES, _DIGITS = 200, 3
#: So many round neighbours are tried, with up to so many further digits.
_NEIGHBOURS, _MORE_DIGITS = 150, 4


def in_few_digits(
    bench: Bench, record: Evaluations, x: np.ndarray, pending: np.ndarray, held: np.ndarray
) -> np.ndarray:
    """For each row the nearest round design that is new and meets the constraints of the variables, or else itself.

    The variables that are `held` stay as they are.
    """
    x = x.copy()
    # A repeat and a start point are meant exactly as they are.
    exact = np.vstack([record.x, bench.problem.start])
    taken = set(map(tuple, np.vstack([record.x, pending]).tolist()))
    for k, point in enumerate(x):
        if len(same := exact[np.isclose(exact, point, rtol=1e-9, atol=0).all(axis=1)]):
            x[k] = same[0]
        else:
            new = (each for each in _allowed_near(bench, record, point, held) if tuple(each.tolist()) not in taken)
            x[k] = next(new, point)
        taken.add(tuple(x[k].tolist()))
    return x + 0.0


def _allowed_near(bench: Bench, record: Evaluations, x: np.ndarray, held: np.ndarray) -> Iterator[np.ndarray]:
    variables = bench.layout.variables
    steps = _steps(bench, x) * (applies(variables, x[None])[0] & ~held)
    for more in range(_MORE_DIGITS + 1):
        for count in (1, _NEIGHBOURS):
            points = round_points(x, steps / 10**more, bench.problem.lower, bench.problem.upper, count)
            points = at_rest(variables, points)
            yield from points[(record.tolerances.excess(bench.constraints(points)) == 0).all(axis=1)]


def _steps(bench: Bench, x: np.ndarray) -> np.ndarray:
    variables, spans = bench.layout.variables, bench.problem.upper - bench.problem.lower
    plain = np.isfinite(spans) & (spans > 0) & [not variable.log for variable in variables]
    sizes = np.where(plain, spans / _VALUES, np.where(x == 0, 1, np.abs(x)) / 10 ** (_DIGITS - 1))
    return 10 ** np.floor(np.log10(sizes)) * [not variable.discrete for variable in variables]
