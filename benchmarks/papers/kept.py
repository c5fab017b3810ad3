"""Runs of a solver on a library problem, whose last lists are kept on disk. Delete the folder to run them again."""

import hashlib
import warnings
from collections.abc import Iterable
from concurrent.futures import Executor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from paretoscope.analysis import non_dominated
from paretoscope.problems import Problem, get_problem, with_noise
from paretoscope.runs.studies.plan import assignments
from paretoscope.solvers import Solver, minimize
from paretoscope.solvers.record.result import final_rows, record_of
from paretoscope.solvers.registry import get_solver

FOLDER = Path(__file__).parents[1] / "out" / "papers"
NOMAD = "nomad"


class Job(NamedTuple):
    problem: str
    solver: str
    budget: int
    seconds: float | None = None
    seed: int = 1
    #: The level of noise, and the size of each objective that it is relative to.
    noise: tuple[float, tuple[float, ...]] | None = None


class Final(NamedTuple):
    """A solver's last list: the objectives without noise, and each point's violation h."""

    f: np.ndarray
    h: np.ndarray

    def front(self, tolerance: float = 0.0) -> np.ndarray:
        f = self.f[self.h <= tolerance]
        return f[non_dominated(f, keep_duplicates=False)]


def problem_of(words: str) -> Problem:
    name, *pairs = words.split(":")
    return get_problem(name, **{key: int(value) for key, value in assignments(pairs).items()})


def _solver_of(words: str) -> Solver:
    key, *pairs = words.split(":")
    return get_solver(key).configured(assignments(pairs))


def _path(job: Job) -> Path:
    """Different words for the same settings share a run."""
    settings = NOMAD if job.solver == NOMAD else (job.solver.partition(":")[0], _solver_of(job.solver).settings())
    return FOLDER / f"{hashlib.sha256(repr(job._replace(solver=settings)).encode()).hexdigest()[:20]}.npz"


def _nomad_points(problem: Problem, budget: int) -> np.ndarray:
    """DMultiMADS with a progressive barrier, from the centre. It has no list to offer, so all its points count."""
    from tools import Trial, nomad

    def values(share: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        point = problem.evaluate(problem.lower + share * (problem.upper - problem.lower))
        return point.f, point.g

    [best] = nomad(Trial(values, len(problem.lower)), [budget])
    return problem.lower + best * (problem.upper - problem.lower)


def _last_list(job: Job, problem: Problem) -> np.ndarray:
    if job.solver == NOMAD:
        return _nomad_points(problem, job.budget)
    if job.noise:
        problem = with_noise(problem, job.noise[0], size=job.noise[1], seed=job.seed)
    solver = _solver_of(job.solver)
    limits = {"max_evaluations": job.budget, "max_seconds": job.seconds, "seed": job.seed}
    result = minimize(problem, solver.key, progress=False, **limits, **solver.settings())
    return record_of(result).x[np.array(final_rows(result), dtype=int)]


def _final(job: Job) -> Final:
    if not (path := _path(job)).exists():
        problem = problem_of(job.problem)
        with warnings.catch_warnings(action="ignore"):
            x = _last_list(job, problem)
            values = problem.model.values(x) if len(x) else None
        f, g = (values.f, values.g) if values else (np.empty((0, len(problem.layout.objectives))), np.empty((0, 0)))
        FOLDER.mkdir(parents=True, exist_ok=True)
        np.savez(unfinished := path.with_suffix(".part.npz"), f=f, h=(np.where(g > 1e-6, g, 0) ** 2).sum(axis=1))
        unfinished.replace(path)
    with np.load(path) as stored:
        return Final(stored["f"], stored["h"])


def finals(pool: Executor, jobs: Iterable[Job]) -> dict[Job, Final]:
    jobs = list(dict.fromkeys(jobs))
    return dict(zip(jobs, pool.map(_final, jobs), strict=True))
