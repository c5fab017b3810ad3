"""Linear algebra that stays quick with many variables, and on one thread."""

from functools import cache
from typing import Any

import numpy as np

#: With more variables, work that is cubic in their number would take too long for each evaluation.
MOST_FOR_DENSE = 200


def sparse_if_it_pays(matrix: np.ndarray) -> Any:
    from scipy.sparse import csr_array

    entries = np.flatnonzero(matrix != 0)
    if len(entries) > matrix.size / 10:
        return matrix
    return csr_array((matrix.flat[entries], np.divmod(entries, matrix.shape[1])), matrix.shape)


def least_squares(matrix: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The shortest x that brings `matrix @ x` closest; for a large matrix, an approximation."""
    if min(matrix.shape) <= MOST_FOR_DENSE:
        return np.linalg.lstsq(matrix, wanted)[0]
    from scipy.sparse.linalg import lsmr

    return lsmr(sparse_if_it_pays(matrix), wanted, maxiter=50)[0]


def squared_distances(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    distances = a @ (-2 * b.T)
    distances += (a * a).sum(axis=1)[:, None]
    distances += (b * b).sum(axis=1)
    return np.maximum(distances, 0, out=distances)


@cache
def _thread_pools() -> Any:
    import scipy.optimize  # noqa: F401  (loads SciPy's own BLAS, so that it is limited too)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_thread() -> Any:
    """Small systems solve faster on one thread, and round the same way on any number of cores."""
    return _thread_pools().limit(limits=1, user_api="blas")
