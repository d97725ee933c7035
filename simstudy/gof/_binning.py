"""A coarse copy of the sample, on which the search costs the same at every n."""

import math

import numpy as np

from simstudy.gof._compile import helper
from simstudy.gof._observations import Data

# A bin is at most this wide, in standard deviations, and holds at most this share of the sample.
_WIDTH = 0.04
_SHARE = 1 / 32
# Vector loops take this many points at a time, and any left over one by one.
_LANES = 4


@helper
def moments(data: Data) -> tuple[float, float]:
    """The mean and standard deviation of y."""
    total = squares = 0.0
    for i in range(data.y.size):
        total += data.counts[i] * data.y[i]
        squares += data.counts[i] * data.y[i] ** 2
    mean = total / data.n
    return mean, math.sqrt(squares / data.n - mean * mean)


@helper
def coarsen(data: Data, sd: float) -> Data:
    """Merge neighbours into their mean, or for rounded data into one interval."""
    y, counts = data.y, data.counts
    # Chebyshev's inequality bounds how many bins can fill by width.
    room = min(y.size, int(8 * math.sqrt(data.n) / _WIDTH + 4 / _SHARE)) + _LANES
    means, totals, lower, upper = np.empty(room), np.empty(room), np.empty(room), np.empty(room)
    size, start, most = 0, 0, data.n * _SHARE
    while start < y.size:
        end, count, total = start + 1, counts[start], counts[start] * y[start]
        edge = y[start] + _WIDTH * sd
        while end < y.size and y[end] < edge and count + counts[end] <= most:
            count, total, end = count + counts[end], total + counts[end] * y[end], end + 1
        means[size], totals[size] = total / count, count
        if data.lower.size:
            lower[size], upper[size] = data.lower[start], data.upper[end - 1]
        size, start = size + 1, end
    if data.lower.size:
        return Data(means[:size], totals[:size], lower[:size], upper[:size], data.floor, data.n)
    while size % _LANES:
        means[size], totals[size], size = means[size - 1], 0.0, size + 1
    return Data(means[:size], totals[:size], lower[:0], upper[:0], data.floor, data.n)
