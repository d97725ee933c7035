"""Rival bootstraps, for `simstudy run study=scripts/bootstrap_trials.yaml`."""

import numpy as np

from simstudy.gof._asymptotic import statistic_of
from simstudy.gof._bootstrap import evidence, resample, resampling_model
from simstudy.gof._estimate import Estimate, estimate
from simstudy.gof._families import model_of
from simstudy.gof._observations import observe
from simstudy.gof._statistics import STATISTICS
from simstudy.gof._types import Floats

RESAMPLES = 99
# With this many extreme resamples of 99 a 5% test cannot reject, so the rest are not drawn.
ENOUGH = 5


def rival(
    sample: Floats, rng: np.random.Generator, prepivot: bool, shrinkage: float
) -> dict[str, float]:
    """A bootstrap of W² or of its p-value, stopped early as by Besag and Clifford (1991)."""
    model = model_of(("weibull", "weibull"))
    fitted = estimate(observe(sample, True, None, None), model)
    source = resampling_model(fitted, shrinkage)

    def measure(fit: Estimate) -> float:
        return (evidence if prepivot else statistic_of)(fit, STATISTICS["cvm"])

    observed, extreme = measure(fitted), 0
    for drawn in range(1, RESAMPLES + 1):
        extreme += measure(estimate(resample(source, fitted.n, rng), model)) >= observed
        if extreme == ENOUGH:
            return {"pvalue": ENOUGH / drawn}
    return {"pvalue": (extreme + 1) / (RESAMPLES + 1)}
