"""How a search is going, as series over its evaluations, each with the sentence that sums it up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..analysis.dominance import spans
from ..solvers.record.evaluations import Evaluations
from ..solvers.record.iteration import Iteration
from ..solvers.record.run_warnings import broken_constraints
from ..solvers.search import PASSED, PROPOSED_VIOLATION
from .hypervolume_history import FrontHistory

_MOST_PLACES = 300
#: "Recent" is this share of the run so far, but no fewer evaluations than that.
_RECENT_SHARE, _RECENT_LEAST = 0.05, 20
_MOST_JUDGED = 2000
#: A step or a violation that has changed by less than this factor has not really changed.
_CLEAR_CHANGE = 3
_FEWEST_STEPS = 5
#: Violations scatter over many decades, so a trend takes more of them, and compares the first fifth with the last.
_FEWEST_VIOLATIONS = 24
_VIOLATION_PARTS = 5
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

    def take(self, positions: np.ndarray) -> "Series":
        """The part at these positions, or where this mask holds."""
        return Series(self.evaluations[positions], self.values[positions])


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
    #: For the violation: that of the solver's proposals, the least so far, and that of every evaluation.
    proposed: Series = EMPTY
    least: Series = EMPTY
    exact: Series = EMPTY
    #: The end of the answer, which is worth keeping where the plot has no room.
    remark: str = ""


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
    values = [step.measures.get(measure, np.nan) if measure else step.step_size for step in sample]
    series = Series(np.array([step.evaluations for step in sample], dtype=float), np.array(values, dtype=float))
    return series.take(np.isfinite(series.values))


def _trend(series: Series, parts: int = 12) -> Series:
    """A running median, which single values do not move. It reaches one of so many `parts` to each side."""
    reach = max(len(series.values) // parts, 1) if len(series.values) > 5 else 0
    padded = np.pad(series.values, reach, constant_values=np.nan)
    if not len(padded):
        return EMPTY
    windows = np.sort(np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1), axis=1)
    middles = (np.isfinite(windows).sum(axis=1) - 1) // 2
    return Series(series.evaluations, windows[np.arange(len(windows)), middles])


def feasibility(record: Evaluations, iterations: Sequence[Iteration]) -> Finding | None:
    """The share of recent evaluations that were feasible; None while none has broken a constraint."""
    if not (record.violation > 0).any():
        return None
    window = max(_RECENT_LEAST, int(_RECENT_SHARE * len(record)))
    ends = _places(len(record)) + 1
    sums = np.append(0, (record.violation == 0).cumsum())
    shares = (sums[ends] - sums[np.maximum(ends - window, 0)]) / np.minimum(ends, window)
    proposed = _reported(iterations, PASSED)
    answer = f"{_percent(shares[-1])} of the latest points are."
    if len(proposed.values) and proposed.values.min() < 1:
        answer += f" So were {_percent(proposed.values[-1])} of the proposals before repair (dashed)."
    else:
        proposed = EMPTY
    remark = _hardest_constraint(record)
    question = "How many are feasible?"
    return Finding(
        "feasible", question, f"{answer} {remark}", "feasible", Series(ends, shares), proposed, remark=remark
    )


def _hardest_constraint(record: Evaluations) -> str:
    names = [output.title for output in record.layout.all_constraints]
    broken = np.flatnonzero(record.violation > 0)
    if len(broken):
        counts = (record.excess(broken[:: 1 + len(broken) // _MOST_JUDGED]) > 0).sum(axis=0)
        return f"Broken most so far: {names[counts.argmax()]}."
    front = record.front()
    inequalities = len(record.layout.constraints)
    if len(front) and inequalities:
        values = record.y[front[:: 1 + len(front) // _MOST_JUDGED], len(record.layout.objectives) :][:, :inequalities]
        near = _AT_ITS_LIMIT * np.median(np.abs(values), axis=0) + record.tolerances.values[:inequalities]
        counts = (-values <= near).sum(axis=0)
        if counts.max():
            return f"Most often at its limit: {names[counts.argmax()]}."
    return ""


def _broken(violations: Series) -> Series:
    """A sample of the violations above 0."""
    positions = np.flatnonzero(violations.values > 0)
    return violations.take(positions[_places(len(positions))])


def _least_so_far(violations: Series) -> Series:
    """The least violation, down to the first feasible point; empty if that came at once."""
    feasible = np.flatnonzero(violations.values == 0)
    before = violations.values[: feasible[0] + 1 if len(feasible) else None]
    if (before > 0).sum() < 2:
        return EMPTY
    places = _places(len(before))
    return Series(violations.evaluations[places], np.fmin.accumulate(before)[places])


def _amount(value: float) -> str:
    return f"{_rounded(value):,.0f}" if 10 <= value < 1e9 else f"{value:.2g}"


def _course(trend: Series) -> str:
    """What a trend of violations did, as the end of a sentence."""
    first, last = trend.values[[0, -1]]
    if max(first / last, last / first) < _CLEAR_CHANGE:
        return f"was {_amount(first)} at first, and {_amount(last)} lately"
    return f"{'fell' if last < first else 'rose'} from {_amount(first)} to {_amount(last)}"


def _standing(record: Evaluations) -> str:
    """When the run's evaluations were feasible, in a sentence; nothing if they have been so now and then all along."""
    feasible = np.flatnonzero(record.violation == 0)
    broken = np.flatnonzero(record.violation > 0)
    if not len(broken):
        return "No evaluation broke a constraint." if len(feasible) else ""
    if not len(feasible):
        return f"The closest miss breaks {broken_constraints(record, int(np.nanargmin(record.violation)))}."
    if (feasible > broken[-1]).sum() >= max(_RECENT_LEAST, len(record) / 5):
        return f"No evaluation after number {broken[-1] + 1:,} broke a constraint."
    return f"It was first feasible at evaluation {feasible[0] + 1:,}." if feasible[0] > broken[0] else ""


