"""Which p-value the calibration studies advise for a fit."""

from simstudy.gof._fitting import INTERIOR, Estimate
from simstudy.gof._pvalue._statistics import Statistic

# Where the limiting distribution holds; docs/findings.md has the evidence.
_ENOUGH_FOR_ONE = 300
_ENOUGH_IN_EACH = 100
# It takes more values to settle which of two families goes with which component.
_ENOUGH_IN_EACH_OF_TWO_FAMILIES = 900
_CLEARLY_TWO = 100.0
# Past this size a bootstrap takes minutes, so it is run only when asked for by name.
_MOST_TO_BOOTSTRAP = 100_000


def automatic_method(fitted: Estimate, statistic: Statistic) -> str:
    if statistic.quadratic is None:
        return "bootstrap"
    return "expected" if limit_holds(fitted) or fitted.n > _MOST_TO_BOOTSTRAP else "bootstrap"


def limit_holds(fitted: Estimate) -> bool:
    if fitted.ending != INTERIOR:
        return False
    if len(fitted.mixture.weights) == 1:
        return fitted.n >= _ENOUGH_FOR_ONE
    first, second = fitted.mixture.model.names
    enough = _ENOUGH_IN_EACH if first == second else _ENOUGH_IN_EACH_OF_TWO_FAMILIES
    return fitted.likelihood_ratio >= _CLEARLY_TWO and lesser_count(fitted) >= enough


def lesser_count(fitted: Estimate) -> float:
    """How many of the observations the lighter component accounts for."""
    mixture = fitted.mixture
    if mixture.axis.truncated_at is None:
        return fitted.n * min(mixture.weights)
    masses = [w * s for w, s in zip(mixture.weights, mixture.observable_shares, strict=True)]
    return fitted.n * min(masses) / sum(masses)
