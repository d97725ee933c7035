"""A procedure's p-values in one cell, and the rate at which they reject.

Warp-speed p-values (one resample a replicate) are ranks in one pool of resampled statistics, so
they are not independent. Each rate therefore comes with every replicate's influence on it, which
includes what that replicate's resample did to the pool. Replicates are independent, so the spread
of the influences gives the standard error, however a statistic and its own resample are related.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from simstudy.analysis._measures._montecarlo import Floats, Indices, Measure, mean
from simstudy.analysis._measures._outcomes import Outcomes

TEST_OUTPUTS = frozenset({"pvalue", "resamples", "warp_observed", "warp_resampled"})
_NORMAL = NormalDist()


@dataclass(frozen=True, slots=True)
class PValues:
    replicates: Indices
    values: Floats
    # The gap down to the next possible p-value; 0 for a continuous one.
    steps: Floats
    warp: NDArray[np.bool_]
    # Of the warp-speed rows alone.
    observed: Floats
    resampled: Floats

    @property
    def kind(self) -> str:
        if self.warp.any():
            return "warp-speed"
        return "bootstrap" if self.steps.any() else "continuous"


@dataclass(frozen=True, slots=True)
class Scores:
    """One number a replicate, whose mean is a measure, and the shared pool's part in its error."""

    replicates: Indices
    values: Floats
    pool_effect: Floats | None = None
    ddof: int = 1

    @property
    def influence(self) -> Floats:
        return self.values if self.pool_effect is None else self.values + self.pool_effect

    def measure(self) -> Measure:
        plain = mean(self.values, ddof=self.ddof)
        if self.pool_effect is None:
            return plain
        return Measure(plain.value, mean(self.influence, ddof=self.ddof).se)

    def minus(self, other: "Scores") -> "Scores":
        """Paired differences, over the replicates in which both succeeded."""
        mine: Indices | slice = slice(None)
        theirs: Indices | slice = slice(None)
        if not np.array_equal(self.replicates, other.replicates):
            _, mine, theirs = np.intersect1d(self.replicates, other.replicates, return_indices=True)
        values = self.values[mine] - other.values[theirs]
        if self.pool_effect is None and other.pool_effect is None:
            return Scores(self.replicates[mine], values)
        influence = self.influence[mine] - other.influence[theirs]
        return Scores(self.replicates[mine], values, influence - values)


def read_pvalues(outcomes: Outcomes) -> PValues | None:
    """The usable p-values, or None for a procedure that is no test."""
    if not outcomes.outputs.keys() & {"pvalue", "warp_observed"}:
        return None
    values = outcomes.column("pvalue").copy()
    resamples = outcomes.column("resamples")
    steps = np.where(resamples > 0, 1 / (np.abs(resamples) + 1), 0.0)
    observed, resampled = outcomes.column("warp_observed"), outcomes.column("warp_resampled")
    warp = np.isnan(values) & ~np.isnan(observed) & ~np.isnan(resampled)
    observed, resampled = observed[warp], resampled[warp]
    if observed.size:
        values[warp], steps[warp] = _rank_in_pool(observed, resampled)
    usable = (values >= 0) & (values <= 1)
    return PValues(
        outcomes.replicates[usable],
        values[usable],
        steps[usable],
        warp[usable],
        observed,
        resampled,
    )


def _rank_in_pool(statistics: Floats, pool: Floats) -> tuple[Floats, Floats]:
    """(b+1)/(B+1) with the whole pool for resamples, and the width of each value's tie."""
    pool = np.sort(pool)
    below = np.searchsorted(pool, statistics, "left")
    ties = np.searchsorted(pool, statistics, "right") - below
    return (pool.size - below + 1) / (pool.size + 1), (ties + 1) / (pool.size + 1)


def rejections(p: PValues, level: float, share_of_ties: float = 1.0) -> Scores:
    """Which replicates reject: those below `level`, and this share of each that equals it."""
    rejected = (p.values < level) + share_of_ties * (p.values == level)
    if not p.observed.size:
        return Scores(p.replicates, rejected, ddof=0)
    # A resample in the tail raises the critical value, and costs rejections in proportion to
    # the density of p-values at the level.
    pooled, levels = p.values[p.warp], neighbourhood(level, p.observed.size)
    density = slope(levels, [float(np.mean(pooled <= each)) for each in levels], pooled.size)
    last_kept = max(pooled.size - 1 - int(level * (pooled.size + 1)), 0)
    in_tail = p.resampled > np.partition(p.resampled, last_kept)[last_kept]
    pool_effect = np.zeros(rejected.size)
    pool_effect[p.warp] = -density * (in_tail - in_tail.mean())
    return Scores(p.replicates, rejected, pool_effect, ddof=0)


def neighbourhood(level: float, count: int) -> tuple[float, float, float]:
    """The level between two others, for taking a slope: Hall and Sheather's bandwidth."""
    z = _probit(level, count)
    half = math.cbrt(1.5 * (1.96 * _NORMAL.pdf(z)) ** 2 / (2 * z * z + 1) / count)
    return max(level - half, level / 3), level, min(level + half, 1 - (1 - level) / 3)


def slope(levels: Sequence[float], rates: Sequence[float], count: int) -> float:
    """How fast a rejection rate from `count` replicates rises at the middle of three levels.

    It is taken between probits, where a power curve is nearly straight.
    """
    x, y = [_probit(each, count) for each in levels], [_probit(each, count) for each in rates]
    if x[2] == x[0]:
        return 0.0
    return (y[2] - y[0]) / (x[2] - x[0]) * _NORMAL.pdf(y[1]) / _NORMAL.pdf(x[1])


def _probit(share: float, count: int) -> float:
    margin = 0.5 / count
    return _NORMAL.inv_cdf(min(max(share, margin), 1 - margin))
