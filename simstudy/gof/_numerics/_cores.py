"""How many cores the engine may use."""

import numba

from simstudy._cores import granted_cores


def cores() -> int:
    """Those granted, up to Numba's number of threads, which a study's worker holds to one."""
    try:
        numba.threading_layer()
    except ValueError:
        # Nobody has called `set_num_threads`, and asking would start a pool of threads.
        threads = int(numba.config.NUMBA_NUM_THREADS)
    else:
        threads = int(numba.get_num_threads())
    return min(threads, granted_cores()) if threads > 1 else 1
