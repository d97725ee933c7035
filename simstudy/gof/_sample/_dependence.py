"""Serial dependence at any of the first lags."""

import math
from collections.abc import Iterator

import numpy as np

from simstudy.gof._basics import Caution, Floats, Mend, Option, Part
from simstudy.gof._numerics import READ_ONLY, entry_point, helper, lean, use_widest_vectors

_LAGS = 24
_HARMLESS = 0.1
_FEWEST_PAIRS = 15
# In standard errors of a correlation: chance gives this in under one sample in 10,000.
_BEYOND_DOUBT = 5.0
_MOST_SORTED_RUNS = 30
# These many scores stay in the first-level cache for all their lags.
_BLOCK = 2048
_SORTED = -1


def dependence(
    series: Floats, ordered: Floats, thin: int, *, mendable: bool = True
) -> Iterator[Caution]:
    """`series` is as it was recorded, with NaN in its gaps; `ordered` is a sorted sample of it."""
    if thin > 1 and _dependent_lag(series, ordered) == _SORTED:
        yield Caution(
            "The values are sorted, so thinning them gives a sample that is more even than a ",
            *("random one, and a p-value that is too large. Leave out ", Option("thin"), "."),
            kind="sorted",
            breach="thinning of sorted values",
        )
        return
    lag = _dependent_lag(series if thin == 1 else series[::thin].copy(), ordered)
    if lag == _SORTED and series.size >= 500:
        note = "The values are sorted, so serial dependence could not be checked."
        yield Caution(note, kind="sorted", undermines=False)
    elif lag > 0:
        yield _dependent(series[::thin], lag, mendable)


def _dependent(series: Floats, lag: int, mendable: bool) -> Caution:
    correlation, pairs = _autocorrelation(series, lag)
    seen = (
        f"{'Successive values' if lag == 1 else f'Values {lag} rows apart'} are dependent "
        f"(lag-{lag} autocorrelation {correlation:.2f})"
    )
    parts: list[Part] = [
        f"{seen}, but the test assumes independence",
        ", so the p-value is too small. " if correlation > 0 else ". ",
    ]
    if lag > 1:
        parts.append(f"If {lag} sites or sensors take turns in the rows, test each by itself. ")
    if not mendable:
        parts.append("Is there a trend or grouping?")
        return Caution(*parts, kind="dependence", breach="serial dependence")
    parts += ["To allow for the dependence, ", Mend("serial", True), "."]
    sure = abs(correlation) * math.sqrt(pairs) > _BEYOND_DOUBT
    proof = f"{seen}, and the test allows for that." if sure else ""
    return Caution(*parts, kind="dependence", breach="serial dependence", proof=proof)


@lean
def _score(series: Floats, ordered: Floats, scores: Floats) -> tuple[int, int, int]:
    """Give each value its eighth of the sample, about their mean, and each gap 0.

    Unlike the values, such ranks let no extreme one hide dependence or feign it. Returns how many
    values there are, and how often the series rises and falls.
    """
    use_widest_vectors()
    n = ordered.size
    a, b, c, d = ordered[n // 8], ordered[n // 4], ordered[3 * n // 8], ordered[n // 2]
    e, f, g = ordered[5 * n // 8], ordered[3 * n // 4], ordered[7 * n // 8]
    total = present = rises = falls = 0
    for i in range(series.size):
        x = series[i]
        rank = (x > a) + (x > b) + (x > c) + (x > d) + (x > e) + (x > f) + (x > g)
        scores[i] = np.int32(rank)
        total, present = total + rank, present + (x == x)
    mean, later = np.float32(total / max(present, 1)), series[1:]
    for i in range(series.size):
        scores[i] = scores[i] - mean if series[i] == series[i] else np.float32(0)
    for i in range(later.size):
        rises, falls = rises + (later[i] > series[i]), falls + (later[i] < series[i])
    return present, rises, falls


@helper
def _lagged_products(scores: Floats, size: int) -> Floats:
    """Σ scores[i]·scores[i + lag] from lag 0; zeros follow the first `size` scores."""
    use_widest_vectors()
    sums = np.zeros(_LAGS + 1)
    for start in range(0, size, _BLOCK):
        block = scores[start : min(start + _BLOCK, size)]
        for lag in range(_LAGS + 1):
            later, total = scores[start + lag :], np.float32(0)
            for i in range(block.size):
                total += block[i] * later[i]
            sums[lag] += total
    return sums


@entry_point(READ_ONLY, READ_ONLY)
def _dependent_lag(series: Floats, ordered: Floats) -> int:
    """The lag that best shows a correlation both beyond chance and large enough to matter, or 0."""
    size = series.size
    scores: Floats = np.zeros(size + _LAGS, np.float32)
    present, rises, falls = _score(series, ordered, scores)
    # A few sorted runs count as sorted, since tables of lifetimes often are so.
    if rises + falls and min(rises, falls) <= min(0.15 * (rises + falls), _MOST_SORTED_RUNS):
        return _SORTED
    strengths = _lagged_products(scores, size)
    if not strengths[0]:
        return 0
    if present < size:
        for i in range(size):
            scores[i] = series[i] == series[i]
    pairs = _lagged_products(scores, size if present < size else 0)
    strongest = 0.0
    for lag in range(1, _LAGS + 1):
        count = pairs[lag] if present < size else size - lag
        strength = abs(strengths[lag]) / count / (strengths[0] / present)
        # Together the later lags cause fewer false alarms than the first.
        chance = (3 if lag == 1 else 4) / math.sqrt(count)
        strengths[lag] = (
            strength if count >= _FEWEST_PAIRS and strength > max(_HARMLESS, chance) else 0
        )
        strongest = max(strongest, strengths[lag])
    for lag in range(1, _LAGS + 1):
        if strengths[lag] > 0.8 * strongest:
            return lag
    return 0


def _autocorrelation(series: Floats, lag: int) -> tuple[float, int]:
    """With the extremes clipped; and the number of pairs that it rests on."""
    clipped = np.clip(series, *np.nanquantile(series, [0.01, 0.99], method="nearest"))
    # In these units no square overflows.
    scaled = clipped / np.nanmax(np.abs(clipped))
    centred = scaled - np.nanmean(scaled)
    products = centred[:-lag] * centred[lag:]
    correlation = float(np.clip(np.nanmean(products) / np.nanmean(centred**2), -1, 1))
    return correlation, int(np.count_nonzero(~np.isnan(products)))
