"""The correction of an `expected` p-value.

Under the null hypothesis its probit is taken to follow a mixture of three normals, whose weights,
means and spreads a small network gives from the fit. The corrected p-value is that mixture's
distribution function, so for a given fit it falls as the statistic rises.
"""

import math
from collections.abc import Sequence
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from simstudy.gof._basics import Floats
from simstudy.gof._fitting import COINCIDENT, ON_BOUND, Estimate
from simstudy.gof._pvalue._calibrated._constants import constants

# The sample sizes at which the formula has been judged.
FEWEST, MOST = 30, 100_000
NORMALS = 3
# The simulation says little beyond this p-value, so there the correction stays the same factor.
FAR_TAIL = 1e-3
# Normal tails are too thin to be believed, so the correction never divides by more than this.
_MOST_DIVISOR = 50.0
# The correction is halved where the likelihood ratio, or the lighter component's count, is this.
_HALF_CLEAR = 40.0
# An irregular maximum that is higher by more than this is no further excuse for a poor fit.
_MOST_PASSED_OVER = 10.0
_probit = NormalDist().inv_cdf


class Network(NamedTuple):
    low: Floats
    high: Floats
    """Inputs are held to the range that was learnt from."""
    layers: list[tuple[Floats, Floats]]

    def __call__(self, inputs: Sequence[float]) -> list[float]:
        """For each normal its log weight; then their means; then their log spreads."""
        values = np.minimum(np.maximum(inputs, self.low), self.high)
        for weights, offsets in self.layers[:-1]:
            values = np.tanh(values.dot(weights) + offsets)
        weights, offsets = self.layers[-1]
        outputs: list[float] = (values.dot(weights) + offsets).tolist()
        return outputs


def has_formula(families: Sequence[str], statistic: str) -> bool:
    return statistic in ("cvm", "ad") and set(families) == {"weibull"}


def calibrated_pvalue(fitted: Estimate, statistic: str, expected: float, mean: float) -> float:
    """`mean` is the statistic's in the limit, the sum of the eigenvalues."""
    components = len(fitted.mixture.model.names)
    if components == 1:
        strength, inputs = of_one(fitted.n)
    else:
        theta, ratio = fitted.mixture.theta.tolist(), fitted.likelihood_ratio
        strength, inputs = of_two(fitted.n, theta, ratio, fitted.passed_over, fitted.ending, mean)
    return corrected(expected, strength, _network(components, statistic)(inputs))


def of_one(n: float) -> tuple[float, list[float]]:
    """The strength of the correction, and the network's inputs."""
    return FEWEST / n, [math.sqrt(FEWEST / n)]


def of_two(
    n: float, theta: Sequence[float], ratio: float, passed_over: float, ending: int, mean: float
) -> tuple[float, list[float]]:
    """Like `of_one`. Nothing here changes under x → c·xᵏ, or with the components' order."""
    side = 1.0 if theta[1] >= theta[3] else -1.0
    # The narrower component's logit, and its distance in the wider one's standard deviations.
    logit = side * theta[4]
    apart = side * (theta[0] - theta[2]) * math.exp(min(theta[1], theta[3]))
    count = n / (1 + math.exp(abs(logit)))
    clear = ratio / (ratio + _HALF_CLEAR) * count / (count + _HALF_CLEAR)
    return 1 - clear, [
        math.log(n),
        math.log1p(ratio),
        math.log(count),
        logit,
        math.log1p(abs(theta[1] - theta[3])),
        math.asinh(apart),
        math.log(mean),
        float(ending in (ON_BOUND, COINCIDENT)),
        math.log1p(min(passed_over, _MOST_PASSED_OVER)),
    ]


def corrected(expected: float, strength: float, outputs: Sequence[float]) -> float:
    """At no strength all three normals are the standard one, and nothing changes."""
    if expected >= 1:
        return 1.0
    anchor = max(expected, FAR_TAIL)
    z, total, below = _probit(anchor), 0.0, 0.0
    for k in range(NORMALS):
        log_weight, mean, log_spread = outputs[k::NORMALS]
        weight = math.exp(log_weight)
        distance = (z - strength * mean) * math.exp(-strength * log_spread)
        total, below = total + weight, below + weight * math.erfc(-distance / math.sqrt(2)) / 2
    return max(below / total * (expected / anchor), expected / _MOST_DIVISOR)


@cache
def _network(components: int, statistic: str) -> Network:
    stored = constants()["networks"][f"{statistic}_{components}"]
    layers = [(np.array(layer[:-1]), np.array(layer[-1])) for layer in stored["layers"]]
    return Network(np.array(stored["low"]), np.array(stored["high"]), layers)
