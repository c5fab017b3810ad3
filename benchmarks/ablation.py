"""What each of `auto`'s kinds of step adds: the score on the disguised problems without it."""

from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
from disguise import TUNING, disguised, recording, scores
from paretoscope.analysis import non_dominated
from paretoscope.problems import Problem
from paretoscope.solvers import Search, minimize
from paretoscope.solvers.methods.auto import Auto, Step

LEFT_OUT = ["nothing", "gradient", "model", "fill", "mutation", "crossover", "poll", "restart"]
SEEDS = (1, 2, 3, 4)
BUDGETS = (250, 1000)


def fronts(name: str, left_out: str, seed: int) -> list[np.ndarray]:
    """The front after each budget."""

    class Without(Auto):
        def steps(self, search: Search) -> dict[str, Step]:
            return {kind: step for kind, step in super().steps(search).items() if kind != left_out}

    blackbox, n = disguised(name, 30)
    recorded, values = recording(blackbox)
    minimize(Problem.from_blackbox(recorded, [(0, 1)] * n), Without, max_evaluations=BUDGETS[-1], seed=seed)
    return [f[non_dominated(f)] for f in (np.array(values[:budget]) for budget in BUDGETS)]


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        pending = [[pool.submit(fronts, name, *case) for case in product(LEFT_OUT, SEEDS)] for name in TUNING]
        table = np.array([scores([f for future in row for f in future.result()]) for row in pending])
    for kind, by_seed in zip(LEFT_OUT, table.mean(axis=0).reshape(-1, len(SEEDS), len(BUDGETS)), strict=True):
        means, errors = by_seed.mean(axis=0), by_seed.std(axis=0, ddof=1) / len(SEEDS) ** 0.5
        print(f"without {kind:10}", *map("  at {}: {:.3f} ± {:.3f}".format, BUDGETS, means, errors))
