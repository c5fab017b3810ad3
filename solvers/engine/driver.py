"""Run a solver's generator: answer its requests, and know when to stop."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...problems import InputError, Problem
from ..record.evaluations import REPEAT, Evaluations, Miss
from ..record.findings import doubts, unchanging_outputs
from ..record.iteration import Iteration
from ..record.journal import SideCall
from ..record.options import Options
from ..record.result import Result
from ..regression.estimates import estimate
from ..requests import AsTheyCome, Begin, Constraints, Evaluate, Jacobian
from ..search import Abilities, Search
from ..solver import Solver
from ..space import Space, keys_of
from .evaluators import Concurrent, OnDask, make_evaluator
from .idleness import idleness
from .lanes import Lanes
from .ledger import Ledger, Wanted
from .observer import Observer, Stop
from .opening import Opening, require_a_success
from .outage import CHECK
from .replay import Diverged, Replay, key_of
from .restoration import Restorer

INTERRUPTED = "It was interrupted."
#: Requests in a row that need no new evaluation, beyond five for each point so far, before giving up.
_PATIENCE = 20_000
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
        observer: Observer,
        executor: Any = None,
    ) -> None:
        if misfit := solver.misfit(problem.layout):
            raise InputError(misfit)
        self._problem, self._solver, self._options = problem, solver, options
        self._record, self._first, self._past, self._observer = record, past.first, past, observer
        self._space = Space(problem.layout, problem.start, bool(solver.scale))
        self._evaluator = evaluator = make_evaluator(problem, options, executor)
        self._ledger = Ledger(
            problem, record, options, evaluator, observer, Replay(record, past.first, past.side_calls)
        )
        self._iterations: list[Iteration] = []
        self._warned_early, self._recorded_workers = "", past.workers
        #: The number of workers that the solver plans with.
        self.workers = evaluator.workers
        self._cluster = evaluator if isinstance(evaluator, OnDask) and not options.workers else None
        if self._cluster and past.workers and self._ledger.replaying:
            # A cluster that is a little smaller than it was, or still starting, is no reason for a new leg.
            shrunk = 0 < self._cluster.threads < past.workers / _GROWTH
            self.workers = self.workers if shrunk else past.workers
        several = isinstance(evaluator, Concurrent) and (self.workers > 1 or self._cluster is not None)
        self._asynchronous = bool(options.asynchronous and solver.handles_asynchrony and several)
        self._advised = False
        #: A key for each repeat, so that it counts as a new point.
        self._repeats = itertools.count()

    def _begin(self) -> None:
        solver, record = self._solver, self._record
        abilities = Abilities.of(self._problem, bool(solver.scale))
        # With another seed for each restart, the solver does not ask again for what it already has.
        seed = [self._options.seed, self._first]
        self._search = Search(self._space, record, abilities, seed, self.workers, self._iterated)
        if not solver.handles_equalities:
            self._search.project = Restorer(self._search).onto_equalities
        self._search.asynchronous = self._asynchronous
        self._search.start = self._space.encode(self._problem.start)
        self._ids: dict[int, int] = {}
        self._ruled_out: set[int] = set()
        self._stale = 0
        self._ledger.begin_leg(self._first)
        known = [row for row in range(self._first) if row not in record.excused]
        if any(row not in record.failures for row in known):
            self._admit_known(self._space.encode(record.x[known]), known)

    def _admit_known(self, u: np.ndarray, rows: list[int]) -> None:
        search, first = self._search, len(self._search.rows)
        self._ids.update(zip(keys_of(u), range(first, first + len(rows)), strict=True))
        search.absorb(u, rows)
        search.known += (first + np.flatnonzero(search.violation[first:] < np.inf)).tolist()

    def _iterated(self, iteration: Iteration) -> None:
        self._iterations.append(iteration)
        self._observer.iterated(iteration)

    def run(self) -> Result:
        """Raises `InputError` if the problem proves unusable; the record keeps what was found."""
        record, ledger = self._record, self._ledger
        try:
            self._begin()
            self._tell_what_is_known()
            reason = self._serve_legs()
        except Stop as stop:
            reason = str(stop)
            if record.paid >= self._options.max_evaluations:
                require_a_success(record)
        except KeyboardInterrupt:
            reason = INTERRUPTED
        finally:
            ledger.cancel()
            self._evaluator.close()
            self._problem.extremes[:] = [record.tolerances.extremes] if record.layout.complete else []
            if record.layout.noisy:
                estimate(record)
        for warning in [warning for warning in doubts(record) if warning != self._warned_early]:
            self._observer.noticed(warning)
        final = [self._search.rows[k] for k in self._search.final_list()]
        costs = ledger.side_calls["conditions"], ledger.side_calls["jacobian"], ledger.seconds
        return Result(record, reason, self._iterations, final, *costs, self._solver.step_meaning)

    def _tell_what_is_known(self) -> None:
        for warning in self._record.notices:
            self._observer.noticed(warning)
        for warning in self._problem.notices:
            self._ledger.intake.notice(warning)
        self._ledger.intake.files.look_at_inputs()
        if self._ledger.replaying:
            self._observer.behind(self._ledger.behind)

    def _serve_legs(self) -> str:
        while True:
            try:
                reason = self._serve()
                if not self._ledger.replaying:
                    return reason
                raise Diverged
            except Diverged:
                before = self._past.workers or self.workers
                reason = (
                    f"the number of workers has changed from {before} to {self.workers}"
                    if before != self.workers
                    else "the solver asked for other points than it had before, as it does after an upgrade"
                )
            except _Outgrown:
                before, self.workers = self.workers, self._evaluator.workers
                reason = f"the cluster has grown from {before} to {self.workers} workers"
            self._first = len(self._record)
            self._observer.restarted(reason, self.workers)
            self._ledger.abandon_replay()
            self._begin()

    def _serve(self) -> str:
        if not self._space.n:
            self._evaluate(Evaluate(point := self._permitted(np.empty((1, 0))), ["start"] * len(point)))
            return "Every variable is fixed, so there is only one point."
        self._make_up_for_outages()
        steps, answer = self._solver.run(self._search), None
        try:
            while True:
                request = steps.send(answer)
                if isinstance(request, Evaluate):
                    self._settle_workers()
                    answer = self._evaluate(request)
                elif isinstance(request, Begin):
                    self._settle_workers()
                    answer = self._begin_with(request.x)
                elif isinstance(request, AsTheyCome):
                    answer = Lanes(self).run(*request)
                else:
                    answer = self.answer(request)
        except StopIteration as end:
            self._require_constraints_that_work()
            return end.value or "The solver has finished."
        finally:
            steps.close()

    def answer(self, request: Any) -> Any:
        if isinstance(request, Constraints):
            return self._constraints(request.x)
        if isinstance(request, Jacobian):
            self._idle(1)
            return [self._jacobian(x) for x in self._space.decode(request.x)]
        raise InputError("a solver asks for points with: ids = yield from search.evaluate(x)")

    def keys(self, u: np.ndarray, kinds: list[str]) -> list[int]:
        keys = keys_of(u)
        if REPEAT in kinds:
            return [next(self._repeats) if kind == REPEAT else key for key, kind in zip(keys, kinds, strict=True)]
        return keys

    def id_of(self, key: int) -> int | None:
        return self._ids.get(key)

    def snapped(self, request: Evaluate) -> tuple[np.ndarray, np.ndarray]:
        u = self._space.snap(request.x)
        return u, self._space.decode(u)

    def note_progress(self, new: int, asked: int) -> None:
        if new:
            self._stale = 0
        else:
            self._idle(asked)

    def take_next(self, pending: Wanted) -> tuple[int, int]:
        try:
            self._settle_workers()
        except _Outgrown:
            self._ledger.land(pending)
            raise
        return self._ledger.next_answer(pending)

    def admit(self, key: int, u: np.ndarray, row: int) -> None:
        self._ids[key] = len(self._search.rows)
        self._search.absorb(u[None], [row])
        self._warn_early(1)

    def _make_up_for_outages(self) -> None:
        """A solver that goes on with its leg asks for those points again by itself. One that starts afresh does not."""
        record = self._record
        lost = [row for row in sorted(record.excused) if row < self._first and record.kinds[row] != CHECK]
        if lost and self._ids:
            made_up = {key_of(record.x[row]) for row in range(lost[0], self._first) if row not in record.excused}
            rows = list({key: row for row in lost if (key := key_of(record.x[row])) not in made_up}.values())
            if rows:
                found = self._ledger.obtain(record.x[rows], [record.kinds[row] for row in rows])
                self._admit_known(self._space.encode(record.x[rows]), found)

    def _settle_workers(self) -> None:
        """Follow a growing cluster, and have the number recorded before any evaluation depends on it."""
        if self._ledger.replaying:
            return
        if self._cluster and self._cluster.workers >= _GROWTH * self.workers:
            if self._search.offer_workers(self._cluster.workers):
                self.workers = self._cluster.workers
            elif self._record.paid < self._options.max_evaluations:
                raise _Outgrown
        if self.workers != self._recorded_workers:
            self._recorded_workers = self.workers
            self._observer.widened(self.workers)

    def _evaluate(self, request: Evaluate) -> list[int]:
        u = self._space.snap(request.x)
        keys, ids = self.keys(u, request.kinds), self._ids
        new = list({key: k for k, key in enumerate(keys) if key not in ids}.values())
        if new:
            self._stale = 0
            kinds = request.kinds
            if len(new) < len(keys):
                u, kinds = u[new], [kinds[k] for k in new]
            if not ids:
                opening = self._opening()
                opening.evaluate_all(u, kinds, None if self._problem.model.vectorized else self.workers)
                self._admit_first(opening, u)
                return self._evaluate(request)
            rows = self._ledger.obtain(self._space.decode(u), kinds)
            for number, k in enumerate(new, len(self._search.rows)):
                ids[keys[k]] = number
            self._search.absorb(u, rows)
            self._warn_early(len(rows))
            self._advise()
        else:
            self._idle(len(keys))
        return [ids[key] for key in keys]

    def _warn_early(self, added: int) -> None:
        """A slow model whose outputs never change should not use up its budget before anybody hears of it."""
        paid = self._record.paid
        if _EARLY_WARNING <= paid < _EARLY_WARNING + added and self._problem.model.foreign:
            self._warned_early = unchanging_outputs(self._record, all_of_them=True)
            if self._warned_early:
                self._observer.noticed(self._warned_early)

    def _advise(self) -> None:
        if not (self._advised or self._asynchronous) and (
            advice := idleness(self._evaluator.load, self._evaluator.workers, self._solver)
        ):
            self._advised = True
            self._observer.advised(advice)

    def _idle(self, count: int) -> None:
        self._ledger.watch(True)
        self._stale += max(count, 1)
        if self._stale > 100 and len(self._ids) + len(self._ruled_out) >= self._space.size > 1:
            self._ruled_out -= self._ids.keys()
            if len(self._ids) + len(self._ruled_out) >= self._space.size and self._ids:
                raise Stop(f"Every possible point has been evaluated{' or ruled out' if self._ruled_out else ''}.")
        if self._stale > _PATIENCE + 5 * len(self._ids):
            raise Stop("The solver finds no point that it has not tried already.")

    def _permitted(self, u: np.ndarray) -> np.ndarray:
        """Those of our own points that the solver would let the objectives see."""
        if not self._problem.model.screens or not (self._solver.needs_feasible_points or self._search.screen):
            return u
        excess = self._record.tolerances.excess(c) if (c := self._constraints(u)).size else np.full((len(u), 1), np.nan)
        return u[(excess == 0).all(axis=1) if self._solver.needs_feasible_points else ~(excess > 0).any(axis=1)]

    def _opening(self) -> Opening:
        return Opening(self._space, self._record, self._ledger, self._options.seed, self._permitted)

    def _begin_with(self, x: np.ndarray) -> tuple[list[int], np.ndarray]:
        """The ids of enough start points to set the scales by, and the points that are still under way."""
        u, opening = self._space.snap(x), self._opening()
        late = opening.evaluate_enough(u, self.workers)
        self._admit_first(opening, u)
        return [self._ids[key] for key in keys_of(u) if key in self._ids], late

    def _admit_first(self, opening: Opening, asked: np.ndarray) -> None:
        search, keys = self._search, set(keys_of(asked))
        points, rows = zip(*opening.found.values(), strict=True)
        self._ids = {key: number for number, key in enumerate(opening.found)}
        search.absorb(np.array(points), list(rows))
        search.known += [k for key, k in self._ids.items() if key not in keys and search.violation[k] < np.inf]
        self._warn_early(len(rows))

    def _require_constraints_that_work(self) -> None:
        if not self._ids and not self._record.miss and (error := self._ledger.intake.last_side_failure):
            raise InputError(f"the constraints failed at every point that was tried. The last error was:\n{error}")

    def _constraints(self, u: np.ndarray) -> np.ndarray:
        record = self._record
        self._idle(1)
        if not len(u) or not self._problem.model.screens:
            return np.zeros((len(u), len(record.layout.conditions)))
        u = self._space.snap(u)
        x = self._space.decode(u)
        values = self._ledger.side_call("conditions", x)
        if self._solver.needs_feasible_points and self._ids:
            self._ledger.intake.tell_of_side_failure()
        if values.shape[1] != len(record.layout.conditions):
            # These calls had failed before any showed how many constraints there are.
            return values
        record.observe(values)
        if values.size and (not self._ids or self._space.size < _COUNTABLE):
            violations = record.tolerances.excess(values).sum(axis=1)
            if self._space.size < _COUNTABLE:
                self._ruled_out.update(keys_of(u[violations != 0]))
            if not self._ids and (violations > 0).any():
                closest = np.where(violations > 0, violations, np.inf).argmin()
                self._keep_if_closest(x[closest], values[closest], violations[closest])
        return values

    def _keep_if_closest(self, x: np.ndarray, conditions: np.ndarray, violation: float) -> None:
        record = self._record
        if not record.miss or violation < np.nansum(record.tolerances.excess(np.array(record.miss.conditions))):
            known = conditions.copy()
            known[list(self._problem.model.costly_conditions)] = np.nan
            record.miss = Miss(x.tolist(), known.tolist())

    def _jacobian(self, x: np.ndarray) -> np.ndarray | None:
        rows, layout = self._ledger.side_call("jacobian", x), self._record.layout
        if not rows.size:
            return None
        if len(rows) not in (len(layout.objectives), len(layout.outputs)):
            raise InputError(f"the Jacobians have {len(rows)} rows, but need one for each objective and constraint")
        return rows.take(self._space.free, axis=1) * self._space.slopes(x)
