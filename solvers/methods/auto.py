"""The recommended solver: several kinds of step, which share the budget by what each has lately gained."""

from collections.abc import Callable

import numpy as np
import param

from ...problems import InputError
from ..auto import T
from ..auto.direct_steps import crossover, fill, mutation
from ..auto.frontier import Frontier
from ..auto.gradient_step import GradientStep
from ..auto.model_step import model_step
from ..auto.poll_step import Poll
from ..auto.workspace import Attempt, Workspace
from ..parts.starts import diagonal, latin_hypercube
from ..requests import Steps, together
from ..search import Search
from ..solver import Solver

Step = Callable[[Attempt], Steps[None]]


class _Shares:
    """Hands out evaluations in proportion to recent gain per evaluation, with a floor for every kind."""

    def __init__(self, kinds: list[str]) -> None:
        self._kinds = kinds
        self._floors = np.array(
            [T("floor_" + kind, {"model": 0.1, "restart": 0.02, "mutation": 0.08}.get(kind, 0.04)) for kind in kinds]
        )
        self._gain, self._cost, self._credit = (np.zeros(len(kinds)) for _ in range(3))
        self._spent = 0
        self._prior = np.array([{"mutation": T("pm", 3), "restart": T("pr", 3)}.get(kind, 1) for kind in kinds])

    def next(self) -> str:
        k = int(self._credit.argmax())
        self._credit[k] -= 1
        return self._kinds[k]

    def settle(self, attempt: Attempt) -> None:
        k, cost = self._kinds.index(attempt.kind), max(attempt.cost, 1)
        self._spent += cost
        fade = np.exp(-cost / (T("w0", 15) + T("w1", 0.1) * self._spent))
        self._gain *= fade
        self._cost *= fade
        self._gain[k] += min(attempt.gain, T("cap", 0.03) * cost)
        self._cost[k] += cost
        rate = (self._gain / (self._cost + 1) + T("eps", 1e-3) * self._prior / self._spent) ** T("pow", 1.0)
        shares = self._floors + (1 - self._floors.sum()) * rate / rate.sum()
        self._credit += cost * shares
        self._credit[k] -= cost - 1


class Auto(Solver):
    key = "auto"
    summary = "Recommended. Mixes local models, descent, polling and evolution, and favours whichever is paying off."
    constraint_handling = "Steps follow models of the constraints, and are repaired when they miss."

    aim = param.List(
        default=[],
        precedence=-1,
        doc=(
            "A box in objective space to spend the budget on: a pair (lower, "
            "upper) for each objective, with None for no limit."
        ),
    )

    def run(self, search: Search) -> Steps[None]:
        _low, _high = search.space.box
        design = [
            search.start,
            diagonal(search, T("diag", [0.5, 0, 1, 0.25, 0.75])),
            latin_hypercube(search, max(min(search.n + 2, T("lhs", 5)), search.workers - 3)),
        ]
        ids = yield from search.evaluate(np.vstack(design)[: 0 if len(search.known) > 30 else None], "start")
        ids = list(dict.fromkeys(search.known + ids))
        frontier = Frontier(search, self._scaled_aim(search))
        frontier.add_all(ids)
        search.final_list = lambda: frontier.ids
        steps: dict[str, Step] = {
            "gradient": GradientStep(),
            "model": model_step,
            "fill": fill,
            "mutation": mutation,
            "crossover": crossover,
            "poll": Poll(restart=False),
            "restart": Poll(restart=True),
        }
        for kind in T("drop", []):
            del steps[kind]
        if search.space.discrete.all():
            del steps["gradient"]
        workspace, shares = Workspace(search, frontier, ids), _Shares(list(steps))
        shares._credit[-1] = -T("late", 5)

        def work() -> Steps[None]:
            while True:
                attempt = Attempt(workspace, shares.next())
                yield from steps[attempt.kind](attempt)
                shares.settle(attempt)
                note = (
                    f"A {attempt.kind} step from this point tried {attempt.cost} "
                    f"and added {attempt.added} to the front."
                )
                search.report(note, attempt.step or np.nan, attempt.center)

        yield from together([work() for _ in range(search.workers)])

    def _scaled_aim(self, search: Search) -> np.ndarray | None:
        if not self.aim:
            return None
        box = np.array(self.aim, dtype=float)
        if box.shape != (search.f.shape[1], 2):
            raise InputError(f"aim needs a pair (lower, upper) for each of the {search.f.shape[1]} objectives")
        box = np.where(np.isnan(box), [-np.inf, np.inf], box)
        return np.sort(box * search.f_factor[:, None], axis=1).T
