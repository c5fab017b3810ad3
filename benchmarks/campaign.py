"""What experiments by hand lose when they are asked for five at a time, and how long a batch takes to come."""

import time
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from disguise import HELD_OUT, scores
from mixed import MODELS
from paretoscope.solvers import Campaign
from peers import trial_of
from tools import Trial

PROBLEMS, BUDGETS, SEEDS = [*MODELS, "noisy spring", *HELD_OUT[::5]], (30, 100), 5


def results(trial: Trial, batch: pd.DataFrame) -> pd.DataFrame:
    settings = batch.map(lambda cell: float(cell.removeprefix("choice ")) if isinstance(cell, str) else cell)
    m, p = trial.sizes
    names = [f"f{k + 1}" for k in range(m)] + [f"g{k + 1}" for k in range(p)]
    return batch.join(pd.DataFrame([np.concatenate(trial(x)) for x in settings.to_numpy(float)], batch.index, names))


def run(name: str, size: int, seed: int) -> tuple[list[np.ndarray], float]:
    """The front after each budget, and the seconds that a last batch of eight took."""
    warnings.simplefilter("ignore")
    trial, fronts = trial_of(name), []
    campaign = Campaign(trial.problem(), seed=seed)
    for budget in BUDGETS:
        while len(trial.calls) < budget:
            campaign.tell(results(trial, campaign.ask(size)))
        fronts.append(trial.true_values(campaign.result.x))
    start = time.perf_counter()
    campaign.ask(8)
    return fronts, time.perf_counter() - start


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        pending = [
            [pool.submit(run, name, size, seed) for size in (1, 5) for seed in range(SEEDS)] for name in PROBLEMS
        ]
        runs = [[future.result() for future in row] for row in pending]
    table = np.array([scores([f for fronts, _ in row for f in fronts]) for row in runs])
    singly, in_fives = table.reshape(len(PROBLEMS), 2, SEEDS, len(BUDGETS)).swapaxes(0, 1)
    errors = np.sqrt((singly - in_fives).var(axis=1, ddof=1).mean(axis=0) / (SEEDS * len(PROBLEMS)))
    for row in zip(BUDGETS, singly.mean(axis=(0, 1)), in_fives.mean(axis=(0, 1)), errors, strict=True):
        print("at {}: {:.3f} one at a time, {:.3f} in fives, with an error of {:.3f} in the gap".format(*row))
    print(f"eight after {BUDGETS[-1]} results: at most {max(seconds for row in runs for _, seconds in row):.1f} s")
