"""The step that spends thought to save evaluations: Gaussian processes of everything choose the next points."""

import math

import numpy as np

from ..requests import Steps, together
from ..space import keys_of
from .acquisition import Acquisition
from .mutation_step import mutation
from .workspace import Attempt

#: One fit serves one more point for every so many evaluations, which keeps its cost per evaluation down.
_PER_POINT = {False: 60, True: 40}
_MOST_POINTS = 40
#: Workers that take answers as they come would wait for fits, unless each serves one in so many of them.
_WORKERS_PER_POINT = 4
#: With noise, one evaluation in so many is a repeat of the best point that is least sure. It also shows the noise.
_REPEAT_EVERY = 12


def _count(attempt: Attempt, per_search: int) -> int:
    """How many points to choose with one fit."""
    search = attempt.search
    count = per_search * (1 + len(search.x) // _PER_POINT[search.abilities.noisy])
    if search.asynchronous:
        count = max(count, search.workers // _WORKERS_PER_POINT)
    return math.ceil(min(count, _MOST_POINTS * per_search) / attempt.workers) * attempt.workers


class GPStep:
    def __init__(self, acquisition: Acquisition) -> None:
        self._acquisition, self._since_repeat = acquisition, _REPEAT_EVERY

    def __call__(self, attempt: Attempt) -> Steps[None]:
        search, acquisition, data = attempt.search, self._acquisition, attempt.workspace.data()
        if np.isfinite(search.violation[data]).sum() < 2:
            return (yield from mutation(attempt))
        acquisition.learn(data)
        # With hundreds of variables or dozens of outputs, a search for each point would take too long.
        per_search = max(1, round(acquisition.surrogates.expense))
        count = _count(attempt, per_search)
        repeats = self._worth_repeating(attempt, count) if search.abilities.noisy else search.x[:0]
        x = np.vstack([(yield from acquisition.choose(count - len(repeats), per_search)), repeats])
        # Where cheap constraints have ruled out the candidates, the search must not be repeated at once.
        for _ in range(per_search**2):
            if attempt.cost + len(x) < per_search:
                yield from mutation(attempt)
        if not len(x):
            return
        attempt.center = int(acquisition.leaders[np.abs(search.x[acquisition.leaders] - x[0]).sum(axis=1).argmin()])
        keys = keys_of(x)
        again = [acquisition.tried[key] for key in keys if key in acquisition.tried]
        yield from together(
            [attempt.evaluate(x[[key not in acquisition.tried for key in keys]]), attempt.repeat(again)]
        )
        for key in keys:
            del acquisition.pending[key]

    def _worth_repeating(self, attempt: Attempt, spent: int) -> np.ndarray:
        acquisition, x = self._acquisition, attempt.search.x[self._acquisition.leaders]
        count, self._since_repeat = divmod(self._since_repeat + spent, _REPEAT_EVERY)
        idle = {key: k for k, key in enumerate(keys_of(x)) if key not in acquisition.pending}
        x = x[list(idle.values())]
        if not count or not len(x):
            return x[:0]
        x = x[(-acquisition.surrogates.predict(x).deviations.prod(axis=0)).argsort(kind="stable")[:count]]
        acquisition.pending.update(zip(keys_of(x), x, strict=True))
        return x
