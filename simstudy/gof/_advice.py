"""What the calibration studies say about a fit: which p-value to use, and when to be wary of it."""

from simstudy.gof._checks import FEWEST_DISTINCT
from simstudy.gof._estimate import Estimate
from simstudy.gof._newton import INTERIOR, ON_BOUND, UNFINISHED
from simstudy.gof._search import COINCIDENT
from simstudy.gof._statistics import Statistic

# Where the limiting distribution holds; docs/findings.md has the evidence.
_ENOUGH_FOR_ONE = 300
_ENOUGH_IN_EACH = 100
_CLEARLY_TWO = 100.0
# Past this size a bootstrap takes minutes, so it is run only when asked for by name.
_MOST_TO_BOOTSTRAP = 100_000

_SMALL_SAMPLE = 50
_FEW_IN_A_COMPONENT = 10
# About the 95% point of the likelihood ratio when the data come from one component.
_ONE_WOULD_DO = 12.0
_MUCH_HIGHER = 10.0
# Ties add about Σ(t³ − t)/12n² to W², whose null mean is near 0.025.
_HARMFUL_TIES = 0.001


def automatic_method(fitted: Estimate, statistic: Statistic) -> str:
    if statistic.quadratic is None:
        return "bootstrap"
    return "expected" if _limit_holds(fitted) or fitted.n > _MOST_TO_BOOTSTRAP else "bootstrap"


def _limit_holds(fitted: Estimate) -> bool:
    if fitted.ending != INTERIOR:
        return False
    if len(fitted.mixture.weights) == 1:
        return fitted.n >= _ENOUGH_FOR_ONE
    return fitted.likelihood_ratio >= _CLEARLY_TWO and _lesser_count(fitted) >= _ENOUGH_IN_EACH


def _lesser_count(fitted: Estimate) -> float:
    """How many of the observations the lighter component accounts for."""
    mixture = fitted.mixture
    masses = [w * s for w, s in zip(mixture.weights, mixture.observable_shares(), strict=True)]
    return fitted.n * min(masses) / sum(masses)


def cautions(fitted: Estimate, method: str) -> tuple[str, ...]:
    """Say, in plain sentences, why the fit or its p-value should not be taken at face value."""
    found = [*_about_the_fit(fitted), *_about_the_sample(fitted)]
    if method != "bootstrap" and not _limit_holds(fitted):
        found.append(
            "The limiting distribution is not known to hold for a sample like this one, and tends "
            "to give too large a p-value; the bootstrap method is more accurate."
        )
    return tuple(found)


def _about_the_fit(fitted: Estimate) -> list[str]:
    found = []
    pair = len(fitted.mixture.weights) == 2
    if fitted.ending == UNFINISHED:
        found.append("The search for the maximum did not converge, so the fit may be wrong.")
    if fitted.ending == ON_BOUND:
        found.append(
            "The likelihood has no regular maximum: the fit lies on a bound, with one component "
            "as narrow or as light as is allowed, and has no standard errors."
        )
    if fitted.ending == COINCIDENT:
        found.append("The two components coincide: fit and test one component instead.")
    elif pair and fitted.likelihood_ratio < _ONE_WOULD_DO:
        found.append(
            "One component fits about as well as two, so the mixture's parameters are poorly "
            "determined and are no evidence of two groups."
        )
    elif pair and (count := _lesser_count(fitted)) < _FEW_IN_A_COMPONENT:
        found.append(
            f"One component rests on about {count:.0f} values, so it is poorly determined."
        )
    if fitted.highest_loglik > fitted.loglik + _MUCH_HIGHER:
        found.append(
            "The likelihood is much higher where one component collapses onto a few close, tied "
            "or outlying values. That fit was passed over as irregular; look at those values."
        )
    return found


def _about_the_sample(fitted: Estimate) -> list[str]:
    found = []
    observations, n = fitted.observations, fitted.n
    if n < _SMALL_SAMPLE:
        found.append(
            f"With only {n} values the test has little power: a large p-value says little."
        )
    if observations.axis.resolution is None:
        if observations.distinct < n and observations.tie_inflation() > _HARMFUL_TIES:
            found.append(
                f"Only {observations.distinct:,} of the {n:,} values are distinct, and ties make "
                "the p-value too small; if the values were rounded, give their resolution."
            )
    elif observations.distinct < 2 * FEWEST_DISTINCT:
        found.append(
            f"The values fall in only {observations.distinct} rounding intervals, which leaves "
            "little to test once the parameters are fitted."
        )
    return found
