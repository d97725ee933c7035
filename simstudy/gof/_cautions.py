"""What the fit adds to the sample's own cautions."""

import math
from collections.abc import Iterator

import numpy as np

from simstudy.gof._basics import Caution, Floats, Mend
from simstudy.gof._fitting import COINCIDENT, ON_BOUND, UNFINISHED, Estimate
from simstudy.gof._pvalue import Verdict, better_method, lesser_count

_FEW_IN_A_COMPONENT = 10
_LEVEL = 0.05
# About the 95% point of the likelihood ratio under one component, for when it has no p-value.
_ONE_WOULD_DO = 12.0
_MUCH_HIGHER = 20.0
# Where a fit expects this many values, a sample has none once in a thousand times.
_MISSED = 7.0


def all_cautions(
    of_sample: list[Caution], values: Floats, fitted: Estimate, statistic: str, found: Verdict
) -> tuple[Caution, ...]:
    """Those that undermine the p-value come first. The fit repeats no kind of the sample's."""
    of_fit = [*_about_the_fit(fitted, found), *_about_the_ends(fitted, values)]
    if better := better_method(found.method, statistic, fitted):
        of_fit.append(_APPROXIMATE[better])
    if not of_sample:
        return tuple(of_fit)
    known = {caution.kind for caution in of_sample}
    both = [*of_sample, *(caution for caution in of_fit if caution.kind not in known)]
    return tuple(sorted(both, key=lambda caution: not caution.undermines))


_APPROXIMATE = {
    method: Caution(
        "The limiting distribution is not known to hold for a sample like this one, and tends to ",
        *("give too large a p-value; for a more accurate one, ", Mend("method", method), "."),
        kind="approximation",
    )
    for method in ("calibrated", "bootstrap")
}
_NO_NEED_OF_TWO = Caution(
    "One component fits about as well as two, so the mixture's parameters are poorly "
    "determined and are no evidence of two groups.",
    kind="one_component",
)


def _one_would_do(found: Verdict) -> bool:
    too_few_to_reject = 1 < found.resamples + 1 < 1 / _LEVEL
    if math.isnan(found.lr_pvalue) or too_few_to_reject:
        return found.lr < _ONE_WOULD_DO
    return found.lr_pvalue > _LEVEL


def _about_the_fit(fitted: Estimate, found: Verdict) -> Iterator[Caution]:
    pair = len(fitted.mixture.weights) == 2
    if fitted.ending == UNFINISHED:
        yield Caution(
            "The search for the maximum did not converge, so the fit may be wrong.",
            kind="not_converged",
        )
    if fitted.ending == ON_BOUND:
        yield Caution(
            "The likelihood has no regular maximum: the fit lies on a bound, with one component "
            "as narrow or as light as is allowed, and has no standard errors.",
            kind="on_bound",
        )
    if fitted.ending == COINCIDENT:
        yield Caution(
            "The two components coincide: fit and test one component instead.", kind="one_component"
        )
    elif _one_would_do(found):
        yield _NO_NEED_OF_TWO
    elif pair and (count := lesser_count(fitted)) < _FEW_IN_A_COMPONENT:
        yield Caution(
            f"One component rests on about {count:.0f} values, so it is poorly determined.",
            kind="light_component",
        )
    if fitted.passed_over > _MUCH_HIGHER:
        yield Caution(
            "The likelihood is much higher where one component collapses onto a few close, tied "
            "or outlying values. That fit was passed over as irregular; look at those values.",
            kind="collapse",
        )


def _about_the_ends(fitted: Estimate, values: Floats) -> Iterator[Caution]:
    data, axis = fitted.observations.data, fitted.observations.axis
    ends = np.array((data.lower[0], data.upper[-1]) if data.lower.size else (data.y[0], data.y[-1]))
    below, above = fitted.mixture.tails(ends)
    if (missed := data.n * below[0]) > _MISSED:
        least = float(f"{axis.to_x(ends)[0]:.12g}" if data.lower.size else values.min())
        yield Caution(
            f"The fit expects about {missed:,.0f} values below the least, and there are none. If "
            "low values went unrecorded or were left out, the p-value is too small: ",
            *(Mend("truncated_at", least), ". If not, the misfit is real."),
            kind="floor",
        )
    if (missed := data.n * above[1]) > _MISSED:
        yield Caution(
            f"The fit expects about {missed:,.0f} values above the greatest, and there are none. "
            "If high values went unrecorded or were left out, which is not modelled, the p-value "
            "is too small. If not, the misfit is real.",
            kind="ceiling",
        )
