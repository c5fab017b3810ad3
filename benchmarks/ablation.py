"""What each of `auto`'s kinds of step adds: the loss of score without it.

The local kinds are measured without the process step, as they work on formulas and late in any run.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from disguise import TUNING, disguised, scores
from paretoscope.problems import get_problem
from paretoscope.solvers import Search, minimize
from paretoscope.solvers.methods.auto import Auto, Step
from tools import Trial

MOST_VARIABLES = 30
#: As they are, with what the disguise hides: optima on bounds, many active constraints, kinks and needles.
PLAIN = [
    *("ZDT1", "ZDT4", "ZDT6", "Kursawe", "FES1", "QV1", "MOP2", "DTLZ2", "ZDT1-g1", "ZDT2-g3"),
    *("FES1-g4", "OKA2-g5", "TKLY1-g1", "QV1-g1", "RE37", "CRE21", "CRE22", "CRE31", "OSY", "TNK"),
]
#: Where the other kinds stay in a poor basin, which is what a restart is for.
STUCK = ["OKA2", "OKA2-g5", "TKLY1", "QV1"]


class Ablation(NamedTuple):
    problems: list[str]
    kinds: list[str]
    always_without: list[str]
    budgets: list[int]
    seeds: int


PARTS = {
    "process": Ablation(TUNING, ["process"], [], [30, 100], 10),
    "local": Ablation(TUNING + PLAIN, ["model", "mutation", "gradient"], ["process"], [200, 500], 5),
    "longer": Ablation(TUNING, ["mutation"], ["process"], [300, 1000], 10),
    "late": Ablation(STUCK, ["restart"], ["process"], [1500, 5000], 10),
}


def trial_of(name: str) -> Trial:
    if name in TUNING:
        return Trial(*disguised(name, MOST_VARIABLES))
    problem = get_problem(name)

    def blackbox(u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values = problem.model.values((problem.lower + u * (problem.upper - problem.lower))[None])
        return values.f[0], values.g[0]

    return Trial(blackbox, len(problem.lower))


def fronts(name: str, left_out: list[str], budgets: list[int], seed: int) -> list[np.ndarray]:
    """The front after each budget."""

    class Without(Auto):
        def steps(self, search: Search) -> dict[str, Step]:
            return {kind: step for kind, step in super().steps(search).items() if kind not in left_out}

    warnings.simplefilter("ignore")
    trial = trial_of(name)
    minimize(trial.problem(), Without, max_evaluations=budgets[-1], seed=seed, progress=False)
    return [trial.true_values(x) for x in trial.seen_best(budgets)]


def report(problems: list[str], kinds: list[str], always_without: list[str], budgets: list[int], seeds: int) -> None:
    cases = [([kind, *always_without], budgets, seed) for kind in ["nothing", *kinds] for seed in range(seeds)]
    with ProcessPoolExecutor() as pool:
        pending = [[pool.submit(fronts, name, *case) for case in cases] for name in problems]
        table = np.array([scores([f for future in row for f in future.result()]) for row in pending])
    whole, *others = table.reshape(len(problems), -1, seeds, len(budgets)).swapaxes(0, 1)
    print(f"{'with all':18}", *map("  at {}: {:.3f}".format, budgets, whole.mean(axis=(0, 1))))
    for kind, without in zip(kinds, others, strict=True):
        losses = whole - without
        errors = np.sqrt(losses.var(axis=1, ddof=1).mean(axis=0) / (seeds * len(problems)))
        print(
            f"without {kind:10}", *map("  at {}: {:+.3f} ± {:.3f}".format, budgets, -losses.mean(axis=(0, 1)), errors)
        )
        last = losses[:, :, -1].mean(axis=1)
        print("  most on", *(f"{problems[k]} {-last[k]:+.2f}" for k in (-last).argsort()[:3]), flush=True)


if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        report(*PARTS[part])
