"""A solver of one's own. Try it with `paretoscope examples/random_walk.py`."""

import param
from paretoscope.analysis import non_dominated
from paretoscope.solvers import Search, Solver, Steps


class RandomWalk(Solver):
    key = "random-walk"
    summary = "Takes random steps from the best points so far."

    step = param.Number(default=0.1, bounds=(0, 1), doc="The size of a step, as a share of each range.")

    def run(self, search: Search) -> Steps[None]:
        yield from search.evaluate(search.rng.uniform(search.lower, search.upper, (20, search.n)), "start")
        while True:
            least_violated = (search.violation == search.violation.min()).nonzero()[0]
            center = int(search.rng.choice(least_violated[non_dominated(search.f[least_violated])]))
            trials = search.x[center] + self.step * search.rng.standard_normal((10, search.n))
            yield from search.evaluate(trials, "walk")
            search.report("Ten random steps were tried from this point.", self.step, center)
