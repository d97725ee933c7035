"""Rival bootstraps, for `simstudy run study=scripts/bootstrap_trials.yaml`."""

from dataclasses import replace

import numpy as np

from simstudy.gof._basics._types import Floats
from simstudy.gof._fitting._estimate import Estimate, estimate
from simstudy.gof._model._families import model_of
from simstudy.gof._model._mixture import Mixture
from simstudy.gof._pvalue._asymptotic import statistic_of
from simstudy.gof._pvalue._bootstrap import evidence, resample
from simstudy.gof._pvalue._statistics import STATISTICS
from simstudy.gof._sample._observations import observe

RESAMPLES = 99
# With this many extreme resamples of 99 a 5% test cannot reject, so the rest are not drawn.
ENOUGH = 5


def drawn_together(fitted: Estimate, share: float) -> Mixture:
    """The fit, with both components moved a share of the way to the one-component fit."""
    theta = fitted.mixture.theta.copy()
    theta[:4] += share * (np.tile(fitted.single_theta[:2], 2) - theta[:4])
    return replace(fitted.mixture, theta=theta)


def rival(
    sample: Floats,
    rng: np.random.Generator,
    prepivot: bool = True,
    shrinkage: float = 0,
    one_below: float = 0,
) -> dict[str, float]:
    """A bootstrap of W² or of its p-value, stopped early as by Besag and Clifford (1991)."""
    model = model_of(("weibull", "weibull"))
    fitted = estimate(observe(sample, True, None, None), model)
    ratio = max(fitted.likelihood_ratio, 1e-9)
    source = drawn_together(fitted, 1 if ratio < one_below else min(shrinkage / ratio, 1))

    def measure(fit: Estimate) -> float:
        return (evidence if prepivot else statistic_of)(fit, STATISTICS["cvm"])

    observed, extreme = measure(fitted), 0
    for drawn in range(1, RESAMPLES + 1):
        extreme += measure(estimate(resample(source, fitted.n, rng), model)) >= observed
        if extreme == ENOUGH:
            return {"pvalue": ENOUGH / drawn}
    return {"pvalue": (extreme + 1) / (RESAMPLES + 1)}
