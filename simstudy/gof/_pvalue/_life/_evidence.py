"""What the bootstrap of life data compares, where the statistic has a limit.

Censoring hides much of what tells two components from one, and then the fit's own asymptotic
p-value has a distribution that turns on the unknown truth. That of this one hardly does.
"""

import math
from statistics import NormalDist

from simstudy.gof._fitting import Estimate
from simstudy.gof._model import Mixture
from simstudy.gof._pvalue._life._distance import Distance
from simstudy.gof._pvalue._statistics import Statistic
from simstudy.gof._pvalue._tail import upper_tail
from simstudy.gof._sample import Lifetimes

# Where no second component gains much, no misfit can be large, or some maximum would have used it.
# The p-value's probit is then too high by this much, which fades over this likelihood ratio.
_EXCESS = 1.7
_FADING = 6.0


def weighed_pvalue(fitted: Estimate, statistic: Statistic) -> float:
    """The mean of the plausible maxima's p-values, less what a small likelihood ratio adds."""
    sample = fitted.observations
    assert isinstance(sample, Lifetimes)
    pvalue = sum(weight * _pvalue(each, sample, statistic) for weight, each in fitted.plausible())
    if len(fitted.mixture.weights) == 1 or not 0 < pvalue < 1:
        return pvalue
    excess = _EXCESS * math.exp(-(fitted.likelihood_ratio + fitted.passed_over) / _FADING)
    return math.erfc((excess - NormalDist().inv_cdf(pvalue)) / math.sqrt(2)) / 2


def _pvalue(mixture: Mixture, sample: Lifetimes, statistic: Statistic) -> float:
    assert statistic.quadratic is not None
    distance = Distance.of(mixture, sample)
    weights = distance.eigenvalues(statistic.quadratic)
    return upper_tail(distance.statistic(statistic), weights[weights > 0])
