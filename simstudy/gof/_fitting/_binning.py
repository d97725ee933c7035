"""Small stand-ins for the sample, on which the search costs the same at every n."""

import math

import numpy as np

from simstudy.gof._basics import Floats
from simstudy.gof._numerics import helper, lean
from simstudy.gof._sample import Data

# A bin is at most this wide, in standard deviations, and holds at most this share of the sample.
_WIDTH = 0.04
_SHARE = 1 / 32
# Vector loops take this many points at a time, and any left over one by one.
_LANES = 8
# Below this many values a bin, `pair_up` saves less than it costs.
_WORTH_PAIRING = 8


@helper
def moments(data: Data) -> tuple[float, float]:
    """The mean and standard deviation of y."""
    total = squares = 0.0
    for i in range(data.y.size):
        total += data.counts[i] * data.y[i]
        squares += data.counts[i] * data.y[i] ** 2
    mean = total / data.n
    return mean, math.sqrt(squares / data.n - mean * mean)


@lean
def _bin_end(data: Data, start: int, edge: float, most: float) -> int:
    """Where a bin ends: before `edge`, and before its count passes `most`."""
    y, counts, end = data.y, data.counts, start + 1
    if data.lower.size:
        count = counts[start]
        while end < y.size and y[end] < edge and count + counts[end] <= most:
            count, end = count + counts[end], end + 1
        return end
    # Unrounded values count one each, so bisection will do.
    limit = min(start + int(most), y.size)
    while end < limit:
        middle = (end + limit) // 2
        end, limit = (middle + 1, limit) if y[middle] < edge else (end, middle)
    return end


@lean
def _count_and_mean(y: Floats, counts: Floats) -> tuple[float, float]:
    count = total = 0.0
    for i in range(y.size):
        count, total = count + counts[i], total + counts[i] * y[i]
    return count, total / count


@helper
def coarsen(data: Data, sd: float) -> Data:
    """Merge neighbours into their mean, or for rounded data into one interval."""
    y, counts = data.y, data.counts
    # Chebyshev's inequality bounds how many bins can fill by width.
    room = min(y.size, int(8 * math.sqrt(data.n) / _WIDTH + 4 / _SHARE)) + _LANES
    means, totals, lower, upper = np.empty(room), np.empty(room), np.empty(room), np.empty(room)
    size, start = 0, 0
    while start < y.size:
        end = _bin_end(data, start, y[start] + _WIDTH * sd, data.n * _SHARE)
        totals[size], means[size] = _count_and_mean(y[start:end], counts[start:end])
        if data.lower.size:
            lower[size], upper[size] = data.lower[start], data.upper[end - 1]
        size, start = size + 1, end
    if data.lower.size:
        return Data(
            means[:size], totals[:size], lower[:size], upper[:size], data.others, data.n, data.n
        )
    while size % _LANES:
        means[size], totals[size], size = means[size - 1], 0.0, size + 1
    return Data(means[:size], totals[:size], lower[:0], upper[:0], data.others, data.n, data.n)


@helper
def pair_up(data: Data, coarse: Data) -> Data:
    """Two points a bin, with its mean and variance; or `data`, if it is rounded or small.

    Their maximum is so near the sample's that one pass over the sample usually settles it.
    """
    if data.lower.size or data.n < _WORTH_PAIRING * coarse.y.size:
        return data
    y, counts, start = np.empty(2 * coarse.y.size), np.empty(2 * coarse.y.size), 0
    for k in range(coarse.y.size):
        mean, members, squares = coarse.y[k], data.y[start : start + int(coarse.counts[k])], 0.0
        for i in range(members.size):
            squares += (members[i] - mean) ** 2
        sd = math.sqrt(squares / max(members.size, 1))
        y[2 * k], y[2 * k + 1] = mean - sd, mean + sd
        counts[2 * k] = counts[2 * k + 1] = members.size / 2
        start += members.size
    return Data(y, counts, data.lower, data.upper, data.others, data.n, data.n)
