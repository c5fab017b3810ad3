"""Keep the linear algebra on one thread."""

from functools import cache
from typing import Any


@cache
def _thread_pools() -> Any:
    import scipy.optimize  # noqa: F401  (loads SciPy's own BLAS, so that it is limited too)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_thread() -> Any:
    """Small systems solve faster on one thread, and round the same way on any number of cores."""
    return _thread_pools().limit(limits=1, user_api="blas")
