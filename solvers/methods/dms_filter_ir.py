"""Direct multisearch with a filter and inexact restoration (Silva and Custódio, 2024)."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import param

from ..engine.restoration import Restorer
from ..parts.archive import Archive
from ..parts.directions import bases
from ..parts.polling import Polling, converged, count_of
from ..parts.surrogate import promising_points
from ..requests import Steps, together
from ..search import Search
from ..solver import positive

#: From this many workers on, iterations overlap even in batches, or a restoration would have one batch to itself.
_MANY_WORKERS = 32


class _Filter(Archive):
    """The list, with the violation h as an extra objective, up to h_max."""

    def __init__(self, search: Search, starts: list[int], tolerance: float) -> None:
        m = search.f.shape[1]
        super().__init__(m + 1, None if search.c.shape[1] else m)
        self._search, self._tolerance = search, tolerance
        self.h_max = max(self.h(starts).max(), 10, search.c.shape[1] / 2)
        self.restorations = 0
        #: The centre and radius of the ball in which infeasible centres are being sought, if any.
        self.ball: tuple[int, float] | None = None
        #: How many iterations are under way at each centre.
        self.polls: Counter[int] = Counter()

    def h(self, ids: list[int]) -> np.ndarray:
        search = self._search
        return np.where(search.violation[ids] < np.inf, (search.excess(search.c[ids]) ** 2).sum(axis=1), np.inf)

    def feasible(self, h: np.ndarray) -> np.ndarray:
        """The method's own loose test applies only once a point meets the problem's tolerance."""
        return h < self._tolerance if self.z[-1].min() == 0 else h == 0

    def offer(self, ids: list[int], step: float, margin: float) -> list[int]:
        z = np.column_stack([self._search.f[ids], self.h(ids)])
        z[z[:, -1] > self.h_max] = np.inf
        return self.merge(ids, z, step, margin)


class _Outcome(NamedTuple):
    evaluated: list[int]
    added: list[int]


def _one_after_another(
    search: Search, archive: _Filter, next_iteration: Callable[[], Steps[None] | None]
) -> Steps[None]:
    """With no centre to take, it lets a batch pass, for as long as others may yet bring one."""
    while (iteration := next_iteration()) or archive.polls.total():
        yield from iteration or search.evaluate(np.empty((0, search.n)))


class DmsFilterIr(Polling):
    key = "dms-filter-ir"
    title = "Direct multisearch with a filter and inexact restoration"
    paper = "Silva and Custódio, 2024"
    summary = "Direct search for constrained problems: it keeps promising infeasible points and repairs them."
    constraint_handling = "A filter treats the violation as one more objective, and restoration reduces it."
    handles_asynchrony = True

    restoration = param.Boolean(default=True, doc="Move an infeasible centre towards feasibility before polling.")
    search_step = param.Boolean(default=False, doc="Before each poll, try the points that a local model favours.")
    feasibility = positive(
        1e-5, "Below this h the method treats a point as feasible. Results use the problem's tolerance."
    )

    def run(self, search: Search) -> Steps[str]:
        ids = yield from self.begin(search)
        archive = _Filter(search, ids, self.feasibility)
        archive.offer(ids, self.initial_step, 0.0)
        search.final_list = lambda: archive.ids
        directions = bases(search, self.directions, "Halton")
        next_iteration = partial(self._next_iteration, search, archive, directions)
        if search.asynchronous:
            yield from search.as_they_come(next_iteration, lambda late: archive.offer(late, self.initial_step, 0.0))
        elif search.workers >= _MANY_WORKERS:
            lanes = self.batch_of_centers(search, 0)
            yield from together([_one_after_another(search, archive, next_iteration) for _ in range(lanes)])
        while centers := self._centers(search, archive, self.batch_of_centers(search, len(archive))):
            basis, step = next(directions), archive.step(centers[0])
            tasks = [self._iterate(search, archive, center, archive.step(center), basis) for center in centers]
            self._move_ball(search, archive, centers[0], step, (yield from together(tasks))[0])
        return converged(self.min_step)

    def _next_iteration(self, search: Search, archive: _Filter, directions: Iterator[np.ndarray]) -> Steps[None] | None:
        """One that begins while others are under way. Until it ends, its centre has the step of a failed poll.

        So when the list is short, a centre can be polled with a smaller step too, and no worker waits.
        """
        if not (centers := self._centers(search, archive, search.workers + 1)):
            return None
        center = next((center for center in centers if not archive.polls[center]), max(centers, key=archive.step))
        step = archive.step(center)
        archive.set_step(center, step * self.contraction)
        archive.polls[center] += 1

        def iteration() -> Steps[None]:
            outcome = yield from self._iterate(search, archive, center, step, next(directions))
            archive.polls[center] -= 1
            self._move_ball(search, archive, center, step, outcome)

        return iteration()

    def _move_ball(self, search: Search, archive: _Filter, center: int, step: float, outcome: _Outcome) -> None:
        if not search.c.shape[1]:
            return
        if archive.feasible(archive.h([center]))[0]:
            generated = archive.feasible(archive.h(outcome.added or outcome.evaluated))
            archive.ball = (center, 2 * step) if len(generated) and not generated.any() else None
        elif archive.feasible(archive.h(outcome.evaluated)).any():
            archive.ball = None

    def _centers(self, search: Search, archive: _Filter, count: int) -> list[int]:
        """Section 4: the least infeasible point in the ball, else the most isolated feasible one."""
        ball, h = archive.ball, archive.z[-1]
        feasible = archive.feasible(h)
        isolated = archive.most_isolated(count, self.min_step, self.scale, feasible, search.f.shape[1])
        if ball is None and len(isolated) == count:
            return isolated
        waiting = np.flatnonzero(~feasible & (archive.steps >= self.min_step))
        infeasible = archive.ids[waiting[h[waiting].argsort(kind="stable")]]
        near = (
            infeasible[np.linalg.norm(search.x[infeasible] - search.x[ball[0]], axis=1) <= ball[1]]
            if ball
            else infeasible[:0]
        )
        return list(dict.fromkeys([*near[:1].tolist(), *isolated, *infeasible[:count].tolist()]))[:count]

    def _iterate(
        self, search: Search, archive: _Filter, center: int, step: float, basis: np.ndarray
    ) -> Steps[_Outcome]:
        def offer(trials: np.ndarray, kind: str = "poll") -> Steps[_Outcome]:
            first = len(search.x)
            if kind == "restoration":
                trials = (yield from self._restore(search, archive, center, step))[None]
            ids = yield from search.evaluate(trials, kind)
            # On a black box the way to the restored point was paid for too, so its points are kept.
            paid = [point for point in range(first, len(search.x)) if kind == "restoration" and point not in ids]
            if paid:
                archive.offer([point for point in paid if search.violation[point] == 0], step, self.margin(step))
            return _Outcome(ids, archive.offer(ids, step * self.expansion, self.margin(step)))

        outcome, note = _Outcome([], []), ""
        if self.search_step:
            outcome = yield from offer(promising_points(search, center, archive.ids, step), "model")
            note = f"The search step's model added {count_of(len(outcome.added))}, so no poll was needed."
        h = archive.h([center])
        if not outcome.added and self.restoration and not archive.feasible(h)[0]:
            archive.restorations += 1
            outcome = yield from offer(search.x[[center]], "restoration")
            note = (
                f"Restoration lowered this point's violation h from {h[0]:.3g} "
                f"to {archive.h(outcome.evaluated)[0]:.3g}."
            )
        if not outcome.added:
            outcome = _Outcome(*(yield from self.poll_around(search, center, basis, step, offer)))
            note = self.poll_note(len(outcome.added), step)
        if outcome.added or not archive.polls[center]:
            archive.set_step(center, step * (self.expansion if outcome.added else self.contraction))
        search.report(note, step, center, restorations=archive.restorations)
        return outcome

    def _restore(self, search: Search, archive: _Filter, center: int, step: float) -> Steps[np.ndarray]:
        """Aim at h <= ξ(α) h with ξ = (α / 2)², and at 0 once that is within the method's tolerance."""
        share = min(step, 1.0) / 2
        if share**2 * archive.h([center])[0] < self.feasibility:
            share = 0.0
        return (yield from Restorer(search).reduce_violation(search.x[center], search.c[center], share))
