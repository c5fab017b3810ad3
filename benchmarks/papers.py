"""Rerun the papers' comparisons; docs/papers.md sets the outcome beside their claims.

python benchmarks/papers.py [--full] [PRESET ...]

The studies are those of `paretoscope compare --preset`, kept in benchmarks/out.
"""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from paretoscope.problems import get_problem, list_problems
from paretoscope.runs.studies.presets import PRESETS
from paretoscope.solvers import minimize

FULL = "--full" in sys.argv


def comparison(preset: str) -> None:
    out, start = Path(__file__).parent / "out" / f"{preset}{'-full' * FULL}", time.monotonic()
    command = [sys.executable, "-P", "-m", "paretoscope.app", "compare", "--preset", preset, "--out", str(out)]
    subprocess.run(command + ["--full"] * FULL, check=True)
    print(f"{preset}: {time.monotonic() - start:.0f} s\n", flush=True)
    if preset == "nsma":
        print(pd.read_csv(out / "results.csv").pivot_table("purity", "problem", "solver").round(2), flush=True)


def single_points() -> None:
    """Section 6.1 of the MOIF paper, which compares points and not fronts."""
    unused = wins = losses = 0
    for problem in map(get_problem, list_problems("bound-100")):
        settings = {"max_evaluations": 20_000, "scale": False, "single_point": True, "start": "center"}
        moif, dms = (minimize(problem, solver, **settings) for solver in ("moif", "dms"))
        ours, theirs = moif.final_list.f[0], dms.final_list.f[0]
        unused += moif.history.line_searches.iloc[-1] == 0
        wins += (ours <= theirs).all() and (ours < theirs).any()
        losses += (theirs <= ours).all() and (theirs < ours).any()
    print(f"Single point: no line search on {unused} of 100; MOIF dominates DMS on {wins}, the reverse on {losses}.")


def critical_points() -> None:
    """The share of the augmented Lagrangian's end points from which no feasible direction lowers all objectives."""
    from scipy.optimize import linprog

    for name in list_problems("lagrangian-14"):
        problem = get_problem(name)
        ends = minimize(problem, "augmented-lagrangian", max_evaluations=30_000, scale=False, starts=30).final_list
        thetas = []
        for x, f, g in zip(ends.x, ends.f, ends.g, strict=True):
            rows = np.nan_to_num(problem.model.jacobian(x)).clip(-1e6, 1e6)
            matrix = np.column_stack([rows, np.append(-np.ones(len(f)), np.zeros(len(g)))])
            box = [*zip(np.maximum(problem.lower - x, -1), np.minimum(problem.upper - x, 1), strict=True), (None, 0)]
            thetas.append(linprog([0] * len(x) + [1], matrix, np.append(0 * f, np.maximum(-g, 0)), bounds=box).fun)
        print(f"{name}: {len(thetas)} feasible front points, {np.mean(np.array(thetas) > -0.02):.0%} with θ > -0.02")


if __name__ == "__main__":
    for chosen in [word for word in sys.argv[1:] if word != "--full"] or [*PRESETS, "points"]:
        if chosen == "points":
            single_points()
            critical_points()
        else:
            comparison(chosen)
