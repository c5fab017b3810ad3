"""Run a solver's generator: answer its requests, and know when to stop."""

import time
from typing import Any

import numpy as np

from ...problems import InputError, Problem
from ..record.evaluations import Evaluations
from ..record.iteration import Iteration
from ..record.options import Options
from ..record.result import Result
from ..requests import Constraints, Evaluate, Jacobian
from ..search import Abilities, Search
from ..solver import Solver
from ..space import Space, keys_of
from .evaluators import make_evaluator
from .ledger import Diverged, Ledger, Observer, Stop
from .restoration import Restorer

INTERRUPTED = "It was interrupted."
#: If this many of the solver's first points fail, and as many of our own again, the run ends.
_FIRST_TRIES = 10
#: Requests in a row that need no new evaluation, beyond five for each point so far, before giving up.
_PATIENCE = 20_000


class Driver:
    """One run of one solver.

    Rows of `record` before `first` are the solver's starting knowledge. Later rows are its own from
    an interrupted run: it is deterministic, so it asks for them again and carries on from there.
    """

    def __init__(
        self,
        problem: Problem,
        solver: Solver,
        options: Options,
        record: Evaluations,
        first: int,
        observer: Observer,
        executor: Any = None,
    ) -> None:
        if misfit := solver.misfit(problem.layout):
            raise InputError(misfit)
        self._problem, self._solver, self._options = problem, solver, options
        self._record, self._first, self._observer = record, first, observer
        self._space = Space(problem.layout, problem.start, bool(solver.scale))
        self._evaluator = make_evaluator(problem, options.workers, executor, options.timeout, options.isolate)
        self._ledger = Ledger(problem, record, first, options, self._evaluator, observer)
        self._iterations: list[Iteration] = []
        self._begin()

    @property
    def workers(self) -> int:
        return self._evaluator.workers

    def _begin(self) -> None:
        model, solver, record = self._problem.model, self._solver, self._record
        abilities = Abilities(model.separate_constraints, model.has_jacobian, bool(solver.scale))
        # With another seed for each restart, the solver does not ask again for what it already has.
        seed = [self._options.seed, self._first]
        self._search = Search(self._space, record, abilities, seed, self.workers, self._iterated)
        if not solver.handles_equalities:
            self._search.project = Restorer(self._search).onto_equalities
        self._search.start = self._space.encode(self._problem.start)
        self._ids: dict[int, int] = {}
        self._stale = 0
        if len(record.failures.keys() & range(self._first)) < self._first:
            self._admit_known(self._space.encode(record.x[: self._first]), list(range(self._first)))

    def _admit_known(self, u: np.ndarray, rows: list[int]) -> None:
        first = len(self._search.rows)
        self._ids.update(zip(keys_of(u), range(first, first + len(rows)), strict=True))
        self._search.absorb(u, rows)
        self._search.known += [first + k for k, row in enumerate(rows) if row not in self._record.failures]

    def _iterated(self, iteration: Iteration) -> None:
        self._iterations.append(iteration)
        self._observer.iterated(iteration)

    def run(self) -> Result:
        """Raises `InputError` if the problem proves unusable; the record keeps what was found."""
        started = time.monotonic()
        try:
            try:
                reason = self._serve()
            except Diverged:
                self._first = len(self._record)
                self._ledger.forget()
                self._observer.restarted()
                self._begin()
                reason = self._serve()
        except Stop as stop:
            reason = str(stop)
            if self._record.paid >= self._options.max_evaluations:
                self._require_a_success()
        except KeyboardInterrupt:
            reason = INTERRUPTED
        finally:
            self._evaluator.close()
        final = [self._search.rows[k] for k in self._search.final_list()]
        calls = self._ledger.side_calls
        seconds = time.monotonic() - started - self._observer.held
        return Result(self._record, reason, self._iterations, final, calls["conditions"], calls["jacobian"], seconds)

    def _serve(self) -> str:
        if not self._space.n:
            self._evaluate(Evaluate(np.empty((1, 0)), ["start"]))
            return "Every variable is fixed, so there is only one point."
        steps, answer = self._solver.run(self._search), None
        try:
            while True:
                request = steps.send(answer)
                if isinstance(request, Evaluate):
                    answer = self._evaluate(request)
                elif isinstance(request, Constraints | Jacobian):
                    answer = (
                        self._jacobian(request.x) if isinstance(request, Jacobian) else self._constraints(request.x)
                    )
                else:
                    raise InputError("a solver asks for points with: ids = yield from search.evaluate(x)")
        except StopIteration as end:
            return end.value or "The solver has finished."
        finally:
            steps.close()

    def _evaluate(self, request: Evaluate) -> list[int]:
        u = self._space.snap(request.x)
        keys, ids = keys_of(u), self._ids
        new = list({key: k for k, key in enumerate(keys) if key not in ids}.values())
        if new:
            self._stale = 0
            kinds = request.kinds
            if len(new) < len(keys):
                u, kinds = u[new], [kinds[k] for k in new]
            rows = self._ledger.obtain(self._space.decode(u), kinds) if ids else None
            if rows is None:
                self._open(u, kinds)
                return self._evaluate(request)
            for number, k in enumerate(new, len(self._search.rows)):
                ids[keys[k]] = number
            self._search.absorb(u, rows)
        else:
            self._idle(len(keys))
        return [ids[key] for key in keys]

    def _idle(self, count: int) -> None:
        self._ledger.watch(True)
        self._stale += max(count, 1)
        if len(self._ids) >= self._space.size > 1 and self._stale > 100:
            raise Stop("Every possible point has been evaluated.")
        if self._stale > _PATIENCE + 5 * len(self._ids):
            raise Stop("The solver finds no point that it has not tried already.")

    def _open(self, u: np.ndarray, kinds: list[str]) -> None:
        """Evaluate the first batch, but give up early on a function that fails everywhere."""
        space, rows = self._space, {}

        def obtain(points: np.ndarray, names: list[str]) -> bool:
            fresh = {key: k for k, key in enumerate(keys_of(points)) if key not in rows}
            picked = list(fresh.values())
            found = self._ledger.obtain(space.decode(points[picked]), [names[k] for k in picked])
            rows.update(zip(fresh, zip(points[picked], found, strict=True), strict=True))
            return any(row not in self._record.failures for row in found)

        stride = 1 if self._problem.model.vectorized else -(-len(u) // max(_FIRST_TRIES, self.workers))
        works = obtain(u[::stride], kinds[::stride])
        asked = set(keys_of(u))
        shares = np.random.default_rng(self._options.seed).random((2 * _FIRST_TRIES, space.n))
        shares[:3] = [[0.5], [0.9], [0.1]]
        for point in space.snap(space.box[0] + shares * (space.box[1] - space.box[0])):
            works = works or obtain(point[None], ["start"])
        self._require_a_success()
        obtain(u, kinds)
        self._ids = {key: number for number, key in enumerate(rows)}
        self._search.absorb(np.array([point for point, _ in rows.values()]), [row for _, row in rows.values()])
        self._search.known += [
            k for key, k in self._ids.items() if key not in asked and self._search.violation[k] < np.inf
        ]

    def _require_a_success(self) -> None:
        failures = self._record.failures
        if failures and len(failures) == len(self._record):
            raise InputError(
                f"all of the first {len(failures)} evaluations failed. The first error was:\n{failures[0]}"
            )

    def _constraints(self, u: np.ndarray) -> np.ndarray:
        values = np.full((len(u), len(self._record.layout.conditions)), np.nan)
        self._idle(1)
        if values.size:
            for rows, outcome in self._ledger.side_call("conditions", self._space.decode(self._space.snap(u))):
                if not isinstance(outcome, str) and outcome.shape == values[rows].shape:
                    values[rows] = np.where(np.isfinite(outcome), outcome, np.nan)
        return values

    def _jacobian(self, u: np.ndarray) -> np.ndarray | None:
        self._idle(1)
        x, layout = self._space.decode(u[None])[0], self._record.layout
        [(_, rows)] = self._ledger.side_call("jacobian", x)
        if isinstance(rows, str):
            return None
        if len(rows) not in (len(layout.objectives), len(layout.outputs)):
            raise InputError(f"the Jacobians have {len(rows)} rows, but need one for each objective and constraint")
        return rows.take(self._space.free, axis=1) * self._space.slopes(x)
