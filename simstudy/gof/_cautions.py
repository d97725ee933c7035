"""When to be wary of a fit or its p-value."""

import numpy as np

from simstudy.gof._basics import FEWEST_DISTINCT
from simstudy.gof._fitting import COINCIDENT, ON_BOUND, UNFINISHED, Estimate
from simstudy.gof._pvalue import lesser_count, limit_holds
from simstudy.gof._sample import Data, Observations

_SMALL_SAMPLE = 50
_FEW_IN_A_COMPONENT = 10
# About the 95% point of the likelihood ratio when the data come from one component.
_ONE_WOULD_DO = 12.0
_MUCH_HIGHER = 10.0
# Ties add about Σ(t³ − t)/12n² to W², whose null mean is near 0.025.
_HARMFUL_TIES = 0.001
# Where a fit expects this many values, a sample has none once in a thousand times.
_MISSED = 7.0


def cautions(fitted: Estimate, method: str) -> tuple[str, ...]:
    """Say, in plain sentences, why the fit or its p-value should not be taken at face value."""
    found = [*_about_the_fit(fitted), *_about_the_sample(fitted), *_about_the_ends(fitted)]
    if method != "bootstrap" and not limit_holds(fitted):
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
    elif pair and (count := lesser_count(fitted)) < _FEW_IN_A_COMPONENT:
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
    if observations.axis.resolution is not None:
        found += _about_the_rounding(observations)
    elif observations.distinct < n and observations.tie_inflation() > _HARMFUL_TIES:
        found.append(
            f"Only {observations.distinct:,} of the {n:,} values are distinct, and ties tend to "
            "make the p-value too small; if the values were rounded, give their resolution."
        )
    if 2 * FEWEST_DISTINCT <= observations.distinct <= n / 2:
        copies = np.gcd.reduce(observations.multiplicities())
        if copies > 1:
            found.append(
                f"Every value occurs {copies} times, or a multiple of that. Copies of a record "
                "make the p-value too small; remove them."
            )
    return found


def _about_the_rounding(observations: Observations) -> list[str]:
    found, axis = [], observations.axis
    if observations.distinct < 2 * FEWEST_DISTINCT:
        found.append(
            f"The values fall in only {observations.distinct} rounding intervals, which leaves "
            "little to test once the parameters are fitted."
        )
    # Two components have at most two peaks.
    if (heaps := _count_heaps(observations.data)) > 2:
        found.append(
            f"{heaps} values are far more common than those a step to either side, as when some "
            "were rounded more coarsely than the resolution. That makes the p-value too small; "
            "round them all to the coarsest step, and give that one."
        )
    if axis.truncated_at is not None and axis.resolution is not None and axis.floor > -np.inf:
        part = ((axis.truncated_at - axis.origin) / axis.resolution + 0.5) % 1
        if 0.05 < part < 0.95:
            edge = axis.truncated_at - part * axis.resolution
            found.append(
                f"truncated_at={axis.truncated_at:g} cuts a rounding interval, which is right only "
                f"if values were cut off before they were rounded. Otherwise give {edge:g} if "
                f"that interval was kept, or {edge + axis.resolution:g} if it was not."
            )
    return found


def _count_heaps(data: Data) -> int:
    """How many intervals hold twice as many values as either neighbour, and not by chance."""
    touching = data.upper[:-1] == data.lower[1:]
    before, after = data.counts[:-1] * touching, data.counts[1:] * touching
    rival = np.maximum(np.append(0.0, before), np.append(after, 0.0))
    needed = np.maximum(rival, 2.5 * np.sqrt(data.counts + rival))
    return int(np.count_nonzero(data.counts - rival >= needed))


def _about_the_ends(fitted: Estimate) -> list[str]:
    data, found = fitted.observations.data, []
    ends = (data.lower[0], data.upper[-1]) if data.lower.size else (data.y[0], data.y[-1])
    below, above = fitted.mixture.tails(np.array(ends))
    if (missed := data.n * below[0]) > _MISSED:
        found.append(
            f"The fit expects about {missed:,.0f} values below the least, and there are none. If "
            "low values went unrecorded or were left out, the p-value is too small: give the "
            "threshold as truncated_at. If not, the misfit is real."
        )
    if (missed := data.n * above[1]) > _MISSED:
        found.append(
            f"The fit expects about {missed:,.0f} values above the greatest, and there are none. "
            "If high values went unrecorded or were left out, which is not modelled, the p-value "
            "is too small. If not, the misfit is real."
        )
    return found
