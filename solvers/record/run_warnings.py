"""What a record shows, in plain words: its front, and the reasons to doubt it."""

import re
from collections.abc import Sequence

import numpy as np

from ...problems import Point
from ...problems.conditional import applies
from ...problems.errors import FailureKind, counted, listed
from ...problems.layout import Variable, offered
from ...problems.tolerances import LOOSEST
from .evaluations import EARLIER, Evaluations

#: How many evaluations must agree, or fail in a row, before that is worth a warning.
_ENOUGH = 5
#: So many points with one odd value, or a constraint this far below 0, are hardly chance.
_SEVERAL, _FAR_INSIDE = 3, 1e20
#: Values this small look like rounding errors, and this share of feasible points like too few.
_ROUNDING, _FEW = 1e-12, 0.1
#: No smooth output changes by the second share of its spread between points that differ by the first.
_ALL_BUT_THE_SAME, _JUMP = 1e-6, 2e-3
_MOST_COMPARED = 2000


def summary(record: Evaluations) -> str:
    """What was found, in a sentence or two."""
    size = len(record.front())
    miss = record.closest_miss()
    failures = int(np.isnan(record.violation).sum()) - len(record.excused)
    total = len(record) - len(record.excused)
    failed = f" {failures:,} of {total:,} evaluations failed." if failures else ""
    if miss is None:
        return failed.strip() or ("No evaluation has worked." if len(record) else "No point has been evaluated.")
    if not size and record.least_infeasible() in record.outside:
        return f"No result both lies within the problem as it is now and meets its constraints.{failed}"
    if not size:
        close = np.nanmax(np.append(miss.g, np.abs(miss.h))) <= LOOSEST
        hint = " If that is close enough, set a tolerance." if close else ""
        return f"No feasible point was found. The closest miss breaks {broken_constraints(record, miss)}.{hint}{failed}"
    if size == 1 and (record.violation == 0).sum() > 1:
        stuck = _unchanging(record, np.flatnonzero(record.violation >= 0))
        cause = "the objectives seem not to conflict, or this solver is stuck"
        if stuck:
            names = listed(record.layout.objectives[k].name for k in stuck)
            cause = f"{names} never change{'s' if len(stuck) == 1 else ''}"
        return f"The front is a single point: {cause}.{failed}"
    return f"{counted(size, 'point')} on the front after {counted(record.paid, 'evaluation')}.{failed}"


def _sentinel_in(record: Evaluations, row: int) -> str:
    column = record.sentinel_column(row)
    return f"{record.layout.outputs[column].name} is {record.y[row, column]:g}"


def failure_text(record: Evaluations, row: int) -> str:
    """Why a row that failed, or that has a sentinel, is of no use."""
    return str(record.failures.get(row) or f"{_sentinel_in(record, row)}, which is read as a failure")


def broken_constraints(record: Evaluations, point: int | Point) -> str:
    """The constraints that a row or a point breaks, and by how much."""
    excess = record.tolerances.excess(np.append(point.g, point.h)) if isinstance(point, Point) else record.excess(point)
    pairs = zip(record.layout.all_constraints, excess, strict=True)
    amounts = [(output, format(by, ",.0f" if 999 < by < 1e9 else ".3g")) for output, by in pairs if by > 0]
    broken = [f"{output.title} by {amount} {output.unit}".strip() for output, amount in amounts]
    if not isinstance(point, Point) and point in record.outside:
        broken += departures(record.layout.variables, record.x[point])
    return listed(broken)


def departures(variables: Sequence[Variable], x: np.ndarray) -> list[str]:
    """The rules on single variables that a point breaks."""
    pairs = [
        pair for pair, flag in zip(zip(variables, x, strict=True), applies(variables, x[None])[0], strict=True) if flag
    ]
    rules = [f"the bounds of {v.name}" for v, value in pairs if not v.lower <= value <= v.upper]
    return rules + [f"the choices of {v.name}" for v, value in pairs if v.retired and value not in offered(v)]


def warnings_of(record: Evaluations) -> list[str]:
    """All that the user should know before trusting the front."""
    return record.notices + doubts(record)


def doubts(record: Evaluations) -> list[str]:
    """The warnings that follow from the values themselves. More evaluations may lay them to rest."""
    checks = (unchanging_outputs, _sentinels, _marks_of_failure, _failures, _undeclared_noise, _tolerances)
    return [text for check in checks if (text := check(record))]


def _unchanging(record: Evaluations, rows: np.ndarray) -> list[int]:
    """The objectives that are the same in all these rows, although the points differ."""
    if len(rows) < 2:
        return []
    f = record.y[rows, : len(record.layout.objectives)]
    same = np.flatnonzero((f == f[0]).all(axis=0)).tolist()
    return same if same and (record.x[rows] != record.x[rows[0]]).any() else []


def unchanging_outputs(record: Evaluations, *, all_of_them: bool = False) -> str:
    rows = np.flatnonzero(record.violation >= 0)
    rows = rows[rows >= record.earlier]
    stuck = _unchanging(record, rows) if len(rows) >= _ENOUGH else []
    objectives = record.layout.objectives
    if not stuck or (all_of_them and len(stuck) < len(objectives)):
        return ""
    values = listed(f"{objectives[k].name} is always {record.y[rows[0], k]:g}" for k in stuck)
    return (
        f"{'An output never changes' if len(stuck) == 1 else 'The outputs never change'}: {values}. Check that the "
        "model reads its variables. A program gets them in its arguments, in input.json and in its `templates`."
    )


