"""The non-dominated sorting memetic algorithm (Algorithm 6 of Lapucci, Mansueto and Schoen, 2023)."""

from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import ClassVar

import numpy as np
import param

from ..parts.archive import covers
from ..parts.descent import objective_subsets, undominated
from ..parts.genetics import Evolving, Population, ranked, spread
from ..parts.line_search import Descending, front_armijo
from ..parts.penalty import Penalty
from ..parts.starts import start_setting
from ..requests import Steps, together
from ..search import Search
from ..solver import fraction, positive


class Nsma(Evolving, Descending):
    key = "nsma"
    title = "Non-dominated sorting memetic algorithm"
    paper = "Lapucci, Mansueto and Schoen, 2023"
    summary = "NSGA-II whose best points are refined by gradient descent; for smooth problems with many variables."
    step_meaning = "Population spread"
    published: ClassVar = {"start": "line", "penalty_growth": 1.0}
    outline: ClassVar = {
        "breed": "Breed children near the population, and keep the best by rank and isolation.",
        "descend": "Every few generations, descend from the most isolated points of the first rank.",
    }

    start = start_setting("center+line")
    margin = positive(
        10.0,
        "How far the surrogate bounds s_h lie beyond the population: in percent of each range, or in the "
        "variables' own units if unscaled.",
    )
    quantile = param.Number(
        default=0.9, bounds=(0, 1), doc="Points whose crowding distance reaches this quantile q descend."
    )
    descent_every = param.Integer(default=5, bounds=(1, None), doc="The generations from one local search to the next.")
    descent_iterations = param.Integer(default=5, bounds=(0, None), doc="The most FMOPG iterations from one point.")
    first_tolerance = positive(0.1, "The first stationarity tolerance ε of the local search.")
    tolerance_factor = fraction(10**-0.5, "The factor on ε after each local search.")

    def run(self, search: Search) -> Steps[None]:
        size, tolerance = self.population_size, self.first_tolerance
        ids = np.array((yield from self.begin(search, size)))
        values = Penalty(search, int(ids[0]), self.penalty_growth)

        def metrics(ids: np.ndarray) -> Population:
            return ranked(ids, values(ids), np.isinf(search.violation[ids]), size)

        population = metrics(ids).best(size)  # Lines 4 to 6.
        search.final_list = lambda: population.ids
        for generation in count():
            bred = self.offspring(search, population, *self.surrogate_bounds(search, population.ids))  # Lines 8 to 11.
            joined = metrics(np.union1d(population.ids, (yield from search.evaluate(bred, "offspring"))))  # 12, 13.
            population = joined.best(size)  # Line 15.
            note, measures = "A generation was bred within the surrogate bounds.", self.line("breed")
            if generation % self.descent_every == 0:  # Lines 16 to 18.
                chosen = self._least_crowded(joined, population)
                pool, thetas, starts = population.ids.tolist(), [], iter(chosen.tolist())
                yield from together(
                    [self._refine(search, values, starts, pool, tolerance, thetas) for _ in range(search.workers)]
                )
                note += f" Descent from {len(chosen)} isolated points added {len(pool) - len(population.ids)} more."
                population = metrics(np.unique(pool)).best(size)
                measures = {"stationarity": -min(thetas, default=0.0), **self.line("descend")}
                tolerance = max(tolerance * self.tolerance_factor, self.stationarity)
            if values.grow(population.ids[population.rank == 0]):
                note += " The first rank holds infeasible points, so the penalty was raised."
            search.report(note, spread(search, population.ids), population.ids, **measures)

    def _least_crowded(self, joined: Population, survivors: Population) -> np.ndarray:
        """Algorithm 8, and condition (a) of Algorithm 9."""
        finite = joined.crowding[(joined.rank == 0) & np.isfinite(joined.crowding)]
        threshold = np.quantile(finite, self.quantile) if len(finite) else np.inf
        is_alone = (joined.rank == 0).sum() == 1
        return survivors.ids[(survivors.rank == 0) & ((survivors.crowding >= threshold) | is_alone)]

    def surrogate_bounds(self, search: Search, ids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Algorithm 7: breed near the population, however wide the box is."""
        margin, x = self.margin / (100 if self.scale else 1), search.x[ids]
        return np.maximum(search.lower, x.min(axis=0) - margin), np.minimum(search.upper, x.max(axis=0) + margin)

    def _refine(
        self,
        search: Search,
        values: Penalty,
        starts: Iterator[int],
        pool: list[int],
        tolerance: float,
        thetas: list[float],
    ) -> Steps[None]:
        """Algorithm 9: FMOPG (Algorithm 10) from each start, for each subset in which nothing dominates it."""
        first_step = np.array([self.initial_step])
        for start in starts:
            first_jacobians = yield from values.jacobians(np.array([start]))
            for subset in objective_subsets(search.f.shape[1]):
                point, front = np.array([start]), values(pool).T[subset]
                if not undominated(values(point)[:, subset], front)[0]:  # Condition (b).
                    continue
                for k in range(self.descent_iterations):
                    jacobians = (yield from values.jacobians(point)) if k else first_jacobians
                    direction, theta = self.directions(search, point, jacobians, subset, first_step)  # Lines 4 and 5.
                    if len(subset) == search.f.shape[1]:
                        thetas.append(float(theta[0]))
                    if theta[0] >= -tolerance:  # Line 3.
                        break
                    test = front_armijo(values, partial(_covers_in, subset, front), self.decrease * theta)
                    point, step = yield from self.line_search(search, point, direction, test, first_step)  # 6, 7.
                    if not step[0]:
                        break
                    pool.append(int(point[0]))  # Line 8.
                    front = np.column_stack([front, values(point)[0, subset]])


def _covers_in(subset: list[int], front: np.ndarray, z: np.ndarray) -> bool:
    return covers(front, z[subset])
