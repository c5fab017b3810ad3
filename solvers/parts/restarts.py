"""A list on the exact penalty that is begun anew when its steps have run out and there is budget left."""

from collections.abc import Callable

import numpy as np
import param

from ..requests import Steps
from ..search import Search
from . import penalty
from .archive import Archive
from .centers import Centering
from .starts import latin_hypercube

#: Works on a list until its steps have run out.
Improve = Callable[[Search, Archive, penalty.Penalty], Steps[None]]


class Restarting(Centering):
    constraint_handling = penalty.DESCRIPTION

    penalty_growth = penalty.growth_setting()
    restarts = param.Integer(
        default=10,
        bounds=(0, None),
        doc="How often a new list is begun from a random point when all steps have run out, as they do at a kink.",
    )

    def from_each_start(self, search: Search, first_step: float, improve: Improve) -> Steps[str]:
        ids, since = (yield from self.begin(search)), 0
        earlier: list[int] = []
        archive = Archive(search.f.shape[1])
        search.final_list = lambda: [*earlier, *archive.ids]
        for restart in range(self.restarts + 1):
            if restart:
                earlier += archive.ids.tolist()
                archive, since = Archive(search.f.shape[1]), len(search.x)
                ids = yield from search.evaluate(latin_hypercube(search, 1), "start")
            if search.violation[ids[0]] < np.inf:
                values = penalty.Penalty(search, ids[0], self.penalty_growth, since)
                archive.merge(ids, values(ids), first_step)
                yield from improve(search, archive, values)
        return self.converged()
