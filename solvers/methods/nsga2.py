"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002)."""

import numpy as np

from ..parts.genetics import Evolving, Population, ranked, spread
from ..parts.starts import start_setting
from ..requests import Steps
from ..search import Search


class Nsga2(Evolving):
    key = "nsga2"
    title = "Non-dominated sorting genetic algorithm II"
    paper = "Deb, Pratap, Agarwal and Meyarivan, 2002"
    summary = "The classic genetic algorithm: robust on rugged problems, if evaluations are cheap."
    constraint_handling = "A feasible point beats an infeasible one, and a smaller violation beats a larger."
    step_meaning = "Population spread"
    handles_unbounded = False

    start = start_setting("sample")

    def run(self, search: Search) -> Steps[None]:
        size = self.population_size

        def survivors(ids: np.ndarray) -> Population:
            return ranked(ids, search.f[ids], search.violation[ids], size).best(size)

        population = survivors(np.array((yield from self.begin(search, size))))
        search.final_list = lambda: population.ids
        search.report("The first population was drawn.", spread(search, population.ids), population.ids)
        while True:
            first_child = len(search.x)
            children = yield from search.evaluate(
                self.offspring(search, population, search.lower, search.upper), "offspring"
            )
            population = survivors(np.union1d(population.ids, children))
            note = (
                f"{(population.ids >= first_child).sum()} of {len(children)} "
                "children replaced worse members of the population."
            )
            search.report(note, spread(search, population.ids), population.ids)
