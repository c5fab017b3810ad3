"""`auto` against Optuna, NOMAD and pymoo, on problems that it was not designed on.

Every tool sees the same black box, and is scored by the values without noise of the points that it recommends.
It writes docs/peers.png.
"""

import os
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from itertools import chain
from pathlib import Path

import numpy as np
from disguise import HELD_OUT, disguised, scores
from matplotlib.figure import Figure
from mixed import MODELS
from tools import TOOLS, Trial

BUDGETS = [30, 50, 100, 200, 500]
NOISE = 0.08
#: Of each model with choices. They are few, and much depends on which choice a tool happens to try first.
SEEDS = 4
GROUPS = {
    "disguised test problems": HELD_OUT,
    "with named choices": list(MODELS),
    "with choices and noise": [f"noisy {name}" for name in MODELS],
}
#: A score within this of the best counts as level with it.
LEVEL = 0.01
LOOKS = (("#0072b2", "o"), ("#e69f00", "v"), ("#009e73", "D"), ("#d55e00", "s"), ("#cc79a7", "^"))
#: The front after each budget, which is empty beyond the tool's last, and the milliseconds per evaluation.
Run = tuple[list[np.ndarray], float]
#: By tool, problem and seed.
Runs = dict[tuple[str, str, int], Run]


def seeds_of(name: str) -> range:
    return range(1, 2 if name in HELD_OUT else SEEDS + 1)


def trial_of(name: str, seed: int = 1) -> Trial:
    if name in HELD_OUT:
        return Trial(*disguised(name), seed=seed)
    model, choices, numbers = MODELS[name.removeprefix("noisy ")]
    return Trial(model, len(choices) + numbers, choices, NOISE if name.startswith("noisy ") else 0.0, seed)


def measure(tool: str, name: str, seed: int) -> Run:
    warnings.simplefilter("ignore")
    (run, most), trial, start = TOOLS[tool], trial_of(name, seed), time.process_time()
    recommended = run(trial, [budget for budget in BUDGETS if budget <= most])
    milliseconds = 1e3 * (time.process_time() - start) / len(trial.calls)
    recommended += [np.empty(0)] * (len(BUDGETS) - len(recommended))
    return list(map(trial.true_values, recommended)), milliseconds


def table_of(names: list[str], runs: Runs) -> np.ndarray:
    """The mean scores by problem, tool and budget; NaN where a tool was not run."""
    fronts = [[f for seed in seeds_of(name) for tool in TOOLS for f in runs[tool, name, seed][0]] for name in names]
    table = np.array(list(map(scores, fronts)))
    was_run = np.array([[budget <= most for budget in BUDGETS] for _, most in TOOLS.values()])
    return np.where(was_run, table.reshape(len(names), -1, *was_run.shape).mean(axis=1), np.nan)


def report(runs: Runs) -> None:
    figure = Figure((9.6, 3.4), layout="constrained")
    panels = figure.subplots(1, len(GROUPS), sharey=True)
    for axes, (group, names) in zip(panels, GROUPS.items(), strict=True):
        table = table_of(names, runs)
        print(f"{group:26}", *(f"{budget:5}" for budget in BUDGETS))
        for tool, means, (colour, marker) in zip(TOOLS, table.mean(axis=0), LOOKS, strict=True):
            milliseconds = np.median([runs[tool, name, 1][1] for name in names])
            print(f"{tool:26}", *(f"{mean:.3f}" for mean in means), f"{milliseconds:.1f} ms")
            axes.plot(BUDGETS, means, color=colour, marker=marker, label=tool)
        for budget, behind in zip(BUDGETS, (table[:, 0] < np.nanmax(table, axis=1) - LEVEL).T, strict=True):
            print(f"at {budget}, auto is behind on {behind.sum()} of {len(names)}:", *np.array(names)[behind])
        axes.set(title=f"{len(names)} {group}", xlabel="evaluations", xscale="log", ylim=(0, 1.03))
        axes.set_xticks(BUDGETS, map(str, BUDGETS))
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("share of the best hypervolume")
    figure.legend(handles=panels[0].lines, loc="outside lower center", ncols=len(TOOLS), frameon=False)
    figure.savefig(Path(__file__).parent.parent / "docs/peers.png", dpi=110)


if __name__ == "__main__":
    os.environ["OMP_NUM_THREADS"] = "1"
    cases = [(tool, name, seed) for name in chain(*GROUPS.values()) for seed in seeds_of(name) for tool in TOOLS]
    with ProcessPoolExecutor() as pool:
        report(dict(zip(cases, pool.map(measure, *zip(*cases, strict=True)), strict=True)))
