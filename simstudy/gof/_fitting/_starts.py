"""Starting points, from the data alone: each gives one component a slice of the sorted sample."""

import math

import numpy as np

from simstudy.gof._basics import Floats, Integers
from simstudy.gof._fitting._regularity import LEAST_COUNT, SPREAD_RATIO
from simstudy.gof._model import tails
from simstudy.gof._numerics import helper, lean
from simstudy.gof._sample import Data

# Slices as shares of the sample, those that most often lead to the highest maximum first.
_SLICES = (
    (0.12, 0.88),
    (0.0, 0.5),
    (0.0, 0.12),
    (0.88, 1.0),
    (0.06, 0.2),
    (0.0, 0.06),
    (0.5, 0.7),
    (0.0, 0.3),
    (0.7, 1.0),
    (0.3, 0.7),
)
_CLUSTERS = 4
_CLUSTER_BINS = (2, 3, 4, 6, 9, 13, 19, 28)


@helper
def _running_sums(data: Data) -> Floats:
    """Cumulative counts, sums and sums of squares, one row more than there are bins."""
    sums = np.zeros((data.y.size + 1, 3))
    for i in range(data.y.size):
        sums[i + 1, 0] = sums[i, 0] + data.counts[i]
        sums[i + 1, 1] = sums[i, 1] + data.counts[i] * data.y[i]
        sums[i + 1, 2] = sums[i, 2] + data.counts[i] * data.y[i] ** 2
    return sums


@helper
def _match(count: float, total: float, squares: float, least_sd: float) -> tuple[float, float]:
    mean = total / count
    return mean, -math.log(max(squares / count - mean * mean, least_sd * least_sd)) / 2


@lean
def _set_start(sums: Floats, i: int, j: int, share: float, sd: float, theta: Floats) -> None:
    """Give `share` of bins i to j − 1 to the first component, and all else to the second."""
    count, total, squares = (
        share * (sums[j, 0] - sums[i, 0]),
        share * (sums[j, 1] - sums[i, 1]),
        share * (sums[j, 2] - sums[i, 2]),
    )
    rest = sums[-1, 0] - count
    theta[0], theta[1] = _match(count, total, squares, 1.5 * sd / SPREAD_RATIO)
    theta[2], theta[3] = _match(rest, sums[-1, 1] - total, sums[-1, 2] - squares, sd / 1e3)
    theta[4] = math.log(count / rest)


@lean
def _slice_start(sums: Floats, low: float, high: float, sd: float, theta: Floats) -> None:
    """Start with the first component on the observations between two quantiles."""
    n, i = sums[-1, 0], 0
    while sums[i + 1, 0] <= low * n:
        i += 1
    j = i + 1
    while sums[j, 0] < high * n:
        j += 1
    # Components overlap, so the other one keeps some of the slice.
    _set_start(sums, i, j, 0.95 if low == 0 or high == 1 else 0.7, sd, theta)


@helper
def _cluster_scores(data: Data, sums: Floats, below: Floats, sd: float) -> tuple[Floats, Floats]:
    """For each run of bins: by how much its count beats the expected one, and the surplus share."""
    scores = np.zeros((len(_CLUSTER_BINS), below.size))
    shares = np.zeros((len(_CLUSTER_BINS), below.size))
    for row, bins in enumerate(_CLUSTER_BINS):
        for i in range(below.size - bins + 1):
            last = i + bins - 1
            count = sums[last + 1, 0] - sums[i, 0]
            span = (data.y[last] - data.y[i]) * SPREAD_RATIO / sd
            if count >= LEAST_COUNT and count < 0.8 * data.n and span > 1 and data.counts[last]:
                inner = count - (data.counts[i] + data.counts[last]) / 2
                expected = data.n * abs(below[last] - below[i]) * (count + 1) / inner
                # The tightest runs mostly lead to the bound, so they are marked down.
                scores[row, i] = math.sqrt(count) - math.sqrt(expected) - 0.15 * max(3 - span, 0)
                shares[row, i] = min(max(1 - expected / count, 0.4), 0.95)
    return scores, shares


@helper
def starting_points(data: Data, loops: Integers, single: Floats, sd: float, reach: float) -> Floats:
    """Fixed slices, then the clusters that most exceed what one component, `single`, predicts.

    The slices are of the first share `reach` of the sample, beyond which all was censored.
    """
    sums = _running_sums(data)
    starts, found = np.empty((len(_SLICES) + _CLUSTERS, 5)), 0
    for low, high in _SLICES:
        _slice_start(sums, low * reach, high * reach, sd, starts[found])
        found += 1
    below, _ = tails(loops[:1], single, data.y)
    scores, shares = _cluster_scores(data, sums, below, sd)
    while found < len(starts):
        row, i, best = 0, 0, 0.0
        for other in range(len(scores)):
            for k in range(below.size):
                if scores[other, k] > best:
                    row, i, best = other, k, scores[other, k]
        if best == 0:
            break
        j = i + _CLUSTER_BINS[row]
        _set_start(sums, i, j, shares[row, i], sd, starts[found])
        found += 1
        for other, bins in enumerate(_CLUSTER_BINS):
            for k in range(max(i - bins, 0), j):
                if min(j, k + bins) - max(i, k) > 0.45 * max(bins, j - i):
                    scores[other, k] = 0.0
    return starts[:found]
