"""What each of `auto`'s kinds of step adds: the score on the disguised problems without it."""

from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
from disguise import TUNING, disguised, scores
from paretoscope.problems import Problem
from paretoscope.solvers import Search, minimize
from paretoscope.solvers.methods.auto import Auto, Step

LEFT_OUT = ["nothing", "gradient", "model", "fill", "mutation", "crossover", "poll", "restart"]
SEEDS = (1, 2, 3, 4)


def front(name: str, left_out: str, seed: int) -> np.ndarray:
    class Without(Auto):
        def steps(self, search: Search) -> dict[str, Step]:
            return {kind: step for kind, step in super().steps(search).items() if kind != left_out}

    blackbox, n = disguised(name)
    return minimize(Problem.from_blackbox(blackbox, [(0, 1)] * n), Without, max_evaluations=1000, seed=seed).f


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        pending = [[pool.submit(front, name, *case) for case in product(LEFT_OUT, SEEDS)] for name in TUNING]
        table = np.array([scores([future.result() for future in row]) for row in pending])
    by_seed = table.reshape(len(TUNING), -1, len(SEEDS)).mean(axis=0)
    for kind, means in zip(LEFT_OUT, by_seed, strict=True):
        print(f"without {kind:10} {means.mean():.3f} ± {means.std(ddof=1) / len(SEEDS) ** 0.5:.3f}")
