"""Direct multisearch with a filter and inexact restoration (Algorithm 1 of Silva and Custódio, 2024)."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np
import param

from ...problems.errors import counted
from ..engine.restoration import Restorer
from ..parts.filter import Filter
from ..parts.local_model import promising_points
from ..parts.polling import Polling, bases
from ..requests import Steps, together
from ..search import Search

#: From this many workers on, iterations overlap even in batches, or a restoration would have one batch to itself.
_MANY_WORKERS = 32
#: The radius of the ball of section 4, in steps: η in the authors' program.
_BALL = 2
#: A repair that adds nothing takes the turns of so many more.
_WASTED_REPAIR = 2


class _Outcome(NamedTuple):
    evaluated: list[int]
    added: list[int]


def _one_after_another(
    search: Search, archive: Filter, next_iteration: Callable[[], Steps[None] | None]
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
    published = Polling.published | {
        "center_rule": "mean-gap",
        "feasibility": 1e-5,
        "full_restoration": False,
        "repairs": 0.0,
        "check_first": True,
    }
    outline: ClassVar = {
        "center": "Choose a centre from the filter.",
        "search": "Search: try what a model favours, if that is on.",
        "restore": "Restore: move an infeasible centre towards feasibility.",
        "poll": "Poll: keep each neighbour that the filter does not beat.",
        "fail": "If nothing was kept, halve the centre's step.",
    }

    restoration = param.Boolean(default=True, doc="Move an infeasible centre towards feasibility before polling.")
    full_restoration = param.Boolean(
        default=True, doc="Restore all the way. Off, h need only fall to (step / 2)² of what it was."
    )
    repairs = param.Number(
        default=0.5,
        bounds=(0, 10),
        doc="For each iteration, how many other infeasible points of the filter are restored. "
        "They lead to pieces of the front that no poll reaches.",
    )
    search_step = param.Boolean(default=False, doc="Before each poll, try the points that a local model favours.")
    feasibility = param.Number(
        default=0.0,
        bounds=(0, None),
        doc="Up to this h the method treats a point as feasible. Results use the problem's tolerance.",
    )
    check_first = param.Boolean(
        default=False, doc="Call cheap constraints before each poll, and leave out the points beyond h_max."
    )

    def run(self, search: Search) -> Steps[str]:
        ids = yield from self.begin(search)
        archive = Filter(search, ids, self.feasibility)
        archive.offer(ids, self.initial_step, 0.0)
        search.final_list = lambda: archive.ids
        directions = bases(search, self.directions, "Halton")
        next_iteration = partial(self._next_iteration, search, archive, directions)
        if search.asynchronous:
            yield from search.as_they_come(next_iteration, lambda late: archive.offer(late, self.initial_step, 0.0))
        elif search.workers >= _MANY_WORKERS:
            parallel_tasks = self.batch_of_centers(search, 0)
            yield from together([_one_after_another(search, archive, next_iteration) for _ in range(parallel_tasks)])
        while centers := self._centers(search, archive, self.batch_of_centers(search, len(archive))):  # Step 1.
            basis = next(directions)
            step = archive.step(centers[0])
            tasks = [self._iterate(search, archive, center, archive.step(center), basis) for center in centers]
            self._move_ball(search, archive, centers[0], step, (yield from together(tasks))[0])
            yield from together(iter(partial(self._next_repair, search, archive), None))
        return self.converged()

    def _next_iteration(self, search: Search, archive: Filter, directions: Iterator[np.ndarray]) -> Steps[None] | None:
        """One that begins while others are under way. Until it ends, its centre has the step of a failed poll.

        So when the list is short, a centre can be polled with a smaller step too, and no worker waits.
        """
        if repair := self._next_repair(search, archive):
            return repair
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

    def _next_repair(self, search: Search, archive: Filter) -> Steps[None] | None:
        """If one is due: the restoration of the least infeasible of the points with the largest step."""
        if archive.repairs_due < 1:
            return None
        h, steps = archive.z[-1], archive.steps
        waiting = np.flatnonzero(~archive.feasible(h) & (steps >= self.min_step))
        if h.min() > 0 or not len(waiting):
            archive.repairs_due = 0
            return None
        point = int(archive.ids[waiting[np.lexsort((h[waiting], -steps[waiting]))[0]]])
        step = archive.step(point)
        archive.set_step(point, 0)
        archive.repairs_due -= 1
        archive.polls[point] += 1

        def repair() -> Steps[None]:
            outcome, note = yield from self._restore(search, archive, point, step, 0.0, infeasible_too=False)
            archive.repairs_due -= 0 if outcome.added else _WASTED_REPAIR
            archive.polls[point] -= 1
            search.report(note, step, point, **archive.measures(), **self.line("restore"))

        return repair()

    def _move_ball(self, search: Search, archive: Filter, center: int, step: float, outcome: _Outcome) -> None:
        """Section 4: turn to infeasible centres when a feasible one gives only infeasible points, and back."""
        if not search.c.shape[1]:
            return
        if archive.feasible(archive.h([center]))[0]:
            generated = archive.feasible(archive.h(outcome.added or outcome.evaluated))
            archive.ball = (center, _BALL * step) if len(generated) and not generated.any() else None
        # What a full restoration has not made feasible, further polls in the ball would only creep around.
        elif self.full_restoration or archive.feasible(archive.h(outcome.evaluated)).any():
            archive.ball = None

    def _centers(self, search: Search, archive: Filter, count: int) -> list[int]:
        """Section 4: the least infeasible point in the ball, else the feasible one that the centre rule picks."""
        ball = archive.ball
        h = archive.z[-1]
        feasible = archive.feasible(h)
        picked = self.centers(search, archive, count, feasible)
        if ball is None and len(picked) == count:
            return picked
        waiting = np.flatnonzero(~feasible & (archive.steps >= self.min_step))
        infeasible = archive.ids[waiting[h[waiting].argsort(kind="stable")]]
        near = infeasible[:0]
        if ball:
            near = infeasible[np.linalg.norm(search.x[infeasible] - search.x[ball[0]], axis=1) <= ball[1]]
        return list(dict.fromkeys([*near[:1].tolist(), *picked, *infeasible[:count].tolist()]))[:count]

    def _iterate(self, search: Search, archive: Filter, center: int, step: float, basis: np.ndarray) -> Steps[_Outcome]:
        def offer(trials: np.ndarray, kind: str = "poll") -> Steps[_Outcome]:
            if self.check_first and search.abilities.screens and not search.equalities:
                trials = trials[~(archive.h_of((yield from search.cheap_constraints(trials))) > archive.h_max)]
            ids = yield from search.evaluate(trials, kind)
            return _Outcome(ids, archive.offer(ids, step * self.expansion, self.margin(step)))

        outcome = _Outcome([], [])
        note = ""
        line = ""
        h = archive.h([center])
        if self.search_step:  # Step 2.
            outcome = yield from offer(promising_points(search, center, archive.ids, step), "model")
            note, line = f"The search step's model added {counted(len(outcome.added), 'new point')}.", "search"
        if not outcome.added and self.restoration and not archive.feasible(h)[0]:  # Step 3.
            share = self._share_to_keep(h[0], step)
            outcome, note = yield from self._restore(search, archive, center, step, share)
            line = "restore"
        if not outcome.added:  # Step 4.
            polled, added = yield from self.poll_around(search, center, basis, step, offer)
            outcome = _Outcome([*outcome.evaluated, *polled], added)
            before = f"{note} " if line == "restore" else ""
            note, line = before + self.poll_note(len(added), step), "poll" if added else "fail"
        if outcome.added or not archive.polls[center]:  # Step 5.
            archive.set_step(center, step * (self.expansion if outcome.added else self.contraction))
        self.adjust_steps(search, archive, center, outcome.added)
        if self.restoration and not search.space.discrete.all():
            archive.repairs_due += self.repairs
        search.report(note, step, center, **archive.measures(), **self.line(line))
        return outcome

    def _share_to_keep(self, h: float, step: float) -> float:
        """Of each broken constraint, so that h falls by ξ(α) = (α / 2)²; none, if that would count as feasible."""
        share = min(step, 1.0) / 2
        return 0.0 if self.full_restoration or share**2 * h <= self.feasibility else share

    def _restore(
        self, search: Search, archive: Filter, point: int, step: float, share: float, infeasible_too: bool = True
    ) -> Steps[tuple[_Outcome, str]]:
        archive.restorations += 1
        first = len(search.x)
        x = yield from Restorer(search).reduce_violation(search.x[point], search.c[point], share)
        ids = yield from search.evaluate(x, "restoration")
        # On a black box the way to the restored point was paid for too, so its feasible points are kept.
        paid = [each for each in range(first, len(search.x)) if each not in ids and search.violation[each] == 0]
        archive.offer(paid, step, self.margin(step))
        wanted = ids if infeasible_too or search.violation[ids[0]] == 0 else []
        added = archive.offer(wanted, step * self.expansion, self.margin(step))
        before, after = archive.h([point, *ids])
        kept = "kept" if added else "did not keep"
        note = f"Restoration took h from {before:.3g} to {after:.3g}; the filter {kept} the point."
        return _Outcome(ids, added), note
