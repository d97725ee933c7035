"""The distribution without a model: Kaplan and Meier's estimate, or Turnbull's."""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numba import int64

from simstudy.gof._basics import Floats, Integers
from simstudy.gof._numerics import LIVES, VECTOR, entry_point
from simstudy.gof._sample._life._lifetimes import Lifetimes, distinct

# Where units enter late, the first failures among a handful would swing the whole estimate.
_ENOUGH_AT_RISK = 10.0
_TOLERANCE = 1e-4
_MOST_ROUNDS = 2000


class LifeTable(NamedTuple):
    """What happened at each age, in this order: failures, entries, withdrawals.

    An interval's failures stand at its upper end, or at its middle where intervals overlap.
    """

    y: Floats
    failed: Floats
    withdrawn: Floats
    remaining: Floats
    """Under observation just after each age."""
    survival: Floats
    """Just after each age, of those that outlived `origin`."""
    exposure: Floats
    """The number at risk over the share that survived: n, if none is censored or enters late."""
    origin: float


class Steps(NamedTuple):
    """A distribution function, of those that outlived `origin`; it is `below` from each y on."""

    y: Floats
    below: Floats
    origin: float

    def at(self, y: Floats) -> Floats:
        return np.concatenate(([0.0], self.below))[self.y.searchsorted(y, "right")]

    def before(self, y: Floats) -> Floats:
        return np.concatenate(([0.0], self.below))[self.y.searchsorted(y)]


# The fit, the statistic and the resampling each ask for it.
_TABLES: WeakKeyDictionary[Lifetimes, LifeTable] = WeakKeyDictionary()


def life_table(sample: Lifetimes) -> LifeTable:
    if (table := _TABLES.get(sample)) is None:
        table = _TABLES[sample] = _life_table(sample)
    return table


def _life_table(sample: Lifetimes) -> LifeTable:
    spans, overlapping = sample.spans, sample.overlapping
    starts = spans.lower[:0] if overlapping else spans.lower[spans.lower > -math.inf]
    failures = np.concatenate((sample.failed.y, spans.middles if overlapping else spans.upper))
    y = distinct(failures, starts, sample.running.y, sample.entered.y)

    def tally(ages: Floats, counts: Floats) -> Floats:
        return np.bincount(y.searchsorted(ages), counts, y.size).astype(np.float64, copy=False)

    failed = tally(failures, np.concatenate((sample.failed.counts, spans.counts)))
    withdrawn = tally(*sample.running)
    change, first = -failed - withdrawn, sample.data.n
    if sample.entered.y.size:
        change, first = change + tally(*sample.entered), first - sample.entered.counts.sum()
    remaining = first + change.cumsum()
    at_risk = remaining - change
    if spans.counts.size and not overlapping:
        # Those who came or went within an interval were at risk for about half of it.
        opening, closing = y.searchsorted(spans.lower, "right"), y.searchsorted(spans.upper)
        at_risk[closing] = (at_risk[opening] + at_risk[closing]) / 2
    at_risk = np.maximum(at_risk, failed)
    hazard, origin = failed / np.maximum(at_risk, 0.5), -math.inf
    if first < _ENOUGH_AT_RISK and first < (enough := min(_ENOUGH_AT_RISK, remaining.max())):
        origin = float(y[(remaining >= enough).argmax()])
        hazard[y <= origin] = 0.0
    survival = (1 - hazard).cumprod()
    before = np.concatenate(([1.0], survival[:-1]))
    exposure = at_risk / np.where(before > 0, before, math.inf)
    return LifeTable(y, failed, withdrawn, remaining, survival, exposure, origin)


def empirical(sample: Lifetimes) -> Steps:
    """The estimate of greatest likelihood. What falls within an interval is put at its end."""
    if sample.overlapping:
        return _turnbull(sample)
    table = life_table(sample)
    return Steps(table.y, 1 - table.survival, table.origin)


def _turnbull(sample: Lifetimes) -> Steps:
    failed, spans, running, entered = sample.failed, sample.spans, sample.running, sample.entered
    lower = np.concatenate((np.nextafter(failed.y, -math.inf), spans.lower, running.y))
    upper = np.concatenate((failed.y, spans.upper, np.full(running.y.size, math.inf)))
    # Mass lies only where a lower end is followed at once by an upper one, or by an entry.
    ends = np.unique(np.concatenate((upper, entered.y)))
    y = ends[np.diff(np.sort(lower).searchsorted(ends), prepend=0) > 0]
    masses = _self_consistent(
        y.searchsorted(lower, "right"),
        y.searchsorted(upper, "right"),
        np.concatenate((failed.counts, spans.counts, running.counts)),
        np.bincount(y.searchsorted(entered.y, "right"), entered.counts, y.size).astype(np.float64),
    )
    late = entered.counts.sum() == sample.data.n
    return Steps(y, np.minimum(masses.cumsum(), 1.0), float(entered.y[0]) if late else -math.inf)


@entry_point(int64[::1], int64[::1], VECTOR, VECTOR, need=LIVES)
def _self_consistent(first: Integers, last: Integers, counts: Floats, entries: Floats) -> Floats:
    """Turnbull's iteration. A row covers masses first to last − 1, and entry j those from j."""
    size = entries.size
    masses, above, claims = np.empty(size), np.zeros(size + 1), np.zeros(size + 1)
    for j in range(size):
        masses[j] = 1 / size
    for _ in range(_MOST_ROUNDS):
        for j in range(size - 1, -1, -1):
            above[j], claims[j] = above[j + 1] + masses[j], 0.0
        total = 0.0
        for i in range(counts.size):
            claim = counts[i] / max(above[first[i]] - above[last[i]], 1e-300)
            claims[first[i]] += claim
            claims[last[i]] -= claim
            total += counts[i]
        # Each late entry stands for others like it, which failed too early to be seen.
        for j in range(1, size):
            unseen = entries[j] / max(above[j], 1e-300)
            claims[0] += unseen
            claims[j] -= unseen
            total += unseen * (above[0] - above[j])
        claim = steepest = 0.0
        for j in range(size):
            claim += claims[j]
            masses[j] = max(masses[j] * claim / total, 1e-200)
            steepest = max(steepest, claim / total)
        if steepest < 1 + _TOLERANCE:
            break
    return masses
