"""Log-probabilities of intervals, which stand in for log-densities under rounding or truncation.

The likelihood calls this loop by address, so it is compiled only for data that have intervals.
"""

import math
from functools import cache

import numpy as np
from numba import carray, types

from simstudy.gof._basics import Floats, Integers
from simstudy.gof._model._families import BLOCK, ROWS, Model
from simstudy.gof._numerics import (
    INTERVALS,
    c_function,
    call_address,
    exp,
    helper,
    inlined,
    log,
    use_widest_vectors,
)

SHARPNESS_STEP = 1e-4
# In a narrower interval (in standard deviations) the density at the middle is the more accurate.
_NARROW = 1e-3
_UNDERFLOW = 1e-280
_LANES = 8

# Below a family's own rows, `out` has room for four calls of its loops at the intervals' edges,
# seven terms at each edge, six for each pair of edges, the edges, and where each interval starts.
_HERE, _UP, _DOWN, _DENSITY, _TERMS = (ROWS * i for i in range(1, 6))
_PAIRS = _TERMS + 7
_EDGES = _PAIRS + ROWS
_STARTS = _EDGES + 1
INTERVAL_ROWS = _STARTS + 1

_POINTER, _NUMBER, _WHOLE = types.CPointer(types.float64), types.float64, types.int64
_LOOP = types.void(_WHOLE, _WHOLE, _POINTER, _POINTER, _POINTER, _WHOLE, _NUMBER, _NUMBER, _POINTER)


@cache
def loops_with_intervals(model: Model) -> Integers:
    """The model's `loops`, with the address that `log_probability` needs."""
    return np.column_stack([model.loops, [_log_probability.address] * len(model.loops)])


@inlined
def log_probability(
    loops: Integers,
    k: int,
    y: Floats,
    lower: Floats,
    upper: Floats,
    m: float,
    a: float,
    out: Floats,
) -> None:
    """Fill `out` like `log_density`, for the intervals from `lower` to `upper` around `y`.

    `out` has `INTERVAL_ROWS`, and `loops` come from `loops_with_intervals`.
    """
    call_address(loops[k, 2], (loops[k, 0], loops[k, 1], y, lower, upper, y.size, m, a, out))


@helper
def _between_edges(
    density: int, distribution: int, size: int, m: float, a: float, space: Floats
) -> None:
    """Fill the rows of pairs, from each edge to the next; −∞ where the probability underflows."""
    use_widest_vectors()
    work = carray(space, (INTERVAL_ROWS, BLOCK))
    edges = work[_EDGES]
    # Whole vectors, since a loop takes what is left over one by one.
    padded = (size + _LANES - 1) // _LANES * _LANES
    for i in range(size, padded):
        edges[i] = m
    call_address(distribution, (edges, padded, m, a, work[_HERE]))
    call_address(distribution, (edges, padded, m, a + SHARPNESS_STEP, work[_UP]))
    call_address(distribution, (edges, padded, m, a - SHARPNESS_STEP, work[_DOWN]))
    call_address(density, (edges, padded, m, a, work[_DENSITY]))
    # F, 1 − F and F's five derivatives, as in `log_density`.
    for i in range(padded):
        edge, below, above = work[_EDGES, i], work[_HERE, i], work[_HERE + 1, i]
        rise = work[_UP, i] - below, above - work[_UP + 1, i]
        fall = below - work[_DOWN, i], work[_DOWN + 1, i] - above
        slope = rise[0] + fall[0] if below < 0.5 else rise[1] + fall[1]
        bend = rise[0] - fall[0] if below < 0.5 else rise[1] - fall[1]
        height, by_m, by_a = work[_DENSITY, i] - a, work[_DENSITY + 1, i], work[_DENSITY + 2, i]
        finite = abs(edge) < math.inf
        f, felt = exp(height), finite & (height > -700.0)
        work[_TERMS, i] = below if finite else 1.0 if edge > 0 else 0.0
        work[_TERMS + 1, i] = above if finite else 0.0 if edge > 0 else 1.0
        work[_TERMS + 2, i] = -f if felt else 0.0
        work[_TERMS + 3, i] = slope * (0.5 / SHARPNESS_STEP) if finite else 0.0
        work[_TERMS + 4, i] = -f * by_m if felt else 0.0
        work[_TERMS + 5, i] = -f * by_a if felt else 0.0
        work[_TERMS + 6, i] = bend * (1 / SHARPNESS_STEP**2) if finite else 0.0
    for i in range(min(padded, BLOCK - 1)):
        from_below = work[_TERMS, i + 1] - work[_TERMS, i]
        from_above = work[_TERMS + 1, i] - work[_TERMS + 1, i + 1]
        p = from_below if work[_TERMS, i] < 0.5 else from_above
        inverse = 1.0 / (p if p > _UNDERFLOW else 1.0)
        by_m = (work[_TERMS + 2, i + 1] - work[_TERMS + 2, i]) * inverse
        by_a = (work[_TERMS + 3, i + 1] - work[_TERMS + 3, i]) * inverse
        work[_PAIRS, i] = log(p) if p > _UNDERFLOW else -math.inf
        work[_PAIRS + 1, i], work[_PAIRS + 2, i] = by_m, by_a
        work[_PAIRS + 3, i] = (work[_TERMS + 4, i + 1] - work[_TERMS + 4, i]) * inverse - by_m**2
        work[_PAIRS + 4, i] = (
            work[_TERMS + 5, i + 1] - work[_TERMS + 5, i]
        ) * inverse - by_m * by_a
        work[_PAIRS + 5, i] = (work[_TERMS + 6, i + 1] - work[_TERMS + 6, i]) * inverse - by_a**2


@c_function(_LOOP, INTERVALS)
def _log_probability(
    density: int,
    distribution: int,
    y: Floats,
    lower: Floats,
    upper: Floats,
    size: int,
    m: float,
    a: float,
    space: Floats,
) -> None:
    work, narrow, done = carray(space, (INTERVAL_ROWS, BLOCK)), _NARROW * exp(-a), 0
    at_middles = False
    while done < size:
        # An edge that two neighbouring intervals share is worked out once.
        edges, end = 0, done
        while end < size and edges + 2 <= BLOCK:
            work[_EDGES, edges] = lower[end]
            edges += not (end > done and lower[end] == upper[end - 1])
            work[_STARTS, end], work[_EDGES, edges] = edges - 1, upper[end]
            edges, end = edges + 1, end + 1
        _between_edges(density, distribution, edges, m, a, space)
        for i in range(done, end):
            pair = np.uint64(work[_STARTS, i])
            for row in range(ROWS):
                work[row, np.uint64(i)] = work[_PAIRS + row, pair]
            at_middles |= upper[i] - lower[i] < narrow or work[_PAIRS, pair] == -math.inf
        done = end
    if at_middles:
        call_address(density, (y, size, m, a, work[_DENSITY]))
        for i in range(size):
            width = upper[i] - lower[i]
            if width < narrow or work[0, i] == -math.inf:
                for row in range(ROWS):
                    work[row, i] = work[_DENSITY + row, i]
                work[0, i] += log(width) if width < math.inf else 0.0
