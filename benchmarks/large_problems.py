"""How long `auto` thinks for an evaluation at the limits of a problem's size, beside pymoo's NSGA-II in the same run.

The functions take microseconds, so all processor time is counted.
"""

import time
import warnings
from collections.abc import Callable, Iterator

import numpy as np
from paretoscope.problems import Problem, Variable, get_problem, limits
from paretoscope.solvers import minimize
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize as pymoo_minimize
from pymoo.problems.functional import FunctionalProblem

EVALUATIONS, N, M = 300, limits.VARIABLES, limits.OBJECTIVES


def bowls(n: int, m: int, noise: float = 0) -> Callable[[np.ndarray], np.ndarray]:
    rng = np.random.default_rng(0)
    centres = rng.uniform(0.2, 0.8, (m, n))
    return lambda x: ((x - centres) ** 2).mean(axis=1) * rng.normal(1, noise, m)


def knapsack(n: int) -> Problem:
    value, weight = np.random.default_rng(0).integers(10, 100, (2, 2, n))
    items, room = [Variable(f"item{k}", boolean=True) for k in range(n)], weight.sum(axis=1) / 10
    return Problem(lambda x: -value @ x, items, constraints=lambda x: weight @ x - room)


def problems() -> Iterator[tuple[str, Problem]]:
    for n, m in ((10, 2), (10, M), (200, 2), (N, 2), (N, M)):
        yield f"{n} variables, {m} objectives", Problem(bowls(n, m), [(0, 1)] * n)
        yield "  the same with noise", Problem(bowls(n, m, 0.05), [(0, 1)] * n, noisy=True)
    yield f"a knapsack of {N} items", knapsack(N)
    choices, two = [Variable(f"part{k}", choices=list("abcd")) for k in range(N)], bowls(N, 2)
    yield f"{N} choices among four", Problem(lambda x: two(x / 3), choices)
    yield f"ZDT1 with {N} variables", get_problem("ZDT1", n=N)
    few, rows = bowls(20, 2), np.random.default_rng(0).normal(size=(limits.CONSTRAINTS, 20))
    yield f"{len(rows)} constraints", Problem.from_blackbox(lambda x: (few(x), rows @ (x - 0.5) - 1.5), [(0, 1)] * 20)
    for n in (200, 500, N):
        yield f"ZDT1-g3: {n} variables and cheap constraints", get_problem("ZDT1-g3", n=n)


def pymoo() -> float:
    problem = FunctionalProblem(N, [np.sum, lambda x: (x - 1) @ (x - 1)], xl=0, xu=1)
    start = time.process_time()
    pymoo_minimize(problem, NSGA2(), ("n_eval", 1000), seed=1)
    return time.process_time() - start


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    minimize(knapsack(10), max_evaluations=50, progress=False)
    print(f"pymoo with {N} variables: {(peer := pymoo()):.2f} ms an evaluation")
    for name, problem in problems():
        start = time.process_time()
        made = minimize(problem, max_evaluations=EVALUATIONS, max_seconds=60, progress=False).evaluations
        each = 1000 * (time.process_time() - start) / max(made, 1)
        print(f"{name:48}{each:6.0f} ms, {each / peer:5.0f} times pymoo's, for {made}", flush=True)
