"""Tests of whether one solver is better than another, and their correction for testing many pairs."""

import numpy as np
from numpy.typing import ArrayLike


def holm(p_values: ArrayLike) -> np.ndarray:
    """Holm's correction of p-values for testing them all at once."""
    p = np.asarray(p_values, dtype=float)
    order = p.argsort()
    corrected = np.empty_like(p)
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(corrected, 1.0)


def rank_test(first: np.ndarray, second: np.ndarray, *, paired: bool) -> float:
    """The two-sided p-value of Wilcoxon's signed-rank test, or of the rank-sum test if not paired."""
    from scipy import stats

    if min(len(first), len(second)) < 2 or np.array_equal(first, second):
        return 1.0
    first, second = (np.nan_to_num(sample, posinf=1e300) for sample in (first, second))
    test = stats.wilcoxon if paired else stats.mannwhitneyu
    return float(np.nan_to_num(np.asarray(test(first, second))[1], nan=1.0))
