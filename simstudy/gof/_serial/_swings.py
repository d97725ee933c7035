"""The slow swings of a series' empirical distribution function.

Weight each value by a slow cosine of its place in time, and the sum varies by chance about as much
as the plain sum does, whatever the dependence; but no misfit shows in it, since the cosine sums to
zero. So each cosine gives a copy of the empirical process as it would be if the model were true.
"""

import math
from functools import lru_cache

import numpy as np

from simstudy.gof._basics import Floats

# More would reach into swings that a long memory has already damped, and fewer would lose power.
COSINES = 24
_BLOCKS = 10 * COSINES
_VALUES_FOR_A_COSINE = 3


def swings(series: Floats, edges: Floats, below: Floats) -> Floats:
    """√n·(Fₙ − F) at the edges, where F is `below`; and under it, a row for each cosine."""
    sizes, weights = _cosines(series.size)
    cells = edges.searchsorted(series)
    cells += np.repeat(np.arange(sizes.size) * (edges.size + 1), sizes.astype(np.intp))
    counts = np.bincount(cells, minlength=sizes.size * (edges.size + 1))
    sums: Floats = (weights @ counts.reshape(sizes.size, -1).astype(float))[:, :-1].cumsum(axis=1)
    sums[0] -= math.sqrt(series.size) * below
    return sums


@lru_cache(maxsize=8)
def _cosines(n: int) -> tuple[Floats, Floats]:
    """The sizes of some blocks of time, and weights for them that are orthonormal over values."""
    ends = np.linspace(0, n, min(n, _BLOCKS) + 1).round()
    sizes, middles = np.diff(ends), (ends[1:] + ends[:-1]) / (2 * n)
    orders, roots = np.arange(min(COSINES, n // _VALUES_FOR_A_COSINE) + 1), np.sqrt(sizes)[:, None]
    basis, _ = np.linalg.qr(np.cos(math.pi * np.outer(middles, orders)) * roots)
    return sizes, (basis * np.sign(basis[0]) / roots).T.copy()
