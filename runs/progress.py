"""How a search is going, as series over its evaluations, each with the sentence that sums it up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..analysis.dominance import spans
from ..solvers.record.evaluations import Evaluations
from ..solvers.record.iteration import Iteration
from ..solvers.search import PASSED
from .history import FrontHistory

_MOST_PLACES = 300
#: "Recent" is this share of the run so far, but no fewer evaluations than that.
_RECENT_SHARE, _RECENT_LEAST = 0.05, 20
_MOST_JUDGED = 2000
#: A step that has changed by less than this factor has not really changed.
_CLEAR_CHANGE = 3
_FEWEST_STEPS = 5
#: A constraint is at its limit within this share of how far it has been inside.
_AT_ITS_LIMIT = 1e-3
#: The names for people of the built-in solvers' measures, and what each tells.
_MEASURES = {
    "stationarity": ("Is it stationary?", "|θ|", "At 0, no step lowers all objectives."),
    "penalty": ("How hard is it pushed?", "penalty", "It grows while a constraint stays broken."),
    "restorations": ("How often is it repaired?", "restorations", "Each moves a centre towards feasibility."),
    "line_searches": ("Do line searches help?", "line searches", "They are tried where the stencil fails."),
}


class Series(NamedTuple):
    evaluations: np.ndarray
    values: np.ndarray

    def at(self, evaluations: np.ndarray) -> np.ndarray:
        return np.interp(evaluations, *self, right=np.nan) if len(self.values) else evaluations * np.nan


EMPTY = Series(np.empty(0), np.empty(0))


class Finding(NamedTuple):
    """One question about a search. `line` answers it, and `detail` has the single values or a second line."""

    name: str
    question: str
    answer: str
    quantity: str
    line: Series
    detail: Series = EMPTY
    log: bool = False


def _places(count: int) -> np.ndarray:
    """At most so many positions below `count`, from the first to the last."""
    return np.unique(np.linspace(0, count - 1, min(count, _MOST_PLACES)).round().astype(int))


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")


def _percent(share: float) -> str:
    return f"{100 * share:.2g} %" if 0 < share < 0.095 else f"{100 * share:.0f} %"


def _reported(iterations: Sequence[Iteration], measure: str | None) -> Series:
    """A measure of the solver's own, or its step size, at a sample of the iterations that have one."""
    sample = [iterations[k] for k in _places(len(iterations))]
    values = np.array(
        [step.measures.get(measure, np.nan) if measure else step.step_size for step in sample], dtype=float
    )
    known = np.isfinite(values)
    return Series(np.array([step.evaluations for step in sample], dtype=float)[known], values[known])


def _trend(series: Series) -> Series:
    """A running median, which single long or short steps do not move."""
    reach = max(len(series.values) // 12, 1) if len(series.values) > 5 else 0
    padded = np.pad(series.values, reach, constant_values=np.nan)
    if not len(padded):
        return EMPTY
    windows = np.sort(np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1), axis=1)
    middles = (np.isfinite(windows).sum(axis=1) - 1) // 2
    return Series(series.evaluations, windows[np.arange(len(windows)), middles])


def feasibility(record: Evaluations, iterations: Sequence[Iteration]) -> Finding:
    feasible, window = record.violation == 0, max(_RECENT_LEAST, int(_RECENT_SHARE * len(record)))
    ends, sums = _places(len(record)) + 1, np.append(0, feasible.cumsum())
    shares = (sums[ends] - sums[np.maximum(ends - window, 0)]) / np.minimum(ends, window)
    proposed = _reported(iterations, PASSED)
    answer = f"{_percent(shares[-1])} of the latest points are." if len(shares) else ""
    if len(proposed.values) and proposed.values.min() < 1:
        answer += f" So were {_percent(proposed.values[-1])} of the proposals before repair (dashed)."
    else:
        proposed = EMPTY
    answer = f"{answer} {_hardest_constraint(record)}".strip()
    return Finding("feasible", "Is it getting feasible?", answer, "feasible", Series(ends, shares), proposed)


