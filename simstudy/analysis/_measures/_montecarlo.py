"""Monte Carlo estimates with their standard errors, and what it takes to shrink those."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

Z95 = 1.959963984540054
# A standard error from so many is itself good to about 3%.
_RESAMPLES = 500


class Measure(NamedTuple):
    """A figure estimated by simulation, and its Monte Carlo standard error."""

    value: float
    se: float

    def columns(self, name: str) -> dict[str, float]:
        return {name: self.value, f"{name}_se": self.se}


UNKNOWN = Measure(math.nan, math.nan)


def mean(values: Floats, *, ddof: int = 1) -> Measure:
    """The mean; of zeros and ones with `ddof=0`, a proportion with its binomial error."""
    count = values.size
    if count == 0:
        return UNKNOWN
    centre = float(values.sum()) / count
    if count == 1:
        return Measure(centre, math.nan)
    squares = float((_deviations(values) ** 2).sum())
    return Measure(centre, math.sqrt(squares / (count * (count - ddof))))


def _deviations(values: Floats) -> Floats:
    """From the mean. Those of a constant are exactly zero, though its sum may be rounded."""
    shifted: Floats = values - values[0]
    return shifted - float(shifted.sum()) / values.size


def root_mean_square(values: Floats) -> Measure:
    square = mean(values**2)
    root = math.sqrt(square.value)
    return Measure(root, square.se / (2 * root) if root else square.se)


def standard_deviation(values: Floats) -> Measure:
    """Its error comes from the fourth moment: s/√(2(R−1)) holds for normal values alone."""
    count = values.size
    if count < 2:
        return UNKNOWN
    spread = root_mean_square(_deviations(values))
    bessel = math.sqrt(count / (count - 1))
    return Measure(spread.value * bessel, spread.se * bessel if count > 2 else math.nan)


def quantiles(values: Floats, shares: Sequence[float]) -> list[float]:
    """As `np.quantile`, at a fifth of its cost on a cell of few replicates."""
    ordered, last = np.sort(values), values.size - 1
    found = []
    for share in shares:
        below, part = divmod(min(max(share, 0), 1) * last, 1)
        low, high = ordered.item(int(below)), ordered.item(min(int(below) + 1, last))
        found.append(low + part * (high - low))
    return found


def median(values: Floats) -> Measure:
    """Its error is from the width of the order statistics' 95% interval."""
    if not values.size:
        return UNKNOWN
    half = Z95 / 2 / math.sqrt(values.size)
    low, middle, high = quantiles(values, (0.5 - half, 0.5, 0.5 + half))
    return Measure(middle, (high - low) / (2 * Z95) if half < 0.5 else math.nan)


def bootstrapped(statistic: Callable[[Indices], float], count: int) -> Measure:
    """A statistic of the replicates at some positions, with its spread over their resamples."""
    if not count:
        return UNKNOWN
    rng = np.random.default_rng(0)
    value = statistic(np.arange(count))
    resampled = [statistic(rng.integers(count, size=count)) for _ in range(_RESAMPLES)]
    return Measure(value, float(np.std(resampled, ddof=1)) if count > 1 else math.nan)


def holm(pvalues: Floats) -> Floats:
    """Holm's adjusted p-values. NaN is no test: it stays NaN and is not counted."""
    tested = np.count_nonzero(~np.isnan(pvalues))
    order = np.argsort(pvalues, kind="stable")[:tested]
    adjusted = np.full(pvalues.size, np.nan)
    adjusted[order] = np.maximum.accumulate(pvalues[order] * np.arange(tested, 0, -1))
    return adjusted.clip(max=1.0)


def replications_needed(se: float, *, rate: float | None = None, sd: float | None = None) -> int:
    """How many replications bring a Monte Carlo standard error down to `se`.

    Give `rate`, the rejection rate or coverage that you expect, or `sd`, the standard deviation
    of an estimate whose bias you want. With neither, the answer suffices for any rate.
    """
    if not 0 < se < math.inf:
        raise ValueError(f"se must be a positive number, not {se!r}")
    if sd is None:
        rate = 0.5 if rate is None else rate
        if not 0 < rate < 1:
            raise ValueError(f"rate must lie between 0 and 1, as 0.05 does; it is {rate!r}")
        variance = rate * (1 - rate)
    elif rate is not None:
        raise ValueError("give either rate or sd, not both")
    elif not 0 < sd < math.inf:
        raise ValueError(f"sd must be a positive number, not {sd!r}")
    else:
        variance = sd * sd
    # Without the nudge, rounding noise would turn an exact 1,900 into 1,901.
    return math.ceil(variance / se**2 * (1 - 1e-12))