def violation(record: Evaluations, iterations: Sequence[Iteration]) -> Finding:
    """The violation of the evaluations, and of the proposals of a solver that checks constraints before it pays.

    The line is the running median of the violations above 0, among whichever of the two has more of them.
    """
    exact = Series(np.arange(1.0, len(record) + 1), record.violation)
    proposed = _reported(iterations, PROPOSED_VIOLATION)
    infeasible, ruled_out = _broken(exact), _broken(proposed)
    follows_proposals = len(ruled_out.values) > len(infeasible.values)
    followed = ruled_out if follows_proposals else infeasible
    trend = _trend(followed, _VIOLATION_PARTS) if len(followed.values) >= _FEWEST_VIOLATIONS else EMPTY
    sentences = [_standing(record)]
    if len(trend.values):
        subject = "proposals caught beforehand (○)" if follows_proposals else "infeasible points (×)"
        sentences.append(f"Among {subject}, the median {_course(trend)}.")
    elif follows_proposals:
        sentences.append("○ are infeasible proposals, caught beforehand.")
    if not len(infeasible.values):
        sentences.append(_hardest_constraint(record))
    feasible = np.flatnonzero(exact.values == 0)
    shown = Series(*np.hstack([infeasible, exact.take(feasible[_places(len(feasible))])]))
    answer = " ".join(filter(None, sentences))
    question = "Is the violation falling?"
    finding = Finding("violation", question, answer, "violation", trend, shown, log=True)
    return finding._replace(proposed=ruled_out, least=_least_so_far(exact), exact=exact)


def convergence(iterations: Sequence[Iteration], quantity: str) -> Finding:
    steps = _reported(iterations, None)
    steps = steps.take(steps.values > 0)
    answer = "Dots are single iterations, the line their trend."
    trend = _trend(steps)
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
        series = _reported(iterations, name)
        log = name in ("stationarity", "penalty")
        if log:
            series = series.take(series.values > 0)
        if series.values.any():
            counts_up = not log and (np.diff(series.values) >= 0).all()
            line = series if counts_up else _trend(series)
            latest = f"So far {line.values[-1]:,.0f}." if counts_up else f"Lately {_rounded(line.values[-1]):,g}."
            detail = EMPTY if counts_up else series
            findings.append(Finding(name, question, f"{latest} {meaning}".strip(), quantity, line, detail, log))
    return findings


def worth(record: Evaluations, history: FrontHistory, known: np.ndarray | None) -> Finding:
    front = record.minimized(record.front())
    question = "Is more budget worth it?"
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


class ProgressSeries:
    """The findings of one run, in the order in which a person asks."""

    def __init__(self, record: Evaluations, step_meaning: str, known: np.ndarray | None = None) -> None:
        self._record = record
        self._known = known
        self._history = FrontHistory(record)
        self._step = step_meaning[:1].lower() + step_meaning[1:]

    def findings(self, iterations: Sequence[Iteration]) -> list[Finding]:
        record = self._record
        constrained = bool(record.layout.all_constraints)
        found = [violation(record, iterations), feasibility(record, iterations)] if constrained else []
        found.append(convergence(iterations, self._step))
        found += [each for each in own_measures(iterations) if constrained or each.name != "penalty"]
        return [*filter(None, found), worth(record, self._history, self._known)]
