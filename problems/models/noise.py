"""Additive noise on a problem's objectives, as in section 6.4 of Cocchi et al. (2018)."""

import copy
import hashlib
from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ...analysis import non_dominated
from ..errors import InputError
from ..problem import Problem
from .model import Model
from .output_matching import matched
from .returned_values import Values

#: The attributes of a model that noise leaves as they are.
_OF_RUNNING = ("vectorized", "runs_user_code", "measured", "runs_a_program", "own_folder", "timeout", "retries")
_OF_CONSTRAINTS = ("separate_constraints", "costly_constraints", "screens")


class NoisyModel(Model):
    def __init__(self, problem: Problem, deviation: np.ndarray, seed: int) -> None:
        self._model = model = problem.model
        self._layout = problem.layout
        self._deviation = deviation
        self._seed = seed
        self.costly_part = model.costly_part, deviation, seed
        for name in _OF_RUNNING + _OF_CONSTRAINTS:
            setattr(self, name, getattr(model, name))

    def values(self, x: np.ndarray) -> Values:
        values = self._model.values(x)
        if self._deviation.size > 1:
            values = matched(values, self._layout, lambda _: None)
        # The draw depends on the point alone, so that a run can be repeated and resumed.
        keys = (int.from_bytes(hashlib.blake2b(row.tobytes(), digest_size=8).digest()) for row in x)
        draws = [np.random.default_rng([self._seed, key]).standard_normal(values.f.shape[1]) for key in keys]
        return replace(values, f=values.f + self._deviation * np.array(draws))

    def constraints(self, x: np.ndarray) -> Values:
        return self._model.constraints(x)

    def with_timeout(self, seconds: float) -> Self:
        limited = copy.copy(self)
        limited._model = self._model.with_timeout(seconds)
        return limited


def with_noise(problem: Problem, level: float, *, size: ArrayLike | None = None, seed: int = 0) -> Problem:
    """`problem` with normal noise of variance `level * size` added to each objective.

    `size` is each objective's largest value on a reference front, without its sign. By default that
    is the known front, or the front of a sample for a formula or library problem; else `size` is 1.
    """
    if not level >= 0:
        raise InputError(f"the noise level cannot be negative, but is {level}")
    noisy = copy.copy(problem)
    variance = level * np.abs(_size(problem) if size is None else np.asarray(size, dtype=float))
    noisy.model = NoisyModel(problem, np.sqrt(variance), seed)
    noisy.layout = replace(problem.layout, name=f"{problem.name} with noise {level:g}")
    noisy.origin = None
    noisy.constants = {}
    noisy.uncertain = {name: each for name, each in problem.uncertain.items() if name not in problem.constants}
    return noisy


def _size(problem: Problem) -> np.ndarray:
    if problem.about.front:
        return problem.about.front().max(axis=0)
    if problem.model.runs_user_code or not np.isfinite(problem.upper - problem.lower).all():
        return np.ones(1)
    sample = np.random.default_rng(0).uniform(problem.lower, problem.upper, (2000, len(problem.lower)))
    f = problem.model.values(np.vstack([sample, (problem.lower + problem.upper) / 2])).f
    front = f[non_dominated(f * problem.layout.signs)]
    return front.max(axis=0) if len(front) else np.ones(1)
