"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002). The lines are those of Algorithm 5 in Lapucci et al."""

from typing import ClassVar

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
    handles_asynchrony = True
    outline: ClassVar = {
        "start": "Draw a first population.",
        "breed": "Pick parents by tournaments, cross them, and mutate the children.",
        "survive": "Of parents and children, keep the best by rank and then by isolation.",
    }

    start = start_setting("sample")

    def _survivors(self, search: Search, ids: np.ndarray) -> Population:
        return ranked(ids, search.f[ids], search.violation[ids], self.population_size).best(self.population_size)

    def _report(self, search: Search, population: Population, first_child: int, children: int) -> None:
        kept = (population.ids >= first_child).sum()
        note = f"{kept} of {children} children replaced worse members of the population."
        search.report(note, spread(search, population.ids), population.ids, **self.line("survive"))

    def run(self, search: Search) -> Steps[None]:
        if search.asynchronous:
            return (yield from self._steady_state(search))
        population = self._survivors(search, np.array((yield from self.begin(search, self.population_size))))
        search.final_list = lambda: population.ids
        note = "The first population was drawn."
        search.report(note, spread(search, population.ids), population.ids, **self.line("start"))
        while True:
            first_child = len(search.x)
            bred = self.offspring(search, population, search.lower, search.upper)  # Lines 7 to 9.
            children = yield from search.evaluate(bred, "offspring")
            population = self._survivors(search, np.union1d(population.ids, children))  # Lines 10 to 12.
            self._report(search, population, first_child, len(children))

    def _steady_state(self, search: Search) -> Steps[None]:
        """Without generations: each child is bred when a worker is free, and competes as soon as it is evaluated."""
        starts = self.start_points(search, self.population_size)
        population = self._survivors(search, np.array((yield from self.begin_at(search, starts[: search.workers]))))
        search.final_list = lambda: population.ids
        unborn, reported = list(starts[search.workers :]), len(search.x)

        def admit(child: list[int]) -> None:
            nonlocal population, reported
            population = self._survivors(search, np.union1d(population.ids, child))
            if len(search.x) >= reported + self.population_size:
                self._report(search, population, reported, len(search.x) - reported)
                reported = len(search.x)

        def one_child() -> Steps[None]:
            if unborn:
                admit((yield from search.evaluate(unborn.pop(), "start")))
            else:
                point = self.offspring(search, population, search.lower, search.upper, 1)
                admit((yield from search.evaluate(point, "offspring")))

        yield from search.as_they_come(one_child, admit)
