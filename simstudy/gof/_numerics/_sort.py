"""Sorting in linear time. NumPy's sort, on some processors, takes longer than the whole fit."""

import math

import numpy as np

from simstudy.gof._basics import Floats
from simstudy.gof._numerics._compile import READ_ONLY, VECTOR, entry_point, helper, lean

# Past this size the scattered writes miss the cache.
_LARGEST = 2**20
_CELLS = 256
_SAMPLED = 4096
_SWEEPS = 3


def sort(values: Floats) -> Floats:
    """A sorted copy, as from `np.sort`, which gets whatever does not spread out well."""
    if 64 <= values.size <= _LARGEST:
        ordered = np.empty(values.size)
        if _spread_out(np.ascontiguousarray(values), ordered):
            return ordered
    return np.sort(values)


@helper
def _guess_ranks(position: Floats, low: float, high: float) -> Floats:
    """Ranks that never fall as the position rises, from a histogram of part of the sample."""
    n = position.size
    cells, stride = min(_CELLS, n // 8), 1 + n // _SAMPLED
    scale, starts = (cells - 0.001) / (high - low), np.zeros(_CELLS + 1)
    for i in range(0, n, stride):
        starts[np.uint32((position[i] - low) * scale) + np.uint32(1)] += 1.0
    for cell in range(cells):
        starts[cell + 1] = starts[cell] + starts[cell + 1] + 0.25
    unit = (n - 1) / starts[cells]
    for cell in range(cells + 1):
        starts[cell] *= unit
    ranks: Floats = np.empty(n, np.uint32)
    for i in range(n):
        place = (position[i] - low) * scale
        at = np.uint32(place)
        ranks[i] = starts[at] + (place - at) * (starts[at + np.uint32(1)] - starts[at])
    return ranks


@lean
def _order_pairs(values: Floats) -> None:
    for i in range(values.size // 2):
        a, b = values[2 * i], values[2 * i + 1]
        values[2 * i], values[2 * i + 1] = a if a < b else b, b if a < b else a


@lean
def _insertion_sort(values: Floats) -> bool:
    """False, with the values in no order, if they were too far from sorted."""
    allowance = 16 * values.size
    for i in range(1, values.size):
        value, j = values[i], i
        if value < values[i - 1]:
            while j and value < values[j - 1]:
                values[j] = values[j - 1]
                j -= 1
            values[j], allowance = value, allowance - (i - j)
            if allowance < 0:
                return False
    return True


@entry_point(READ_ONLY, VECTOR)
def _spread_out(values: Floats, ordered: Floats) -> bool:
    """Put each value near its place by counting, and then mend the order; False if that fails."""
    bits, n = values.view(np.int64), values.size
    least, most = bits[0], bits[0]
    for i in range(n):
        least, most = bits[i] if bits[i] < least else least, bits[i] if bits[i] > most else most
        # The bits of a positive number go nearly as its logarithm, which evens out a skew.
        ordered[i] = bits[i]
    low, high = float(least), float(most)
    if least < 0 or most >= 0x7FF << 52:
        low, high = math.inf, -math.inf
        for i in range(n):
            if not abs(values[i]) < 1e300:
                return False
            ordered[i], low, high = values[i], min(low, values[i]), max(high, values[i])
    if not high - low > 1e-300:
        return False
    ranks, places = _guess_ranks(ordered, low, high), np.zeros(n + 1, np.uint32)
    for i in range(n):
        places[ranks[i] + np.uint32(1)] += np.uint32(1)
    total = 0
    for i in range(n):
        total += places[i]
        places[i] = total
    for i in range(n):
        place = places[ranks[i]]
        ordered[place], places[ranks[i]] = values[i], place + np.uint32(1)
    # These sweeps have no branch to mispredict, and leave the insertion sort little to do.
    for sweep in range(2 * _SWEEPS):
        _order_pairs(ordered[sweep % 2 :])
    return _insertion_sort(ordered)
