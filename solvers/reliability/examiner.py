"""Try things on a kept run's designs, and keep in its file all that comes of them."""

import os
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...analysis import non_dominated, representatives
from ...analysis.rounding import round_points, round_steps
from ...problems import InputError, Problem
from ...problems.errors import listed
from ...problems.uncertainty import Scatter
from .. import planning
from ..engine.callbacks import Callback
from ..engine.extra_evaluations import probe
from ..record.checks import Checks, ToleranceTest, Variant, read_checks
from ..record.evaluations import Evaluations
from ..record.options import Options
from ..record.run_file import opened
from ..record.run_warnings import failure_text
from . import holding
from .sampling import Sampler, sampler_for
from .tolerance import tolerance_test

#: The sizes of the batches in which round designs are tried: of formulas, and of the user's code.
_CHEAP_BATCHES, _COSTLY_BATCHES = (1, 99, 1900), (1, 4, 15)
MOST_ROUNDED = sum(_COSTLY_BATCHES)
#: Each further round design costs a step for each variable.
_MOST_STEPS = 200_000
#: The designs of a front that holds: of formulas, and of quick code.
_CHEAP_FRONT, _COSTLY_FRONT = 16, 8
#: Searches from several designs may end in one place, but for this share of each value.
_SAME = 1e-5


