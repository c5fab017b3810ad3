"""What each of `auto`'s kinds of step adds: the score on the disguised problems without it."""

from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
from held_out import NAMES, disguised, scores
from paretoscope.problems import Problem
from paretoscope.solvers import Search, minimize
from paretoscope.solvers.methods.auto import Auto, Step

LEFT_OUT = ["nothing", "gradient", "model", "fill", "mutation", "crossover", "poll", "restart"]
SEEDS = (1, 2, 3)


def front(name: str, left_out: str, seed: int) -> np.ndarray:
    class Without(Auto):
        def steps(self, search: Search) -> dict[str, Step]:
            return {kind: step for kind, step in super().steps(search).items() if kind != left_out}

    blackbox, n = disguised(name)
    return minimize(Problem.from_blackbox(blackbox, [(0, 1)] * n), Without, max_evaluations=1000, seed=seed).f


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        pending = [[pool.submit(front, name, *case) for case in product(LEFT_OUT, SEEDS)] for name in NAMES]
        table = np.array([scores([future.result() for future in row]) for row in pending])
    for kind, mean in zip(LEFT_OUT, table.reshape(len(NAMES), -1, len(SEEDS)).mean(axis=(0, 2)), strict=True):
        print(f"without {kind:10} {mean:.3f}")
