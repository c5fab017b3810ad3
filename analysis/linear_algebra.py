"""Keep the linear algebra on one thread."""

from functools import cache
from typing import Any

import numpy as np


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
