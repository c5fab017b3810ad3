"""Where a run stands, in plain words."""

import time
from collections import Counter, deque

from ....problems.errors import joined
from ....runs.run import Run
from ....solvers.explanation.evidence import Evidence
from ....solvers.explanation.limit_costs import held_back
from ....solvers.record.plan import news_of_restart
from ....solvers.record.run_warnings import summary
from ...ui.markup import duration, fragment
from ..visit import address

_STATES = {"queued": "Starting", "running": "Running", "paused": "Paused", "finished": "Finished", "stopped": "Stopped"}


class StatusLine:
    def __init__(self, run: Run, run_id: str) -> None:
        self._run = run
        self._explain = address(page="explain", run=run_id, topic="limits")
        self._recent: deque[tuple[float, int]] = deque(maxlen=25)

    def _time_left(self) -> str:
        run = self._run
        now = time.monotonic()
        if not self._recent or self._recent[-1][1] != run.record.paid:
            self._recent.append((now, run.record.paid))
        (first, before), (last, after) = self._recent[0], self._recent[-1]
        if after == before:
            return ""
        seconds = (run.budget - after) * (last - first) / (after - before)
        return f"about {duration(min(seconds, run.plans[-1].options.max_seconds or seconds))} left"

    def html(self, place: int | None) -> str:
        run, state = self._run, self._run.status.state
        record = run.record
        front = run.record.front()
        if state != "running":
            self._recent.clear()
        facts = [f"{len(front):,} on the front", self._time_left() if state == "running" else ""]
        words = run.status.reason if state != "failed" else ""
        if place:
            words = f"All cores are busy. This run is number {place} in the queue."
        elif run.status.behind:
            words = f"The solver is going through what was recorded: {run.status.behind:,} evaluations are left."
        elif run.plans and run.plans[-1].reason:
            words += f" {news_of_restart(run.plans[-1].first, run.plans[-1].reason)}"
        elif len(front) > 1:
            kinds = Counter(record.kinds[k] for k in front[:: 1 + len(front) // 2000])
            shares = ", ".join(f"{kind} {count / kinds.total():.0%}" for kind, count in kinds.most_common(5))
            words += f" Found by: {shares}."
        if run.layout.eased:
            words += f" This run gives more room to {joined(dict.fromkeys(run.layout.eased))} than the problem does."
        title = " · ".join(filter(None, [run.name, run.title, run.solver]))
        name = "Waiting" if place else "Catching up" if run.status.behind else _STATES.get(state, state.capitalize())
        done = record.paid if run.plans else len(record)
        bounds = held_back(Evidence(record), front) if run.plans and not run.active and len(front) else ""
        return fragment("status", name, title, done, run.budget, filter(None, facts), words, bounds, self._explain)


def finding(run: Run) -> tuple[str, str]:
    """What deserves a notice, and its kind: an error, no feasible point, or a front of one point."""
    record = run.record
    if run.status.state == "failed":
        words = f"The run failed: {run.status.reason}"
        if len(record) - 1 in record.excused:
            words += "\nOnce the cause is mended, Continue tries those points again."
        return words, "error"
    size = len(record.front())
    if size or not (len(record) or record.miss):
        return summary(record) if size == 1 and not run.active else run.status.advice or "", ""
    if run.active:
        return summary(record).replace("was found", "so far"), ""
    return summary(record), "error"
