"""Size-adjusted power: the power of a test whose cut-off is tuned to have exactly its level."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simstudy.analysis._measures._montecarlo import Floats, Measure
from simstudy.analysis._measures._pvalues import PValues, Scores, neighbourhood, rejections, slope


class Cutoff(NamedTuple):
    """Reject below `pvalue`, and at it with probability `share_of_ties`."""

    pvalue: float
    share_of_ties: float


@dataclass(frozen=True, slots=True)
class Adjustment:
    """The few numbers that an alternative needs from a null cell, for one procedure and level."""

    size: Measure
    cutoff: Cutoff
    # The Monte Carlo error of the size that the cut-off really has.
    size_error: float
    # The level between two neighbours, and the cut-off for each.
    levels: tuple[float, ...]
    cutoffs: tuple[Cutoff, ...]


@dataclass(frozen=True, slots=True)
class AdjustedPower:
    scores: Scores
    # Power gained for each unit of size, which turns the cut-off's error into an error of power.
    slope: float
    size_error: float

    def measure(self) -> Measure:
        power = self.scores.measure()
        return Measure(power.value, math.hypot(power.se, self.slope * self.size_error))

    def minus(self, other: "AdjustedPower", size_covariance: float) -> Measure:
        """`size_covariance` is that of the two cut-offs' real sizes; 0 for two null cells."""
        paired = self.scores.minus(other.scores).measure()
        from_null = (
            (self.slope * self.size_error) ** 2
            + (other.slope * other.size_error) ** 2
            - 2 * self.slope * other.slope * size_covariance
        )
        return Measure(paired.value, math.sqrt(paired.se**2 + max(from_null, 0.0)))


def adjustment_from(null: PValues, level: float) -> Adjustment:
    ordered = np.sort(null.values)
    levels = neighbourhood(level, ordered.size)
    cutoffs = tuple(_cutoff(ordered, each) for each in levels)
    return Adjustment(
        size=rejections(null, level).measure(),
        cutoff=cutoffs[1],
        size_error=rejections(null, *cutoffs[1]).measure().se,
        levels=levels,
        cutoffs=cutoffs,
    )


def _cutoff(ordered: Floats, level: float) -> Cutoff:
    wanted = level * ordered.size
    pvalue = ordered[max(math.ceil(wanted - 1e-9) - 1, 0)]
    below, through = (np.searchsorted(ordered, pvalue, side) for side in ("left", "right"))
    return Cutoff(float(pvalue), min(float((wanted - below) / (through - below)), 1.0))


def size_covariance(first: PValues, a: Adjustment, second: PValues, b: Adjustment) -> float:
    """How two procedures' cut-offs err together, having been tuned on the same samples."""
    apart = rejections(first, *a.cutoff).minus(rejections(second, *b.cutoff)).measure().se
    return (a.size_error**2 + b.size_error**2 - apart**2) / 2


def adjusted_power(p: PValues, adjustment: Adjustment) -> AdjustedPower:
    rates = [
        (np.count_nonzero(p.values < at) + share * np.count_nonzero(p.values == at)) / p.values.size
        for at, share in adjustment.cutoffs
    ]
    gain = slope(adjustment.levels, [float(rate) for rate in rates], p.values.size)
    return AdjustedPower(rejections(p, *adjustment.cutoff), gain, adjustment.size_error)
