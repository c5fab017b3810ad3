"""NSGA-II's operators, on whole populations at once."""

from typing import NamedTuple

import numpy as np
import param

from ...analysis.dominance import crowding_distance, pareto_ranks
from ..search import Search
from .starts import Starting


class Population(NamedTuple):
    ids: np.ndarray
    rank: np.ndarray
    crowding: np.ndarray

    def best(self, size: int) -> "Population":
        """The survivors: by rank, and within the last rank by crowding distance."""
        order = np.lexsort((-self.crowding, self.rank))[:size]
        return Population(self.ids[order], self.rank[order], self.crowding[order])


def ranked(ids: np.ndarray, f: np.ndarray, violation: np.ndarray, size: int) -> Population:
    """Constrained domination: feasible points by Pareto rank, then the others by violation.

    Crowding distances are worked out only for the ranks that reach into the first `size` places.
    """
    feasible = violation == 0
    rank, crowding = np.empty(len(ids), dtype=int), np.zeros(len(ids))
    rank[feasible] = pareto_ranks(f[feasible])
    if not feasible.all():
        rank[~feasible] = len(ids) + np.unique(violation[~feasible], return_inverse=True)[1]
    level = 0
    while size > 0 and (members := (rank == level).nonzero()[0]).size:
        crowding[members] = crowding_distance(f[members])
        size, level = size - len(members), level + 1
    return Population(ids, rank, crowding)


def tournament(rng: np.random.Generator, population: Population, count: int) -> np.ndarray:
    a, b = rng.integers(len(population.ids), size=(2, count))
    rank, crowding = population.rank, population.crowding
    return population.ids[np.where((rank[a] < rank[b]) | ((rank[a] == rank[b]) & (crowding[a] >= crowding[b])), a, b)]


def crossover(
    rng: np.random.Generator,
    a: np.ndarray,
    b: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    index: float,
    chance: float,
) -> np.ndarray:
    """Simulated binary crossover within bounds: two children for each pair of rows."""
    crossing = (rng.random(a.shape) < 0.5) & (rng.random((len(a), 1)) < chance) & (np.abs(a - b) > 1e-14)
    columns = crossing.nonzero()[1]
    small, large = np.minimum(a, b)[crossing], np.maximum(a, b)[crossing]
    gap, draw, swap = large - small, rng.random(len(columns)), rng.random(len(columns)) < 0.5

    def half_spread(room: np.ndarray) -> np.ndarray:
        share = draw * (2 - (1 + 2 * np.maximum(room, 0) / gap) ** -(index + 1))
        return gap / 2 * np.where(share <= 1, share, 1 / (2 - share)) ** (1 / (index + 1))

    below = (small + large) / 2 - half_spread(small - low[columns])
    above = (small + large) / 2 + half_spread(high[columns] - large)
    a, b = a.copy(), b.copy()
    a[crossing], b[crossing] = np.where(swap, above, below), np.where(swap, below, above)
    return np.vstack([a, b]).clip(low, high)


def mutate(
    rng: np.random.Generator, x: np.ndarray, low: np.ndarray, high: np.ndarray, index: float, grain: np.ndarray
) -> None:
    """Polynomial mutation, in place, of one variable in n on average. A discrete one moves at least a notch."""
    rows, columns = (rng.random(x.shape) < min(0.5, 1 / x.shape[1])).nonzero()
    values, draw, width = x[rows, columns], rng.random(len(rows)), (high - low)[columns]
    down = draw < 0.5
    room = np.where(down, values - low[columns], high[columns] - values) / width
    draw = 2 * np.where(down, draw, 1 - draw)
    size = width * (1 - (draw + (1 - draw) * (1 - room) ** (index + 1)) ** (1 / (index + 1)))
    x[rows, columns] += np.where(down, -1, 1) * np.maximum(size, grain[columns])


class Evolving(Starting):
    """The settings and the breeding step of the genetic methods."""

    population_size = param.Integer(default=100, bounds=(4, 100_000), doc="The number N of points that survive.")
    crossover_probability = param.Number(default=0.9, bounds=(0, 1), doc="The chance that two parents are crossed.")
    crossover_index = param.Number(default=20.0, bounds=(0, 1000), doc="Larger keeps children closer to their parents.")
    mutation_index = param.Number(default=20.0, bounds=(0, 1000), doc="Larger makes mutations smaller.")

    def offspring(
        self, search: Search, population: Population, low: np.ndarray, high: np.ndarray, count: int = 0
    ) -> np.ndarray:
        """By default as many children as the population holds, rounded up to keep all workers busy."""
        count = count or -(-self.population_size // search.workers) * search.workers
        a, b = (search.x[tournament(search.rng, population, (count + 1) // 2)] for _ in range(2))
        children = crossover(search.rng, a, b, low, high, self.crossover_index, self.crossover_probability)[:count]
        mutate(search.rng, children, low, high, self.mutation_index, search.space.grain)
        return children


def spread(search: Search, ids: np.ndarray) -> float:
    """The population's standard deviation, averaged over the coordinates."""
    return float(search.x[ids].std(axis=0).mean())
