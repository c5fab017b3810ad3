"""What each of `auto`'s kinds of step adds: the loss of score on the disguised problems without it.

The local kinds are measured without the process step, as they work on formulas and late in any run.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from disguise import TUNING, disguised, scores
from paretoscope.problems import Problem
from paretoscope.solvers import Search, minimize
from paretoscope.solvers.methods.auto import Auto, Step
from tools import Trial

MOST_VARIABLES = 30


class Ablation(NamedTuple):
    kinds: list[str]
    always_without: list[str]
    budgets: list[int]
    seeds: int


PARTS = {
    "process": Ablation(["process"], [], [30, 100], 10),
    "local": Ablation(
        ["model", "mutation", "gradient", "crossover", "fill", "poll", "restart"], ["process"], [100, 300, 1000], 10
    ),
}


def fronts(name: str, left_out: list[str], budgets: list[int], seed: int) -> list[np.ndarray]:
    """The front after each budget."""

    class Without(Auto):
        def steps(self, search: Search) -> dict[str, Step]:
            return {kind: step for kind, step in super().steps(search).items() if kind not in left_out}

    trial = Trial(*disguised(name, MOST_VARIABLES))
    problem = Problem.from_blackbox(trial, [(0, 1)] * trial.n)
    minimize(problem, Without, max_evaluations=budgets[-1], seed=seed, progress=False)
    return [trial.true_values(x) for x in trial.seen_best(budgets)]


def report(kinds: list[str], always_without: list[str], budgets: list[int], seeds: int) -> None:
    cases = [([kind, *always_without], budgets, seed) for kind in ["nothing", *kinds] for seed in range(seeds)]
    with ProcessPoolExecutor() as pool:
        pending = [[pool.submit(fronts, name, *case) for case in cases] for name in TUNING]
        table = np.array([scores([f for future in row for f in future.result()]) for row in pending])
    whole, *others = table.reshape(len(TUNING), -1, seeds, len(budgets)).swapaxes(0, 1)
    print(f"{'with all':18}", *map("  at {}: {:.3f}".format, budgets, whole.mean(axis=(0, 1))))
    for kind, without in zip(kinds, others, strict=True):
        losses = whole - without
        errors = np.sqrt(losses.var(axis=1, ddof=1).mean(axis=0) / (seeds * len(TUNING)))
        print(
            f"without {kind:10}", *map("  at {}: {:+.3f} ± {:.3f}".format, budgets, -losses.mean(axis=(0, 1)), errors)
        )


if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        report(*PARTS[part])
