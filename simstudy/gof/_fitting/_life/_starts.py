"""Small stand-ins for life data, and starting points from them."""

import math

import numpy as np
from numba import types

from simstudy.gof._basics import Floats, Integers
from simstudy.gof._fitting._starts import starting_points
from simstudy.gof._model import Model, tails
from simstudy.gof._numerics import LIVES, LOOPS, MATRIX, VECTOR, entry_point
from simstudy.gof._sample import NO_EDGES, NO_OTHERS, Data, Lifetimes, Points, Spans, life_table

# A bin is at most this wide, in standard deviations, and holds at most this share of its kind.
_FAILURES = (0.06, 1 / 32)
_SURVIVORS = (0.5, 1 / 12)
_FEW_ROWS = 24
_THIRDS = np.array([[1 / 6], [1 / 2], [5 / 6]])
_UNSEEN = np.array([7 / 8, 5 / 8, 3 / 8, 1 / 8])


def spread(sample: Lifetimes) -> tuple[float, float]:
    """The mean and standard deviation of the rows' ages, whatever their counts."""
    y = np.concatenate((sample.failed.y, sample.data.others[0, sample.data.others[1] > 0]))
    mean = float(y.sum()) / y.size
    return mean, math.sqrt(float((y - mean) @ (y - mean)) / y.size) or 1.0


def _pooled(
    y: Floats, counts: Floats, sd: float, bins: tuple[float, float], *more: Floats
) -> list[Floats]:
    """The count in each bin of sorted y, then the means of y and of `more`."""
    if y.size <= _FEW_ROWS:
        return [counts, y, *more]
    total = counts.cumsum()
    key = np.floor(y / (bins[0] * sd)) + np.floor((total - counts) / (bins[1] * total[-1]))
    starts = np.concatenate(([True], key[1:] != key[:-1])).nonzero()[0]
    sums = np.add.reduceat(counts, starts)
    return [sums, *(np.add.reduceat(counts * each, starts) / sums for each in (y, *more))]


def coarsened(sample: Lifetimes, sd: float) -> Data:
    """Neighbours of each kind merged into their mean, so that a climb costs the same at every n."""

    def points(kind: Points, bins: tuple[float, float]) -> Points:
        return Points(*_pooled(*kind, sd, bins)[::-1])

    spans = sample.spans
    if spans.counts.size > 2 * _FEW_ROWS:
        parts = []
        for rows in (spans.lower == -math.inf, spans.lower > -math.inf):
            order = spans.middles[rows].argsort()
            y, lower, upper, counts = (each[rows][order] for each in (spans.middles, *spans))
            counts, _, lower, upper = _pooled(y, counts, sd, _FAILURES, lower, upper)
            parts.append((lower, upper, counts))
        spans = Spans(*map(np.concatenate, zip(*parts, strict=True)))
    running, entered = points(sample.running, _SURVIVORS), points(sample.entered, _SURVIVORS)
    return Lifetimes.of(sample.axis, points(sample.failed, _FAILURES), spans, running, entered).data


def starts_for(sample: Lifetimes, model: Model, single: Floats, sd: float) -> Floats:
    """Those of a plain sample, made whole: each failure stands for the censored units like it."""
    table, spans, n = life_table(sample), sample.spans, sample.data.n
    y, counts = sample.failed
    if spans.counts.size:
        lower = np.where(spans.lower > -math.inf, spans.lower, spans.upper - 1.5 * sd)
        y = np.concatenate((y, (lower + _THIRDS * (spans.upper - lower)).ravel()))
        y, counts = Points.of(y, np.concatenate((counts, *[spans.counts / 3] * 3)))
    exposure = table.exposure[np.minimum(table.y.searchsorted(y), table.y.size - 1)]
    counts, y = _pooled(y, counts * n / np.maximum(exposure, 3.0), sd, _FAILURES)
    seen = float(counts.sum())
    if n - seen > 0.5:
        # The rest fail as one component would have them do.
        end = np.array([sample.end])
        beyond = max(tails(model.loops[:1], single, end)[1].item(), 1e-12) * _UNSEEN
        later = np.clip(model.families[0].upper_quantile(beyond, *single[:2]), end, end + 8 * sd)
        y, counts = np.concatenate((y, later)), np.concatenate((counts, [(n - seen) / 4] * 4))
    starts = _starts(y, counts, NO_EDGES, NO_OTHERS, model.loops, single, sd, min(seen / n, 1.0))
    return starts if model.alike else np.concatenate((starts, swapped(starts)))


def swapped(theta: Floats) -> Floats:
    """The same mixtures with their components in the other order."""
    return theta[..., [2, 3, 0, 1, 4]] * (1.0, 1.0, 1.0, 1.0, -1.0)


@entry_point(
    VECTOR, VECTOR, VECTOR, MATRIX, LOOPS, VECTOR, types.float64, types.float64, need=LIVES
)
def _starts(
    y: Floats,
    counts: Floats,
    no_edges: Floats,
    no_others: Floats,
    loops: Integers,
    single: Floats,
    sd: float,
    reach: float,
) -> Floats:
    n = counts.sum()
    return starting_points(
        Data(y, counts, no_edges, no_edges, no_others, n, n), loops, single, sd, reach
    )
