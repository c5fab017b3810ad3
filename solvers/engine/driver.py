"""Run a solver's generator: answer its requests, and know when to stop."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...problems import InputError, Problem
from ...problems.errors import counted
from ..noise_estimates import estimate
from ..record.evaluations import Evaluations, Miss
from ..record.iteration import Iteration
from ..record.journal import SideCall
from ..record.options import Options
from ..record.plan import news_of_restart
from ..record.result import Result
from ..record.run_warnings import doubts, unchanging_outputs
from ..record.status import Stop, StopKind, StopReason
from ..requests import AsTheyCome, Begin, Constraints, Evaluate, Jacobian
from ..scaled_points import ScaledPoints
from ..search import Abilities, Search
from ..solver import Solver
from ..space import Region, Space, keys_of
from .asynchronous import AsynchronousScheduler
from .budget_and_retries import Budget, Wanted
from .cache import Cache
from .callbacks import Callback
from .evaluators import Concurrent, OnDask, make_evaluator
from .first_evaluations import FirstEvaluations, require_a_success
from .outage import CHECK
from .pacing import Pacer
from .restoration import Restorer
from .resume_replay import Diverged, Replay, key_of

#: A cluster that has grown by this factor is worth a fresh start of a solver that planned with fewer workers.
_GROWTH = 1.5
#: After this many evaluations with the same outputs the user is told at once, and not only at the end.
_EARLY_WARNING = 15
#: The largest space in which ruled-out points are remembered, to know when nothing is left.
_COUNTABLE = 1e6


@dataclass(frozen=True)
class Past:
    """Where the run stands. Rows of the record before `first` are the solver's starting knowledge.

    Later rows are its own from an interrupted leg: it is deterministic, so it asks for them again and
    carries on from there. In that leg it had so many `workers`, and made these `side_calls`.
    """

    first: int
    workers: int | None = None
    side_calls: Sequence[SideCall] = ()
    #: The iterations of all legs so far, and how many of them the solver will report again.
    iterations: Sequence[Iteration] = ()
    repeats: int = 0
    #: The part of the box that this leg keeps to.
    within: Region | None = None


class _Outgrown(BaseException):
    """The cluster has more workers than the solver can keep busy."""


class Driver:
    """One run of one solver."""

    def __init__(
        self,
        problem: Problem,
        solver: Solver,
        options: Options,
        record: Evaluations,
        past: Past,
        callback: Callback,
        pacer: Pacer,
        executor: Any = None,
    ) -> None:
        if misfit := solver.misfit(problem.layout):
            raise InputError(misfit)
        self._problem = problem
        self._solver = solver
        self._options = options
        self._record = record
        self._past = past
        self._callback = callback
        self._pacer = pacer
        self._space = Space(problem.layout, problem.start, bool(solver.scale), past.within)
        self._evaluator = evaluator = make_evaluator(problem, options, executor)
        replay = Replay(record, past.first, past.side_calls)
        self._budget = Budget(problem, record, options, evaluator, callback, pacer, replay)
        self._iterations = list(past.iterations)
        self._repeats = past.repeats
        #: The number of workers that the solver plans with, and the number that the callback knows of.
        self._workers = evaluator.workers
        self._told_workers = past.workers
        self._cluster = evaluator if isinstance(evaluator, OnDask) and not options.workers else None
        if self._cluster and past.workers and replay:
            # A cluster that is a little smaller than it was, or still starting, is no reason for a new leg.
            shrunk = 0 < self._cluster.threads < past.workers / _GROWTH
            self._workers = self._workers if shrunk else past.workers
        several = isinstance(evaluator, Concurrent) and (self._workers > 1 or self._cluster is not None)
        self._asynchronous = bool(options.asynchronous and solver.handles_asynchrony and several)
        self._early_warning = ""
        self._has_advised = False

    def run(self) -> Result:
        """Run the solver to its end. A problem that proves unusable raises `InputError`, and the record stays."""
        record, budget = self._record, self._budget
        try:
            self._begin_leg(self._past.first)
            budget.recorder.repeat_warnings()
            if behind := self._pacer.behind:
                count = counted(behind, "recorded evaluation")
                self._callback.on_news(f"Catching up with {count}, none of which is made again.")
            reason = self._run_legs()
        except Stop as stop:
            reason = stop.reason
            if record.paid >= self._options.max_evaluations:
                require_a_success(record)
        except KeyboardInterrupt:
            reason = StopReason(StopKind.CTRL_C, "It was interrupted.")
        finally:
            budget.cancel()
            self._evaluator.close()
            self._problem.extremes[:] = [record.tolerances.extremes] if record.layout.complete else []
            if record.layout.noisy:
                estimate(record)
        for warning in [warning for warning in doubts(record) if warning != self._early_warning]:
            self._callback.on_warning(warning)
        final = [self._search.rows[k] for k in self._search.final_list()]
        costs = budget.side_calls["constraints"], budget.side_calls["jacobian"], self._pacer.seconds
        return Result(record, reason, self._iterations, final, *costs, self._solver.step_meaning, self._problem.model)

    def _begin_leg(self, first: int) -> None:
        """Set the solver up afresh, with the rows before `first` as its starting knowledge."""
        record, scale = self._record, bool(self._solver.scale)
        self._first = first
        self._solver_knows_workers = False
        points = ScaledPoints(record, self._space.n, scale)
        self._cache = Cache(self._space, points, self._budget)
        # With another seed for each restart, the solver does not ask again for what it already has.
        seed, abilities = [self._options.seed, first], Abilities.of(self._problem, scale)
        self._search = Search(self._space, points, abilities, seed, self._workers_for_solver, self._take_iteration)
        if not self._solver.handles_equalities:
            self._search.project = Restorer(self._search).onto_equalities
        self._search.asynchronous = self._asynchronous
        self._search.start = self._space.encode(self._problem.start)
        self._budget.begin_leg(first)
        rows = np.flatnonzero(self._space.contains(record.x[:first])).tolist() if self._past.within else range(first)
        known = [row for row in rows if row not in record.excused]
        if any(row not in record.failures for row in known):
            self._add_known(self._space.encode(record.x[known]), known)

    def _add_known(self, u: np.ndarray, rows: list[int]) -> None:
        search, first = self._search, len(self._search.rows)
        self._cache.add(keys_of(u), u, rows)
        search.known += (first + np.flatnonzero(search.violation[first:] < np.inf)).tolist()

    def _take_iteration(self, iteration: Iteration) -> None:
        if self._repeats > 0:
            self._repeats -= 1
            self._budget.watch(True)
        else:
            self._iterations.append(iteration)
            self._callback.on_iteration(iteration, self._record)

    def _run_legs(self) -> StopReason:
        while True:
            try:
                words = self._run_leg()
                if not self._budget.replaying:
                    return StopReason(StopKind.SOLVER, words)
                raise Diverged
            except Diverged:
                before = self._past.workers or self._workers
                reason = (
                    f"the number of workers has changed from {before} to {self._workers}"
                    if before != self._workers
                    else "the solver asked for other points than it had before, as it does after an upgrade"
                )
            except _Outgrown:
                before = self._workers
                self._workers = self._evaluator.workers
                reason = f"the cluster has grown from {before} to {self._workers} workers"
            self._repeats = 0
            self._callback.on_restart(reason, self._workers)
            self._callback.on_news(news_of_restart(len(self._record), reason))
            self._budget.abandon_replay()
            self._begin_leg(len(self._record))

    def _run_leg(self) -> str:
        """Answer the solver's requests until it ends, and return its reason."""
        if not self._space.n:
            self._evaluate(Evaluate(point := self._permitted(np.empty((1, 0))), ["start"] * len(point)))
            return "Every variable is fixed, so there is only one point."
        self._make_up_for_outages()
        steps, answer = self._solver.run(self._search), None
        try:
            while True:
                answer = self._answer(steps.send(answer))
        except StopIteration as end:
            if not self._cache.ids and not self._record.miss and (error := self._budget.recorder.last_side_failure):
                message = f"the constraints failed at every point that was tried. The last error was:\n{error}"
                raise InputError(message) from None
            return end.value or "The solver has finished."
        finally:
            steps.close()

    def _answer(self, request: Any) -> Any:
        if isinstance(request, Evaluate | Begin):
            self._settle_workers()
            return self._evaluate(request) if isinstance(request, Evaluate) else self._begin_with(request.x)
        if isinstance(request, AsTheyCome):
            scheduler = AsynchronousScheduler(self._cache, self._next_answer, self._answer, lambda: self._workers)
            return scheduler.run(*request)
        self._cache.count_request(0)
        if isinstance(request, Constraints):
            return self._constraints(request.x)
        if isinstance(request, Jacobian):
            return [self._jacobian(x) for x in self._space.decode(request.x)]
        raise InputError("a solver asks for points with: ids = yield from search.evaluate(x)")

    def _next_answer(self, pending: Wanted) -> tuple[int, int]:
        try:
            self._settle_workers()
        except _Outgrown:
            self._budget.finish_calls(pending)
            raise
        answer = self._budget.next_answer(pending)
        self._warn_early(1)
        return answer

    def _make_up_for_outages(self) -> None:
        """Evaluate the points that an outage hit in an earlier leg. In its own leg, a solver asks for them again."""
        record = self._record
        lost = [row for row in sorted(record.excused) if row < self._first and record.kinds[row] != CHECK]
        if lost and self._cache.ids:
            made_up = {key_of(record.x[row]) for row in range(lost[0], self._first) if row not in record.excused}
            rows = list({key: row for row in lost if (key := key_of(record.x[row])) not in made_up}.values())
            if rows:
                found = self._budget.obtain(record.x[rows], [record.kinds[row] for row in rows])
                self._add_known(self._space.encode(record.x[rows]), found)

    def _workers_for_solver(self) -> int:
        self._solver_knows_workers = True
        return self._workers

    def _settle_workers(self) -> None:
        """Follow a growing cluster, and have the number recorded before any evaluation depends on it."""
        if self._budget.replaying:
            return
        if self._cluster and self._cluster.workers >= _GROWTH * self._workers:
            if not self._solver_knows_workers:
                self._workers = self._cluster.workers
            elif self._record.paid < self._options.max_evaluations:
                raise _Outgrown
        if self._workers != self._told_workers:
            self._told_workers = self._workers
            self._callback.on_workers(self._workers)

    def _evaluate(self, request: Evaluate) -> list[int]:
        cache, kinds = self._cache, request.kinds
        u = self._space.snap(request.x)
        keys, ids = cache.keys(u, kinds), cache.ids
        new = {key: k for k, key in enumerate(keys) if key not in ids}
        cache.count_request(len(new), len(keys))
        if new:
            if len(new) < len(keys):
                u, kinds = u[list(new.values())], [kinds[k] for k in new.values()]
            if not ids:
                first = self._first_evaluations()
                first.evaluate_all(u, kinds, None if self._problem.model.vectorized else self._workers)
                self._add_first(first, u)
                return self._evaluate(request)
            cache.add(new, u, self._budget.obtain(self._space.decode(u), kinds))
            self._warn_early(len(new))
            if not (self._has_advised or self._asynchronous):
                self._advise_on_idle_workers()
        return [ids[key] for key in keys]

    def _warn_early(self, added: int) -> None:
        """Say that a model's outputs never change, before a slow one has used up its budget."""
        if _EARLY_WARNING <= self._record.paid < _EARLY_WARNING + added and self._problem.model.runs_user_code:
            self._early_warning = unchanging_outputs(self._record, all_of_them=True)
            if self._early_warning:
                self._callback.on_warning(self._early_warning)

    def _advise_on_idle_workers(self) -> None:
        solver, workers = self._solver, self._evaluator.workers
        if share := self._evaluator.load.idle_share(workers):
            self._has_advised = True
            others = "" if solver.handles_asynchrony else "auto, dms-filter-ir or nsga2 and "
            self._callback.on_advice(
                f"The {workers} workers have been idle for {share:.0%} of the time, as {solver.key} waits for the "
                f"slowest evaluation of each batch. With {others}asynchronous=True (--asynchronous, or the switch "
                "under Workers), the next one starts as soon as any ends."
            )

    def _permitted(self, u: np.ndarray) -> np.ndarray:
        """Those of our own points that the solver would let the objectives see."""
        if not self._problem.model.screens or not (self._solver.needs_feasible_points or self._search.screen):
            return u
        c = self._answer(Constraints(u))
        excess = self._record.tolerances.excess(c) if c.size else np.full((len(u), 1), np.nan)
        return u[(excess == 0).all(axis=1) if self._solver.needs_feasible_points else ~(excess > 0).any(axis=1)]

    def _first_evaluations(self) -> FirstEvaluations:
        return FirstEvaluations(self._space, self._record, self._budget, self._options.seed, self._permitted)

    def _begin_with(self, x: np.ndarray) -> tuple[list[int], np.ndarray]:
        """The ids of enough start points to set the scales by, and the points that are still under way."""
        u, first, ids = self._space.snap(x), self._first_evaluations(), self._cache.ids
        late = first.evaluate_enough(u, self._workers)
        self._add_first(first, u)
        return [ids[key] for key in keys_of(u) if key in ids], late

    def _add_first(self, first: FirstEvaluations, asked: np.ndarray) -> None:
        search, keys = self._search, set(keys_of(asked))
        points, rows = zip(*first.found.values(), strict=True)
        self._cache.add(first.found, np.array(points), list(rows))
        search.known += [k for key, k in self._cache.ids.items() if key not in keys and search.violation[k] < np.inf]
        self._warn_early(len(rows))

    def _constraints(self, u: np.ndarray) -> np.ndarray:
        record, has_points = self._record, bool(self._cache.ids)
        if not len(u) or not self._problem.model.screens:
            return np.zeros((len(u), len(record.layout.all_constraints)))
        u = self._space.snap(u)
        x = self._space.decode(u)
        values = self._budget.side_call("constraints", x)
        if self._solver.needs_feasible_points and has_points:
            self._budget.recorder.tell_of_side_failure()
        if values.shape[1] != len(record.layout.all_constraints):
            # These calls had failed before any showed how many constraints there are.
            return values
        record.observe(values)
        if values.size and (not has_points or self._space.size < _COUNTABLE):
            violations = record.tolerances.excess(values).sum(axis=1)
            if self._space.size < _COUNTABLE:
                self._cache.ruled_out.update(keys_of(u[violations != 0]))
            if not has_points and (violations > 0).any():
                closest = np.where(violations > 0, violations, np.inf).argmin()
                self._keep_if_closest(x[closest], values[closest], violations[closest])
        return values

    def _keep_if_closest(self, x: np.ndarray, constraints: np.ndarray, violation: float) -> None:
        record = self._record
        if not record.miss or violation < np.nansum(record.tolerances.excess(np.array(record.miss.conditions))):
            known = constraints.copy()
            known[list(self._problem.model.costly_constraints)] = np.nan
            record.miss = Miss(x.tolist(), known.tolist())

    def _jacobian(self, x: np.ndarray) -> np.ndarray | None:
        rows, layout = self._budget.side_call("jacobian", x), self._record.layout
        if not rows.size:
            return None
        if len(rows) not in (len(layout.objectives), len(layout.outputs)):
            raise InputError(f"the Jacobians have {len(rows)} rows, but need one for each objective and constraint")
        return rows.take(self._space.free, axis=1) * self._space.slopes(x)