def _hardest_constraint(record: Evaluations) -> str:
    names, broken = [output.title for output in record.layout.conditions], np.flatnonzero(record.violation > 0)
    if len(broken):
        counts = (record.excess(broken[:: 1 + len(broken) // _MOST_JUDGED]) > 0).sum(axis=0)
        return f"Broken most so far: {names[counts.argmax()]}."
    front, inequalities = record.front(), len(record.layout.constraints)
    if len(front) and inequalities:
        values = record.y[front[:: 1 + len(front) // _MOST_JUDGED], len(record.layout.objectives) :][:, :inequalities]
        counts = (
            -values <= _AT_ITS_LIMIT * np.median(np.abs(values), axis=0) + record.tolerances.values[:inequalities]
        ).sum(axis=0)
        if counts.max():
            return f"Most often at its limit: {names[counts.argmax()]}."
    return ""


def least_violation(record: Evaluations) -> Finding | None:
    """None if a feasible point came at once, since the least violation is then 0 all along."""
    feasible = np.flatnonzero(record.violation == 0)
    before = record.violation[: feasible[0] if len(feasible) else len(record)]
    if np.isfinite(before).sum() < 2:
        return None
    least, places = np.fmin.accumulate(before), _places(len(before))
    if len(feasible):
        answer = f"The line ends at evaluation {feasible[0] + 1:,}, the first feasible point."
    else:
        answer = f"The closest miss breaks {record.broken(int(np.nanargmin(before)))}."
    series = Series(places + 1.0, least[places])
    return Finding(
        "violation",
        "How near is it?",
        answer,
        "least violation",
        series,
        log=True,
    )


def convergence(iterations: Sequence[Iteration], quantity: str) -> Finding:
    steps = _reported(iterations, None)
    steps = Series(steps.evaluations[steps.values > 0], steps.values[steps.values > 0])
    answer, trend = "Dots are single iterations, the line their trend.", _trend(steps)
    if len(steps.values) >= _FEWEST_STEPS:
        ratio = trend.values[0] / trend.values[-1]
        factor = f"{_rounded(max(ratio, 1 / ratio)):,.0f}"
        if ratio >= _CLEAR_CHANGE:
            answer = f"The {quantity} is now {factor} times smaller than at first: it is settling."
        elif ratio <= 1 / _CLEAR_CHANGE:
            answer = f"The {quantity} is now {factor} times larger than at first: it is ranging wider."
        else:
            answer = f"The {quantity} is about as large as at first."
    return Finding("step", "Is it converging?", answer, quantity, trend, steps, log=True)


def own_measures(iterations: Sequence[Iteration]) -> list[Finding]:
    """One for each measure that the solver reports and that is not 0 throughout."""
    names = dict.fromkeys(name for k in _places(len(iterations)) for name in iterations[k].shown if name != PASSED)
    findings = []
    for name in names:
        question, quantity, meaning = _MEASURES.get(name, ("The solver's own measure", name.replace("_", " "), ""))
        series, log = _reported(iterations, name), name in ("stationarity", "penalty")
        if log:
            series = Series(series.evaluations[series.values > 0], series.values[series.values > 0])
        if series.values.any():
            counts_up = not log and (np.diff(series.values) >= 0).all()
            line = series if counts_up else _trend(series)
            latest = f"So far {line.values[-1]:,.0f}." if counts_up else f"Lately {_rounded(line.values[-1]):,g}."
            detail = EMPTY if counts_up else series
            findings.append(Finding(name, question, f"{latest} {meaning}".strip(), quantity, line, detail, log))
    return findings


def worth(record: Evaluations, history: FrontHistory, known: np.ndarray | None) -> Finding:
    front, question = record.minimized(record.front()), "Is more budget worth it?"
    if not len(front):
        line = Series(np.array([0.0, len(record)]), np.zeros(2))
        return Finding("hypervolume", question, "There is no front yet.", "hypervolume", line)
    extent = front if known is None else np.vstack([front, known])
    line = Series(*history.hypervolumes(extent.min(axis=0), spans(extent)))
    earlier = float(np.interp(len(record) - record.paid / 5, *line))
    gain = line.values[-1] / earlier - 1 if earlier else np.inf
    if not line.values[-1]:
        answer = "The front is still too far from the known one to have a volume."
    elif gain > 1:
        answer = "The last fifth of the run more than doubled the hypervolume."
    else:
        answer = f"The last fifth of the run added {'less than 0.01 %' if gain < 1e-4 else _percent(gain)}."
    return Finding("hypervolume", question, answer, "hypervolume", line)


class Progress:
    """The findings of one run, in the order in which a person asks."""

    def __init__(self, record: Evaluations, step_meaning: str, known: np.ndarray | None = None) -> None:
        self._record, self._known, self._history = record, known, FrontHistory(record)
        self._step = step_meaning[:1].lower() + step_meaning[1:]

    def findings(self, iterations: Sequence[Iteration]) -> list[Finding]:
        record = self._record
        found = [feasibility(record, iterations), least_violation(record)] if record.layout.conditions else []
        found.append(convergence(iterations, self._step))
        found += [each for each in own_measures(iterations) if record.layout.conditions or each.name != "penalty"]
        return [*filter(None, found), worth(record, self._history, self._known)]
