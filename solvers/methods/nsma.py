"""The non-dominated sorting memetic algorithm (Lapucci, Mansueto and Schoen, 2023)."""

from collections.abc import Iterator
from itertools import count

import numpy as np
import param

from ..parts import penalty
from ..parts.descent import objective_subsets, undominated
from ..parts.genetics import Evolving, Population, ranked, spread
from ..parts.line_search import Descending, front_armijo
from ..requests import Steps, together
from ..search import Search
from ..solver import fraction, positive


class Nsma(Evolving, Descending):
    key = "nsma"
    title = "Non-dominated sorting memetic algorithm"
    paper = "Lapucci, Mansueto and Schoen, 2023"
    summary = "NSGA-II whose best points are refined by gradient descent; for smooth problems with many variables."
    constraint_handling = penalty.DESCRIPTION
    step_meaning = "Population spread"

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
        values = penalty.Penalty(search, int(ids[0]))

        def metrics(ids: np.ndarray) -> Population:
            return ranked(ids, values(ids), np.isinf(search.violation[ids]), size)

        population = metrics(ids).best(size)
        search.final_list = lambda: population.ids
        for generation in count():
            children = self.offspring(search, population, *self.surrogate_bounds(search, population.ids))
            joined = metrics(np.union1d(population.ids, (yield from search.evaluate(children, "offspring"))))
            population, note, measures = joined.best(size), "A generation was bred within the surrogate bounds.", {}
            if generation % self.descent_every == 0:
                # Algorithms 8 and 9: only the least crowded points of the first rank are refined.
                finite = joined.crowding[(joined.rank == 0) & np.isfinite(joined.crowding)]
                threshold = np.quantile(finite, self.quantile) if len(finite) else np.inf
                chosen = (population.rank == 0) & ((population.crowding >= threshold) | ((joined.rank == 0).sum() == 1))
                pool, thetas, starts = population.ids.tolist(), [], iter(population.ids[chosen].tolist())
                yield from together(
                    [self._refine(search, values, starts, pool, tolerance, thetas) for _ in range(search.workers)]
                )
                note += f" Descent from {chosen.sum()} isolated points added {len(pool) - len(population.ids)} more."
                population, measures = metrics(np.unique(pool)).best(size), {"stationarity": -min(thetas, default=0.0)}
                tolerance = max(tolerance * self.tolerance_factor, self.stationarity)
            search.report(note, spread(search, population.ids), population.ids, **measures)

    def surrogate_bounds(self, search: Search, ids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Algorithm 7: breed near the population, however wide the box is."""
        margin, x = self.margin / (100 if self.scale else 1), search.x[ids]
        return np.maximum(search.lower, x.min(axis=0) - margin), np.minimum(search.upper, x.max(axis=0) + margin)

    def _refine(
        self,
        search: Search,
        values: penalty.Penalty,
        starts: Iterator[int],
        pool: list[int],
        tolerance: float,
        thetas: list[float],
    ) -> Steps[None]:
        """FMOPG (Algorithm 10) from each start, for each subset in which nothing dominates it."""
        for start in starts:
            first_gradients = yield from values.jacobian(start)
            for subset in objective_subsets(search.f.shape[1]):
                front = values(pool).T[subset]
                if not undominated(values(start)[subset], front):
                    continue
                point = start
                for _ in range(self.descent_iterations):
                    gradients = first_gradients if point == start else (yield from values.jacobian(point))
                    direction, theta = self.direction(search, point, gradients[subset])
                    if len(subset) == len(gradients):
                        thetas.append(theta)
                    test = front_armijo(values, subset, front, theta, self.decrease)
                    if theta >= -tolerance or not (
                        found := (yield from self.line_search(search, point, direction, test))
                    ):
                        break
                    point = found[0]
                    pool.append(point)
                    front = np.column_stack([front, values(point)[subset]])
