"""The parametric bootstrap: draw from the fit, refit, and compare."""

import math

import numpy as np

from simstudy.gof._asymptotic import limit_of, statistic_of
from simstudy.gof._estimate import Estimate, estimate
from simstudy.gof._mixture import Mixture
from simstudy.gof._observations import Observations, exact, rounded
from simstudy.gof._statistics import Statistic


def evidence(fitted: Estimate, statistic: Statistic) -> float:
    """What the bootstrap compares; large values speak against the null hypothesis.

    For a quadratic statistic it is minus the asymptotic p-value (prepivoting), whose distribution
    depends far less on the unknown parameters than the statistic's does.
    """
    if statistic.quadratic is None:
        return statistic_of(fitted, statistic)
    return -limit_of(fitted, statistic).pvalue


def resampled_evidence(fitted: Estimate, statistic: Statistic, rng: np.random.Generator) -> float:
    """The evidence in one sample drawn from the fit and recorded as the data were."""
    resample = _resample(fitted.mixture, fitted.n, rng)
    if resample.distinct == 1:
        # Nothing fits it; counting it as extreme can only raise the p-value.
        return 1.0
    return evidence(estimate(resample, fitted.mixture.model), statistic)


def bootstrap_pvalue(
    fitted: Estimate, statistic: Statistic, resamples: int, rng: np.random.Generator
) -> tuple[float, float]:
    """Return (b + 1)/(B + 1) and its Monte Carlo standard error."""
    observed = evidence(fitted, statistic)
    extreme = sum(resampled_evidence(fitted, statistic, rng) >= observed for _ in range(resamples))
    pvalue = (extreme + 1) / (resamples + 1)
    # Shrinking the share keeps the error above zero when every resample falls on one side.
    share = (extreme + 1) / (resamples + 2)
    return pvalue, math.sqrt(share * (1 - share) / resamples)


def _resample(mixture: Mixture, n: int, rng: np.random.Generator) -> Observations:
    axis, y = mixture.axis, mixture.draw(n, rng)
    if axis.resolution is None:
        y.sort()
        return exact(axis, y)
    return rounded(axis, *np.unique(axis.steps(axis.to_x(y)), return_counts=True))
