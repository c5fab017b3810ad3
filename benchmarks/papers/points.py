"""The experiments that judge single points: MOIF's section 6.1, and the augmented Lagrangian's section 5."""

import warnings
from concurrent.futures import Executor

import numpy as np
from paretoscope.problems import Problem, get_problem, list_problems
from paretoscope.runs.studies.presets import PRESETS
from paretoscope.solvers import minimize
from paretoscope.solvers.record.result import final_rows, record_of
from scipy.optimize import linprog

from .kept import problem_of

_STARTS = 10
#: Not in the paper, whose fronts mostly lie inside the feasible region. These lie on its edge.
_ON_THE_EDGE = ["TNK", "OSY", "MOP2-g3", "SK2-g2", "Kursawe-g1"]
#: An end point counts as Pareto critical above this θ, and a constraint as active within that of its limit.
_CRITICAL, _ACTIVE = -0.02, 1e-3


def _single_point(name: str) -> tuple[bool, bool, bool]:
    settings = {"max_evaluations": 20_000, "as_published": True, "single_point": True, "start": "center"}
    moif, dms = (minimize(get_problem(name), solver, progress=False, **settings) for solver in ("moif", "dms"))
    ours, theirs = moif.final_list.f[0], dms.final_list.f[0]
    no_worse, no_better = (ours <= theirs).all(), (theirs <= ours).all()
    return moif.history.line_searches.iloc[-1] == 0, no_worse and not no_better, no_better and not no_worse


def single_points(pool: Executor) -> None:
    unused, wins, losses = np.array(list(pool.map(_single_point, list_problems("bound-100")))).T
    print(
        f"Single point: no line search succeeds on {unused.sum()} of {len(unused)}. On the others MOIF dominates DMS "
        f"on {wins[~unused].sum()}, the reverse on {losses[~unused].sum()}; on those, "
        f"{wins[unused].sum()} and {losses[unused].sum()}."
    )


def _without_bounds(problem: Problem) -> Problem:
    """The paper's form: the 2n bounds are constraints, which need multipliers like any other."""
    model, n, m = problem.model, len(problem.lower), len(problem.layout.objectives)
    return Problem(
        lambda x: model.values(x).f,
        [(None, None)] * n,
        lambda x: np.hstack([model.values(x).g, problem.lower - x, x - problem.upper]),
        jacobian=lambda x: model.jacobian(x)[:m],
        constraint_jacobian=lambda x: np.vstack([model.jacobian(x)[m:], -np.eye(n), np.eye(n)]),
        start=np.random.default_rng(0).uniform(problem.lower, problem.upper, (_STARTS, n)),
        vectorized=True,
    )


def _theta(problem: Problem, x: np.ndarray) -> float:
    """The slope of the steepest feasible direction, by a linear programme that the solver does not use."""
    x = x.clip(problem.lower, problem.upper)
    point, rows = problem.evaluate(x), np.nan_to_num(problem.model.jacobian(x)).clip(-1e6, 1e6)
    matrix = np.column_stack([rows, np.append(-np.ones(len(point.f)), np.zeros(len(point.g)))])
    box = [*zip(np.maximum(problem.lower - x, -1), np.minimum(problem.upper - x, 1), strict=True), (None, 0)]
    return linprog([0] * len(x) + [1], matrix, np.append(0 * point.f, np.maximum(-point.g, 0)), bounds=box).fun


def _ends(problem: Problem, **settings: float) -> str:
    with warnings.catch_warnings(action="ignore"):
        free = _without_bounds(problem)
        result = minimize(
            free, "augmented-lagrangian", max_evaluations=30_000, as_published=True, start="given", **settings
        )
        record, rows = record_of(result), np.array(final_rows(result), dtype=int)
        feasible = rows[record.violation[rows] == 0]
        critical = sum(_theta(problem, x) > _CRITICAL for x in record.x[feasible])
    active = (record.y[feasible, len(problem.layout.objectives) :] > -_ACTIVE).any(axis=1).sum()
    return (
        f"{len(rows)} ended, {len(feasible)} feasible, {critical} critical, {active} at a limit, "
        f"τ {result.history.penalty.max():.0e}, {result.evaluations} evaluations"
    )


def _with_and_without(name: str) -> str:
    problem = problem_of(name)
    return f"{name}: {_ends(problem)} | without multipliers: {_ends(problem, max_multiplier=1e-300)}"


def multipliers(pool: Executor) -> None:
    names = [*_ON_THE_EDGE, *PRESETS["lagrangian"].problems, *PRESETS["lagrangian-sizes"].problems]
    for line in pool.map(_with_and_without, names):
        print(line, flush=True)
