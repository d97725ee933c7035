"""The parametric bootstrap: draw from the fit, refit, and compare."""

import math
from dataclasses import replace

import numpy as np

from simstudy.gof._fitting import Estimate, estimate
from simstudy.gof._model import Mixture
from simstudy.gof._pvalue._asymptotic import limit_of, statistic_of
from simstudy.gof._pvalue._statistics import Statistic
from simstudy.gof._sample import Observations, exact, rounded

# A likelihood ratio, chosen by scripts/bootstrap_trials.yaml.
_MORE_THAN_NOISE = 8.0


def evidence(fitted: Estimate, statistic: Statistic) -> float:
    """What the bootstrap compares; large values speak against the null hypothesis.

    For a quadratic statistic it is minus the asymptotic p-value (prepivoting), whose distribution
    depends far less on the unknown parameters than the statistic's does.
    """
    if statistic.quadratic is None:
        return statistic_of(fitted, statistic)
    return -limit_of(fitted, statistic).pvalue


def resampling_model(fitted: Estimate) -> Mixture:
    """The fit; or the one-component fit, if the second component may be no more than noise.

    Maximum likelihood exaggerates how far apart overlapping components are, and samples from the
    exaggerated mixture are harder to overfit than the data were, which makes the test conservative.
    """
    mixture = fitted.mixture
    alike = mixture.model.names == mixture.model.names[:1] * 2
    if not alike or fitted.likelihood_ratio >= _MORE_THAN_NOISE:
        return mixture
    return replace(mixture, theta=np.append(np.tile(fitted.single_theta[:2], 2), 0.0))


def resampled_evidence(
    source: Mixture, n: int, statistic: Statistic, rng: np.random.Generator
) -> float:
    """The evidence in one sample drawn from `source` and recorded as the data were."""
    sample = resample(source, n, rng)
    if sample.distinct == 1:
        # Nothing fits it; counting it as extreme can only raise the p-value.
        return 1.0
    return evidence(estimate(sample, source.model), statistic)


def bootstrap_pvalue(
    fitted: Estimate, statistic: Statistic, resamples: int, rng: np.random.Generator
) -> tuple[float, float]:
    """Return (b + 1)/(B + 1) and its Monte Carlo standard error."""
    observed, source = evidence(fitted, statistic), resampling_model(fitted)
    draws = (resampled_evidence(source, fitted.n, statistic, rng) for _ in range(resamples))
    extreme = sum(drawn >= observed for drawn in draws)
    pvalue = (extreme + 1) / (resamples + 1)
    # Shrinking the share keeps the error above zero when every resample falls on one side.
    share = (extreme + 1) / (resamples + 2)
    return pvalue, math.sqrt(share * (1 - share) / resamples)


def resample(mixture: Mixture, n: int, rng: np.random.Generator) -> Observations:
    axis, y = mixture.axis, mixture.values(mixture.draw_lots(n, rng))
    if axis.resolution is None:
        y.sort()
        return exact(axis, y)
    return rounded(axis, *np.unique(axis.steps(axis.to_x(y)), return_counts=True))