def _sentinels(record: Evaluations) -> str:
    if not (rows := record.sentinel_rows()):
        return ""
    return (
        f"A huge round value, far beyond all others, was taken for a failure in {counted(len(rows), 'evaluation')} "
        f"(the first: {_sentinel_in(record, rows[0])}). Those points are not on the front. "
        "To say so without this warning, return NaN."
    )


def _marks_of_failure(record: Evaluations) -> str:
    """Values such as 0 or -999 may be true ones, so they stay on the front."""
    front = record.front()
    m = len(record.layout.objectives)
    if not record.layout.stand_ins or not len(front):
        return ""
    advice = "If that is how the model says that it failed, the front is wrong: return NaN instead."
    y = record.y[front]
    if (y[:, m:] <= -_FAR_INSIDE).any():
        return f"A constraint is {y[:, m:].min():g} at points of the front, which is read as holding. {advice}"
    for f in y[(y[:, :m] == y[:, :1]).all(axis=1), :m]:
        usual = re.fullmatch(r"-?9{2,}", f"{f[0]:.15g}") or (f[0] in (0, -1) and len(front) == 1)
        count = int((record.y[:, :m] == f).all(axis=1).sum()) if usual else 0
        if _SEVERAL <= count < (record.violation >= 0).sum():
            return f"Every objective is exactly {f[0]:g} at {count:,} points, one of which is on the front. {advice}"
    return ""


def _failures(record: Evaluations) -> str:
    rows = [row for row in record.failures if row not in record.excused and record.kinds[row] != EARLIER]
    if not rows:
        return ""
    if len(rows) >= _ENOUGH and rows[-_ENOUGH] == len(record) - _ENOUGH:
        lead = f"The last {_ENOUGH} or more evaluations all failed"
    elif 2 * len(rows) >= record.paid and (len(rows) >= _ENOUGH or len(rows) == record.paid):
        lead = f"{len(rows):,} of {record.paid:,} evaluations failed"
    elif rows := [row for row in rows[-1000:] if record.failures[row].kind is FailureKind.SLIP]:
        lead = "Some evaluations failed in a way that looks like a slip in the model"
    else:
        return ""
    return f"{lead}, so the front may be incomplete. The last error was: {record.failures[rows[-1]]}"


def _jumpy_objectives(record: Evaluations) -> list[int]:
    """Those that jump between points that are all but the same, as the points of a finite difference are."""
    rows = np.flatnonzero(record.violation >= 0)[:_MOST_COMPARED]
    x, f = record.x[rows], record.measured[rows, : len(record.layout.objectives)]
    logs = [variable.log for variable in record.layout.variables]
    x[:, logs] = np.log(x[:, logs])
    moves = np.abs(np.diff(x, axis=0))
    twins = (moves <= _ALL_BUT_THE_SAME * np.ptp(x, axis=0)).all(axis=1) if len(rows) else moves[:, 0] > 0
    gradients = np.array([record.kinds[row] == "gradient" for row in rows[1:]], dtype=bool)
    if (twins := twins & gradients).sum() < _SEVERAL:
        return []
    low, high = np.quantile(f, [0.1, 0.9], axis=0)
    jumps = np.quantile(np.abs(np.diff(f, axis=0))[twins], 0.25, axis=0)
    return np.flatnonzero((jumps > _JUMP * (high - low)) & (jumps > _JUMP**2 * np.abs(f).max(axis=0))).tolist()


def _undeclared_noise(record: Evaluations) -> str:
    layout = record.layout
    if layout.noisy or not layout.stand_ins:
        return ""
    advice = (
        "If that is noise, declare it (noisy=True, or noisy = true in a problem file), or lucky values fill the front."
    )
    if record.estimates:
        differing = np.count_nonzero(record.errors(record.estimates.rows) > 0, axis=0)
        names = listed(output.name for output, differs in zip(layout.outputs, differing, strict=True) if differs)
        designs = counted(len(np.unique(record.x[record.estimates.rows], axis=0)), "design")
        return f"Repeats of {designs} gave different values of {names}, which are averaged. {advice}"
    if jumpy := _jumpy_objectives(record):
        names = listed(layout.objectives[k].name for k in jumpy)
        return f"Points that differ by a millionth gave clearly different values of {names}. {advice}"
    return ""


def _tolerances(record: Evaluations) -> str:
    layout = record.layout
    largest = record.tolerances.reach.max(axis=0)
    split = len(layout.constraints)
    front = record.y[record.front(), len(layout.objectives) :]
    if layout.tolerance is not None:
        idle = (largest <= layout.tolerance) & (front > 0.01 * largest).any(axis=0)
        if names := [layout.all_constraints[k].name for k in np.flatnonzero(idle[:split])]:
            return (
                f"The tolerance, {layout.tolerance:g}, is larger than every value of {listed(names)}, "
                "so points that break it are on the front. Start a run with a smaller tolerance, or with none."
            )
    elif len(record) >= _ENOUGH:
        unstated = np.array([not output.limit for output in layout.all_constraints], dtype=bool)
        tiny = unstated & (largest > 0) & (largest <= LOOSEST)
        # An equality that holds by itself, but for rounding, cannot be told from a tiny one except by its effect.
        tiny[:split] &= not len(front)
        tiny[split:] &= (largest[split:] < _ROUNDING) | ((record.violation == 0).mean() < _FEW)
        tiny[split:] &= not layout.equality_tolerance
        if names := [layout.all_constraints[k].name for k in np.flatnonzero(tiny)]:
            return (
                f"All values of {listed(names)} are below {LOOSEST:g}, so it must hold to a small share of that. "
                "If they are only rounding errors, set a tolerance."
            )
    return ""
