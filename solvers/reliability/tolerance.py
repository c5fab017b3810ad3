"""The tolerance test: how often a design meets every constraint when its inputs scatter, and which is to blame."""

from collections.abc import Callable
from numbers import Integral
from typing import Any

import numpy as np

from ...problems import InputError, Problem, limits
from ...problems.uncertainty import read_uncertain
from ..engine.callbacks import Callback
from ..record.checks import Cause, ToleranceTest
from ..record.evaluations import Evaluations
from ..record.options import Options
from .sampling import Sampler, sampler_for

#: A cause is named if it has this share. Its direction is named if failures lie so many deviations to one side.
_NOTICEABLE, _ONE_SIDED = 0.02, 0.1
#: The samples that each fitted coefficient needs, and the most numbers in a fit.
_SAMPLES_PER_TERM, _LARGEST_FIT = 2, 2_000_000


def causes_of(names: list[str], inputs: np.ndarray, margins: np.ndarray, broken: np.ndarray) -> list[Cause]:
    """Each input's share in the variance of the `margins`, weighted by how often each of those is `broken`.

    The shares come from a least-squares fit with a term for each input, and its square if there are enough samples.
    """
    count, width = inputs.shape
    degree = min(2, (count // _SAMPLES_PER_TERM - 1) // width)
    if not broken.any() or (degree < 1 and width > 1):
        return []
    scores = (inputs - inputs.mean(axis=0)) / np.where(np.ptp(inputs, axis=0) > 0, inputs.std(axis=0), 1)
    shares = np.ones(1)
    if width > 1:
        rows = slice(max(_LARGEST_FIT // (degree * width), 4 * width))
        terms = np.stack([scores[rows] ** power for power in range(1, degree + 1)], axis=2)
        terms -= terms.mean(axis=0)
        shares = np.zeros(width)
        fitted = np.linalg.lstsq(terms.reshape(len(terms), -1), margins[rows] - margins[rows].mean(axis=0))[0]
        for coefficients, times in zip(fitted.T, broken.sum(axis=0), strict=True):
            variances = (terms * coefficients.reshape(width, degree)).sum(axis=2).var(axis=0)
            shares += times * variances / (variances.sum() or 1)
    if not shares.any():
        return []
    shares /= shares.sum()
    failing = broken.any(axis=1)
    # The mean of a few failures lies to one side by chance.
    leaning = scores[failing].mean(axis=0) - (scores[~failing].mean(axis=0) if not failing.all() else 0)
    leaning[np.abs(leaning) < max(_ONE_SIDED, 1 / np.sqrt(min(failing.sum(), (~failing).sum()) + 1))] = 0
    return [
        Cause(names[k], float(shares[k]), "high" if leaning[k] > 0 else "low" if leaning[k] < 0 else "")
        for k in (-shares).argsort(kind="stable")
        if shares[k] >= _NOTICEABLE
    ]


def tolerance_test(sampler: Sampler, row: int, x: np.ndarray, count: int) -> ToleranceTest:
    """Test the design `x`, which has this `row` in its run."""
    scattering, layout = sampler.scattering, sampler.scattering.layout
    points = scattering.points(x, scattering.shares(count, seed=0))
    y = sampler(points)
    worked = ~np.isnan(y).any(axis=1)
    if not worked.any():
        raise InputError(f"every sample failed: {sampler.last_failure}")
    objectives, constraints = np.split(y[worked], [len(layout.objectives)], axis=1)
    broken = sampler.excess(y[worked]) > 0
    ever = broken.any(axis=0)
    times = dict(zip((each.name for each in layout.all_constraints), broken.sum(axis=0).tolist(), strict=True))
    inputs = points[worked][:, scattering.columns]
    return ToleranceTest(
        row,
        scattering.in_words(),
        samples=count,
        passed=int((~broken.any(axis=1)).sum()),
        failed=int((~worked).sum()),
        beyond_bounds=int(scattering.beyond_bounds(points[~worked]).any(axis=(0, 2)).sum()),
        quantiles=list(map(tuple, np.quantile(objectives, [0.05, 0.5, 0.95], axis=0).T.tolist())),
        broken={name: count for name, count in times.items() if count},
        causes=causes_of(list(scattering.scatter), inputs, constraints[:, ever], broken[:, ever]),
        seconds=sampler.seconds,
    )


def run_tolerance_test(
    make_problem: Callable[[], Problem], options: Options, record: Evaluations, row: int, samples: Any, uncertain: Any
) -> ToleranceTest:
    """What `Result.tolerance_test` does."""
    if not isinstance(samples, Integral) or not 2 <= int(samples) <= limits.SAMPLES:
        raise InputError(f"samples must be a whole number from 2 to {limits.SAMPLES:,}, not {samples!r:.40}")
    problem = make_problem()
    scatter = problem.uncertain
    if uncertain is not None:
        scatter = read_uncertain(uncertain, record.layout.variables, problem.constants)
    if not scatter:
        example = f'uncertain={{"{record.layout.variables[0].name}": "2 %"}}'
        raise InputError(f"this problem has no uncertain inputs: name them here or in the problem, as in {example}")
    with sampler_for(problem, record, scatter, options, Callback()) as sampler:
        return tolerance_test(sampler, row, record.x[row], int(samples))
