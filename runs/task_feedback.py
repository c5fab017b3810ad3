"""Whether a run and its choice meet the tasks of an exercise, and the words for that."""

import json
import math
import re
import threading
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..analysis.indicators import shared_scale, unit_hypervolume
from ..problems import Problem
from ..problems.errors import joined
from ..problems.exercise import ChoosingTask, HypervolumeTask, Wording
from ..problems.loading import problem_from_spec
from ..problems.specs.entries import WORDS_ONLY
from ..solvers import minimize
from ..solvers.record.column_formats import Column, columns_of, figures
from ..solvers.record.evaluations import Evaluations
from ..solvers.record.result import record_of
from ..solvers.record.run_warnings import broken_constraints

#: The run that gives the best known front, and its time limit for very large formulas.
REFERENCE_EVALUATIONS, _REFERENCE_SECONDS = 5000, 120
_NUMBER = re.compile(r"(?<![\w.])\d+\.?\d*(?:[eE][-+]?\d+)?")
_one_at_a_time = threading.Lock()


class TaskFeedback(NamedTuple):
    words: str
    is_done: bool = False


def _told(words: str, wording: Wording, is_done: bool) -> TaskFeedback:
    return TaskFeedback(f"{words} {wording.done if is_done else wording.hint}".strip(), is_done)


def _stated(column: Column, value: float, limits: list[float]) -> str:
    """With enough digits to show on which side of each limit the value lies."""
    digits = max((column.digits_between(abs(value), limit) for limit in limits), default=0)
    return f"{column.title} {column.quantity(value, digits)}"


def about_the_choice(task: ChoosingTask, record: Evaluations, row: int | None) -> TaskFeedback:
    if row is None:
        return TaskFeedback("Nothing is chosen yet. Drag a box on the front, and choose one of its designs.")
    if record.violation[row] != 0:
        return _told(f"Your choice breaks {broken_constraints(record, row)}.", task.wording, False)
    holds, *values = task.values(record.x[[row]])[0].tolist()
    limits = list(map(float, _NUMBER.findall(task.condition)))
    columns = {column.name: column for column in columns_of(record.layout) if column.role != "constraint"}
    stated = {name: float(columns[name].values(record, row)) for name in task.names if name in columns}
    stated |= dict(zip(task.formulas, values, strict=True))
    parts = [
        _stated(columns.get(name) or Column(name, "", "extra", 0), value, limits) for name, value in stated.items()
    ]
    facts = f"has {joined(parts)}" if parts else "meets it" if holds == 1 else "misses it"
    return _told(f"{'Done' if holds == 1 else 'Not yet'}: your choice {facts}.", task.wording, holds == 1)


def best_known_front(problem: Problem) -> np.ndarray:
    """That of a long run with a fixed seed, minimized. The first call for a problem takes seconds."""
    essence = {key: value for key, value in problem.about.formulas.items() if key not in WORDS_ONLY}
    with _one_at_a_time:
        return _front_of(json.dumps(essence, default=str))


@lru_cache(maxsize=32)
def _front_of(spec: str) -> np.ndarray:
    problem = problem_from_spec(json.loads(spec))
    record = record_of(
        minimize(problem, max_evaluations=REFERENCE_EVALUATIONS, max_seconds=_REFERENCE_SECONDS, progress=False)
    )
    return record.minimized(record.front())


def about_the_run(task: HypervolumeTask, record: Evaluations, best: np.ndarray, is_going: bool) -> TaskFeedback:
    """`best` is the `best_known_front`."""
    if record.earlier:
        return TaskFeedback("This run began with earlier evaluations, so it does not count. Start one afresh.")
    if not len(best):
        return TaskFeedback("This cannot be checked: a long run has found no feasible design of this problem.")
    count = min(len(record), task.evaluations)
    scale = shared_scale([best])
    share = unit_hypervolume(record.minimized(record.front(count)), *scale) / unit_hypervolume(best, *scale)
    is_done = round(share, 9) >= task.share
    # Rounded down, so that a miss never reads as the target.
    reached = f"{figures(math.floor(round(10_000 * share, 5)) / 100, 5)} % of the best known hypervolume"
    if not is_done and is_going and count < task.evaluations:
        return TaskFeedback(f"So far {reached}, after {count:,} evaluations.")
    words = f"{'Done' if is_done else 'Not yet'}: you have {reached} after {count:,} evaluations."
    if len(record) > count and not is_done:
        words += " The later ones do not count."
    return _told(words, task.wording, is_done)
