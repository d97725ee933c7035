"""The distance between a fit and the Kaplan–Meier or Turnbull estimate, and its limit.

It is summed over the failures, so each age weighs as much as was seen of it. With nothing
censored that sum is the usual statistic, less its constant.
"""

import math
from dataclasses import dataclass

import numpy as np

from simstudy.gof._basics import Floats, divergence
from simstudy.gof._model import Mixture
from simstudy.gof._pvalue._grid import grid_eigenvalues
from simstudy.gof._pvalue._statistics import LEGENDRE, Quadratic, Statistic
from simstudy.gof._sample import LifeTable, Lifetimes, empirical, life_table

_GRID = 24
_FINE_GRID = 100
_NEGLIGIBLE = 1e-10


@dataclass(frozen=True, slots=True)
class Distance:
    """Both distribution functions at each exact failure, and at both ends of each interval."""

    mixture: Mixture
    table: LifeTable
    y: Floats
    weights: Floats
    seen: Floats
    fitted: Floats
    start: float
    """The share of the fit that outlives the table's origin."""

    @classmethod
    def of(cls, mixture: Mixture, sample: Lifetimes) -> "Distance":
        table, spans = life_table(sample), sample.spans
        steps, (y, weights) = empirical(sample), sample.failed
        seen = (steps.before(y) + steps.at(y)) / 2
        if spans.counts.size:
            ends = np.concatenate((spans.lower, spans.upper))
            y, seen = np.concatenate((y, ends)), np.concatenate((seen, steps.at(ends)))
            weights = np.concatenate((weights, spans.counts / 2, spans.counts / 2))
        # Once the estimate is spent it says nothing of units that enter later.
        kept = (y > steps.origin) & (steps.before(y) < 1)
        y, weights, seen, start = y[kept], weights[kept], seen[kept], 1.0
        below, above = mixture.tails(y)
        if steps.origin > sample.axis.floor:
            start = max(mixture.tails(np.array([steps.origin]))[1].item(), 1e-290)
            below = 1 - above / start
        return cls(mixture, table, y, weights, seen, below, start)

    def statistic(self, statistic: Statistic) -> float:
        form, weights, gaps = statistic.quadratic, self.weights, self.seen - self.fitted
        if form is None:
            exposure = np.interp(self.y, self.table.y, self.table.exposure)
            return float(
                np.abs(gaps * np.sqrt(exposure / self.table.exposure.max())).max(initial=0)
            )
        if form.basis == LEGENDRE:
            # A² is this sum of divergences, each of which is near gap²/F(1 − F).
            above = np.maximum(1 - self.fitted, 2.0**-53)
            return 2 * float(weights @ divergence(self.seen, self.fitted, above))
        if form.centred and weights.size:
            gaps = gaps - weights @ gaps / weights.sum()
        return float(weights @ (gaps * gaps))

    def eigenvalues(self, form: Quadratic) -> Floats:
        """From Greenwood's covariance, less what the fit explains. Intervals must not overlap."""
        table = self.table
        later = table.y > table.origin
        y, exposure = table.y[later], table.exposure[later]
        above = np.minimum(self.mixture.tails(y)[1] / self.start, 1.0)
        expected = (exposure * (np.concatenate(([1.0], above[:-1])) - above)).cumsum()
        weights = self._pooled(
            np.bincount(y.searchsorted(self.y), self.weights, y.size).astype(float)
        )
        # The information needs finer steps than the kernel does, and the last age seen.
        edges = weights > 0
        edges[:: -(1 + y.size // _FINE_GRID)] = True
        edges &= (above > _NEGLIGIBLE) & (above < 1 - _NEGLIGIBLE)
        y, above, expected, weights = y[edges], above[edges], expected[edges], weights[edges]
        if not weights.any():
            return np.empty(0)
        psi = self.mixture.cdf_gradient(y) / self.start
        if table.origin > self.mixture.axis.floor:
            psi -= self.mixture.cdf_gradient(np.array([table.origin])) * above / self.start
        # In each step a unit at risk fails with the chance h = 1 − stay.
        stay, slopes, failures = above.copy(), psi / above, expected.copy()
        stay[1:] /= above[:-1]
        slopes[:, 1:] -= slopes[:, :-1].copy()
        failures[1:] -= expected[:-1]
        variances = np.maximum(1 - stay, _NEGLIGIBLE) ** 2 / (
            stay * np.maximum(failures, _NEGLIGIBLE)
        )
        variances[failures <= _NEGLIGIBLE] = math.inf
        information = (slopes / variances) @ slopes.T
        greenwood = np.where(variances < math.inf, variances, 0.0).cumsum()
        used = weights > 0
        above, rising = above[used], (above * greenwood)[used]
        return grid_eigenvalues(
            1 - above, rising, above, weights[used], psi[:, used], information, form
        )

    @staticmethod
    def _pooled(weights: Floats) -> Floats:
        if np.count_nonzero(weights) <= _GRID:
            return weights
        total = weights.cumsum()
        part = float(total[-1]) / _GRID
        middles = total.searchsorted(np.arange(0.5, _GRID) * part)
        return np.bincount(middles, None, total.size).astype(np.float64) * part
