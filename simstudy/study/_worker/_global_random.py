"""Whether a replicate's outputs depend on a global random generator.

That one has moved proves nothing: scikit-learn draws seeds from NumPy's and then ignores them.
"""

import pickle
import random
import time
from collections.abc import Callable

import numpy as np

_MOST_REPLICATES = 30
_MOST_SECONDS = 0.5


def global_state() -> tuple[bytes, object]:
    return pickle.dumps(np.random.get_state(legacy=False)), random.getstate()


def depends_on_global_state(run: Callable[[int], dict[object, object]], start: int) -> bool:
    """Rerun replicates from two global seeds. A time differs from one seed too, and is ignored."""

    def attempt(replicate: int, seed: int) -> dict[object, object]:
        np.random.seed(seed)
        random.seed(seed)
        return run(replicate)

    numpys, pythons = np.random.get_state(), random.getstate()
    deadline = time.perf_counter() + _MOST_SECONDS
    try:
        endings = []
        for replicate in range(start, start + _MOST_REPLICATES):
            first, again, other = (attempt(replicate, 2 * replicate + k) for k in (0, 0, 1))
            endings.append(global_state())
            moved = [k for k in first | other if first.get(k) == again.get(k) != other.get(k)]
            if moved and any(
                other.get(k) == v
                for k, v in attempt(replicate, 2 * replicate + 1).items()
                if k in moved
            ):
                return True
            if len(endings) > 1 and time.perf_counter() > deadline:
                break
        # Code that sets a global seed of its own gives every replicate the same numbers.
        return len(endings) > 1 and any(a == b for a, b in zip(*endings[:2], strict=True))
    finally:
        np.random.set_state(numpys)
        random.setstate(pythons)
