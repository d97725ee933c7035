"""One thread for each numerical library, since the study has a worker on each core."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from threadpoolctl import threadpool_limits

ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "BLIS_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMEXPR_NUM_THREADS",
        "NUMBA_NUM_THREADS",
    ),
    "1",
)


@contextmanager
def one_thread() -> Iterator[None]:
    """Hold the loaded BLAS, OpenMP and Numba to one thread."""
    with ExitStack() as stack:
        numba: Any = sys.modules.get("numba")
        if numba and numba.config.NUMBA_NUM_THREADS > 1:
            restore: Callable[[int], None] = numba.set_num_threads
            stack.callback(restore, numba.get_num_threads())
            numba.set_num_threads(1)
        stack.enter_context(threadpool_limits(1))
        yield