class Examiner:
    """Works on an idle run. The `callback` hears of evaluations and news, and may raise `Stop`."""

    def __init__(self, path: Path, problem: Problem, callback: Callback, isolate: bool = True) -> None:
        """Unless it is to `isolate` the user's code, that runs in this process."""
        self._path = path
        self.problem = problem
        self._callback = callback
        with opened(path) as journal, journal.transaction("DEFERRED"):
            journal.status.require_idle(path)
            self._record = journal.record()
            self._checks = read_checks(journal, self._record)
            last = journal.plans[-1].options
        self._options = Options(
            workers=min(last.workers or 1, os.cpu_count() or 1), timeout=last.timeout, isolate=isolate
        )

    def _change(self, change: Callable[[Checks], Checks]) -> None:
        with opened(self._path, write=True) as journal, journal.transaction():
            journal.update(self._record)
            self._checks = change(read_checks(journal, self._record))
            journal.put(checks=self._checks)

    def _probe(self, designs: np.ndarray) -> Evaluations:
        options = self._options
        return probe(self.problem, designs, self._record, bool(options.isolate), options.timeout, self._callback)

    def _row_of(self, x: np.ndarray, tried: tuple[Evaluations, int] | None = None) -> int:
        """The run's row for a design. Unless it has one, the design is evaluated, if it has not been `tried`."""
        same = (self._record.x == x).all(axis=1) & (self._record.violation >= 0)
        if same.any():
            return int(same.argmax())
        row = planning.add_evaluation(self._path, *(tried or (self._probe(x[None]), 0)))
        with opened(self._path) as journal:
            journal.update(self._record)
        return row

    def _keep(self, variant: Variant) -> int:
        if np.isnan(self._record.violation[variant.row]):
            raise InputError(f"this design gives no values: {failure_text(self._record, variant.row)}")
        self._change(lambda checks: checks.with_variant(variant))
        return variant.row

    def changed(self, row: int, position: int, value: float) -> int:
        """The row of a design that has another value of one variable."""
        x = self._record.x[row].copy()
        x[position] = value
        return self._keep(Variant(self._row_of(x), row, "changed"))

    def rounded(self, row: int, digits: int) -> int:
        """The row of the first feasible one of the round designs, taken by their distance from this one."""
        variables, x = self._record.layout.variables, self._record.x[row]
        lower, upper = np.array([(variable.lower, variable.upper) for variable in variables]).T
        spans = np.where([variable.log for variable in variables], np.inf, upper - lower)
        steps = round_steps(x, spans, digits) * [not variable.discrete for variable in variables]
        is_costly = self.problem.model.runs_user_code
        batches = _COSTLY_BATCHES if is_costly else _CHEAP_BATCHES
        designs = round_points(x, steps, lower, upper, min(sum(batches), max(_MOST_STEPS // len(x), batches[0])))
        for batch in [each for each in np.split(designs, np.cumsum(batches)) if len(each)]:
            tried = self._probe(batch)
            feasible = np.flatnonzero(tried.violation == 0).tolist()
            # Whatever the user's code has worked out is paid for, and so is kept.
            kept = range(len(tried)) if is_costly else feasible[:1]
            rows = {k: self._row_of(tried.x[k], (tried, k)) for k in kept}
            if feasible:
                return self._keep(Variant(rows[feasible[0]], row, "rounded"))
        equalities = listed(output.name for output in self._record.layout.equalities)
        hint = f"Round numbers seldom meet an equality, such as {equalities}" if equalities else "Try more digits"
        raise InputError(f"none of the {len(designs):,} nearest such designs meets every constraint. {hint}")

    def _sampler(self, scatter: Mapping[str, Scatter]) -> AbstractContextManager[Sampler]:
        return sampler_for(self.problem, self._record, scatter, self._options, self._callback)

    def _keep_samples(self, sampler: Sampler, tested: int | None = None) -> None:
        if samples := [replace(each, tested=tested) for each in sampler.latest_samples()]:
            self._change(lambda checks: replace(checks, samples=checks.samples + samples))

    def _tested(self, sampler: Sampler, row: int, count: int) -> ToleranceTest:
        try:
            test = tolerance_test(sampler, row, self._record.x[row], count)
        finally:
            if holding.is_slow(self._record, sampler.seconds) and self.problem.model.runs_user_code:
                self._keep_samples(sampler, row)
        self._change(lambda checks: checks.with_test(test))
        return test

    def tested(self, row: int, scatter: Mapping[str, Scatter], count: int) -> int:
        with self._sampler(scatter) as sampler:
            return self._tested(sampler, row, count).row

    def _test_before(self, row: int, sampler: Sampler) -> ToleranceTest:
        """A design is made to hold against the scatter that it was tested with."""
        test = self._checks.test(row)
        if not test or test.scatter != sampler.scattering.in_words():
            raise InputError("the scatter is not the one that this design was tested with: press Test first")
        holding.require_chance(self._record, test)
        return test

    def holding(self, row: int, scatter: Mapping[str, Scatter], target: float) -> int:
        """The row of the nearest design that passes so often. It is tested on samples of its own."""
        with self._sampler(scatter) as sampler:
            test = self._test_before(row, sampler)
            if test.interval[0] >= target:
                raise InputError("this design passes that often already")
            if holding.is_slow(self._record, test.seconds):
                return self._holding_slowly(sampler, row, target)
            return self._holding_quickly(sampler, row, target)

    def _holding_quickly(self, sampler: Sampler, row: int, target: float) -> int:
        x = holding.holding_design(sampler, row, target)
        earlier = self._record.x[[each.row for each in self._checks.variants if each.target == target]]
        x = next((each for each in earlier if np.allclose(each, x, rtol=_SAME, atol=0)), x)
        found = self._keep(Variant(self._row_of(x), row, "holding", target))
        return self._tested(sampler, found, holding.effort_for(sampler, target, slow=False).testing).row

    def _holding_slowly(self, sampler: Sampler, row: int, target: float) -> int:
        def evaluate(x: np.ndarray) -> np.ndarray:
            new = self._row_of(x)
            return np.where(self._record.violation[new] >= 0, self._record.measured[new], np.nan)

        search = holding.SlowSearch(sampler, self._checks.samples, lambda: self._keep_samples(sampler), evaluate)
        x = search.design(row, target)
        found = self._keep(Variant(self._row_of(x), row, "holding", target))
        self._callback.on_news("Confirming the design")
        test = self._tested(sampler, found, holding.effort_for(sampler, target, slow=True).testing)
        search.learn(sampler.latest_samples())
        test = replace(test, estimated=search.passing(x, target))
        self._change(lambda checks: checks.with_test(test))
        return found

    def holding_front(self, row: int, scatter: Mapping[str, Scatter], target: float) -> int:
        """Make designs from all along the front hold, against the scatter that this row was tested with."""
        record = self._record
        with self._sampler(scatter) as sampler:
            if holding.is_slow(record, self._test_before(row, sampler).seconds):
                raise InputError("this model is too slow for a whole front: make one design hold")
            front = record.front()
            count = _COSTLY_FRONT if self.problem.model.runs_user_code else _CHEAP_FRONT
            starts = front[representatives(record.minimized(front), count)].tolist()
            found: list[int] = []
            for number, start in enumerate(starts, 1):
                self._callback.on_news(f"Design {number} of {len(starts)}")
                # A part of the front may have no design that holds.
                with suppress(holding.NoneHolds):
                    found = list(dict.fromkeys([*found, self._holding_quickly(sampler, start, target)]))
                    found = np.array(found)[non_dominated(record.minimized(found))].tolist()
                    self._change(lambda checks, rows=found: replace(checks, holding=rows, holding_target=target))
        if not found:
            raise holding.NoneHolds(target)
        return row
