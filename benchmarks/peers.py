"""`auto` against pymoo, Optuna and NOMAD, on disguised problems that it was not designed on.

Every tool sees the same black box, runs with its defaults, and is scored from our record of its
calls. It writes docs/peers.png.
"""

import os
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from disguise import HELD_OUT, BlackBox, disguised, recording, scores
from matplotlib.figure import Figure
from paretoscope.analysis import non_dominated
from paretoscope.problems import Problem, get_problem
from paretoscope.solvers import minimize

BUDGETS = [25, 50, 100, 200, 350, 500]
Sizes = tuple[int, int, int]


def auto(blackbox: BlackBox, sizes: Sizes) -> None:
    minimize(Problem.from_blackbox(blackbox, [(0, 1)] * sizes[0]), max_evaluations=BUDGETS[-1])


def pymoo(blackbox: BlackBox, sizes: Sizes) -> None:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.optimize import minimize as run

    class Wrapped(ElementwiseProblem):
        def _evaluate(self, x: np.ndarray, out: dict[str, Any]) -> None:
            out["F"], out["G"] = blackbox(x)

    run(
        Wrapped(n_var=sizes[0], n_obj=sizes[1], n_ieq_constr=sizes[2], xl=0, xu=1),
        NSGA2(pop_size=20),
        ("n_eval", BUDGETS[-1]),
        seed=1,
    )


def optuna(blackbox: BlackBox, sizes: Sizes) -> None:
    import optuna

    def objective(trial: Any) -> list[float]:
        f, g = blackbox(np.array([trial.suggest_float(f"x{k}", 0, 1) for k in range(sizes[0])]))
        trial.set_user_attr("g", g.tolist())
        return f.tolist()

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.TPESampler(
        seed=1, constraints_func=(lambda trial: trial.user_attrs["g"]) if sizes[2] else None
    )
    optuna.create_study(directions=["minimize"] * sizes[1], sampler=sampler).optimize(objective, BUDGETS[-1])


def nomad(blackbox: BlackBox, sizes: Sizes) -> None:
    import PyNomad

    n, m, p = sizes

    def evaluate(point: Any) -> int:
        values = np.concatenate(blackbox(np.array([point.get_coord(k) for k in range(n)])))
        point.setBBO(" ".join(map(str, values)).encode())
        return 1

    settings = [f"BB_OUTPUT_TYPE{' OBJ' * m}{' PB' * p}", f"MAX_BB_EVAL {BUDGETS[-1]}", "DISPLAY_DEGREE 0"]
    PyNomad.optimize(
        evaluate, [0.5] * n, [0.0] * n, [1.0] * n, [*settings, "DMULTIMADS_OPTIMIZATION yes", "DIRECTION_TYPE ORTHO 2N"]
    )


TOOLS: dict[str, Callable[[BlackBox, Sizes], None]] = {
    "Paretoscope auto": auto,
    "NOMAD DMultiMads": nomad,
    "Optuna TPE": optuna,
    "pymoo NSGA-II (20)": pymoo,
}


def measure(tool: str, name: str) -> tuple[list[np.ndarray], float]:
    """The front after each budget, and the milliseconds per evaluation."""
    warnings.simplefilter("ignore")
    blackbox, n = disguised(name)
    recorded, values = recording(blackbox)
    start = time.perf_counter()
    TOOLS[tool](recorded, (n, len(get_problem(name).layout.objectives), len(blackbox(np.zeros(n))[1])))
    fronts = [f[non_dominated(f)] for f in (np.array(values[:budget]) for budget in BUDGETS)]
    return fronts, 1e3 * (time.perf_counter() - start) / len(values)


if __name__ == "__main__":
    os.environ["OMP_NUM_THREADS"] = "1"
    with ProcessPoolExecutor() as pool:
        pending = [[pool.submit(measure, tool, name) for tool in TOOLS] for name in HELD_OUT]
        runs = [[future.result() for future in row] for row in pending]
    table = np.array([scores([f for fronts, _ in row for f in fronts]).reshape(len(TOOLS), -1) for row in runs])
    figure = Figure((6.4, 3.6), layout="constrained")
    axes = figure.subplots()
    print(f"{'evaluations':20}", *(f"{budget:5}" for budget in BUDGETS))
    for k, (tool, colour, marker) in enumerate(
        zip(TOOLS, ("#0072b2", "#d55e00", "#009e73", "#cc79a7"), "osD^", strict=True)
    ):
        means, wins = table[:, k].mean(axis=0), (table[:, :, -1].argmax(axis=1) == k).sum()
        print(
            f"{tool:20}",
            *(f"{mean:.3f}" for mean in means),
            f"best on {wins}, {np.median([row[k][1] for row in runs]):.1f} ms",
        )
        axes.plot(BUDGETS, means, color=colour, marker=marker, label=tool)
    print("auto is not best on", [name for name, row in zip(HELD_OUT, table, strict=True) if row[:, -1].argmax()])
    axes.set(xlabel="evaluations", ylabel="hypervolume, as a share of the best found", ylim=(0, 1))
    axes.legend(loc="lower right")
    axes.grid(alpha=0.3)
    figure.savefig(Path(__file__).parent.parent / "docs/peers.png", dpi=110)
