"""The recommended solver: several kinds of step, which share the budget by what each has lately gained."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import ClassVar

import numpy as np
import param

from ...problems import InputError
from ..auto.acquisition import Acquisition
from ..auto.budget_shares import PROCESS, RESTART, Shares
from ..auto.frontier import Frontier
from ..auto.gp_step import GPStep
from ..auto.gradient_step import GradientStep
from ..auto.initial_design import ENOUGH_TO_LEARN_FROM, first_points, is_flat, spread_out
from ..auto.model_step import model_step
from ..auto.mutation_step import mutation
from ..auto.restart_step import Restart
from ..auto.workspace import Attempt, Workspace
from ..parts.constraint_screening import Mending
from ..requests import Steps, together
from ..search import Search
from ..solver import Solver

Step = Callable[[Attempt], Steps[None]]
#: So many attempts in a row may find no new point before a fresh start is made.
_PATIENCE = 20
_ACTIONS = {
    PROCESS: "The greatest expected gain",
    "gradient": "Descent along the gradients",
    "model": "A local model's best guess",
    "mutation": "A jump in one variable",
    RESTART: "A search from a fresh start",
}
_PLATEAU = "All values so far are equal, so a random point was tried."


class Auto(Solver):
    key = "auto"
    title = "Automatic mixture of methods"
    summary = "Recommended. Mixes Gaussian processes, local models, descent and jumps, and favours what pays off."
    outline: ClassVar = {kind: f"{action}." for kind, action in _ACTIONS.items()}
    constraint_handling = "Steps follow models of the constraints, and are repaired when they miss."
    handles_asynchrony = True

    aim = param.List(
        default=[],
        precedence=-1,
        doc="A box in objective space to spend the budget on: a pair (lower, upper) for each objective, "
        "with None for no limit.",
    )

    def steps(self, search: Search) -> dict[str, Step]:
        """The kinds of step, in the order in which they are first tried."""
        abilities, aim = search.abilities, self._scaled_aim(search)
        if abilities.noisy:
            # Every other kind trusts each value as it came.
            return {PROCESS: GPStep(Acquisition(search, aim))}
        steps: dict[str, Step] = {}
        # A chance of being feasible cannot lead to a surface, so equalities must be cheap to check.
        if abilities.costly and all(map(abilities.is_cheap, search.equality_columns)):
            steps[PROCESS] = GPStep(Acquisition(search, aim))
        if not search.space.discrete.all():
            steps["gradient"] = GradientStep()
        return {**steps, "model": model_step, "mutation": mutation, RESTART: Restart()}

    def run(self, search: Search) -> Steps[None]:
        if search.abilities.screens:
            search.screen = Mending(search)
        ids = yield from search.begin((yield from first_points(search)))
        ids = list(dict.fromkeys(search.known + ids))
        frontier = Frontier(search, self._scaled_aim(search))
        frontier.add_all(ids)
        search.final_list = lambda: frontier.ids
        steps = self.steps(search)
        workspace, shares = Workspace(search, frontier, ids), Shares(list(steps), search.workers)

        on_a_plateau = True

        def attempt_one(afresh: bool, workers: int = 1) -> Steps[None]:
            nonlocal on_a_plateau
            on_a_plateau = (on_a_plateau or len(search.x) <= ENOUGH_TO_LEARN_FROM) and is_flat(search)
            if on_a_plateau:
                attempt = Attempt(workspace, RESTART, workers)
                yield from attempt.evaluate((yield from spread_out(search, search.x[:0], workers, at_random=True)))
                if attempt.cost:
                    return search.report(_PLATEAU, np.nan, attempt.center, **self.line(RESTART))
            # Among few possible points, the usual steps may find none that is new.
            attempt = Attempt(workspace, RESTART if afresh and RESTART in steps else shares.next(), workers)
            yield from steps[attempt.kind](attempt)
            shares.settle(attempt.kind, attempt.gain, attempt.cost)
            note = f"{_ACTIONS[attempt.kind]} from this point: {attempt.added} of {attempt.cost} trials gained."
            search.report(note, attempt.step or np.nan, attempt.center, **self.line(attempt.kind))

        def attempts(patience: int) -> Iterator[Steps[None]]:
            fruitless = 0
            while True:
                known = len(search.x)
                yield attempt_one(fruitless > patience)
                fruitless = 0 if len(search.x) > known else fruitless + 1

        def work() -> Steps[None]:
            for task in attempts(_PATIENCE):
                yield from task

        if search.asynchronous:
            # Tasks are begun while others wait, so the first for each worker bring no point yet.
            next_attempt = partial(next, attempts(_PATIENCE + search.workers))
            yield from search.as_they_come(next_attempt, lambda late: workspace.take(*late))
        else:
            # One batch at a time, so that each is chosen with all earlier answers at hand.
            while shares.processes_alone:
                yield from attempt_one(False, search.workers)
            # Steps ask for different numbers of points, so several per worker are needed to fill each batch.
            yield from together([work() for _ in range(3 * search.workers - 2)])

    def _scaled_aim(self, search: Search) -> np.ndarray | None:
        if not self.aim:
            return None
        m = search.f.shape[1]
        try:
            box = np.array(self.aim, dtype=float).reshape(m, 2)
        except (ValueError, TypeError):
            raise InputError(f"aim needs a pair (lower, upper) for each of the {m} objectives") from None
        return np.sort(np.where(np.isnan(box), [-np.inf, np.inf], box) * search.f_factor[:, None], axis=1).T
