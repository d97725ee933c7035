"""What the fit adds to the sample's own cautions."""

import math
from collections.abc import Iterator

import numpy as np

from simstudy.gof._basics import Caution, Floats, Mend, Option, counted
from simstudy.gof._fitting import COINCIDENT, NEVER_FAILS, ON_BOUND, UNFINISHED, Estimate
from simstudy.gof._model import Mixture
from simstudy.gof._pvalue import Verdict, better_method, why_untested
from simstudy.gof._sample import Lifetimes
from simstudy.gof._serial import Memory

_FEW_IN_A_COMPONENT = 10
_LEVEL = 0.05
# About the 95% point of the likelihood ratio under one component, for when it has no p-value.
_ONE_WOULD_DO = 12.0
_MUCH_HIGHER = 20.0
# Where a fit expects this many values, a sample has none once in a thousand times.
_MISSED = 7.0
_HARDLY_SEEN = 0.05
# In independent values. Below it intervals are far too narrow, as docs/findings.md shows.
_SHORT_SERIES = 30


def all_cautions(
    of_sample: list[Caution],
    values: Floats,
    fitted: Estimate,
    memory: Memory | None,
    statistic: str,
    found: Verdict,
) -> tuple[Caution, ...]:
    """Those that undermine the p-value come first. The fit repeats no kind of the sample's."""
    if isinstance(fitted.observations, Lifetimes):
        of_fit = [*_about_lives(fitted, found)]
    else:
        of_fit = [*_about_the_fit(fitted, found), *_about_the_ends(fitted, values, memory)]
    if memory is not None:
        of_fit = [*_in_a_series(of_fit, memory)]
    if found.method == "none":
        of_sample = [caution for caution in of_sample if caution.kind != "small_sample"]
    if better := better_method(found.method, statistic, fitted):
        of_fit.append(_APPROXIMATE[better])
    if not of_sample and len(of_fit) < 2:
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


def _in_a_series(of_fit: list[Caution], memory: Memory) -> Iterator[Caution]:
    for caution in of_fit:
        # The serial test needs the fitted distribution to be well determined, not its parameters.
        harmless = caution.kind in ("one_component", "on_bound", "light_component")
        yield Caution(*caution.parts, kind=caution.kind, undermines=False) if harmless else caution
    if memory.effective_n >= min(_SHORT_SERIES, memory.fitted.n / 2):
        return
    yield Caution(
        f"The series is too short for its own memory: its {memory.fitted.n:,} values are worth "
        f"only about {memory.effective_n:.0f} independent ones, and the p-value and the intervals "
        f"need {_SHORT_SERIES}. Use a longer record, and check that it is in time order, and has "
        "no trend or change of instrument.",
        kind="short_series",
        breach="a series that is too short for its memory",
    )


def _one_would_do(found: Verdict) -> bool:
    too_few_to_reject = 1 < found.resamples + 1 < 1 / _LEVEL
    if math.isnan(found.lr_pvalue) or too_few_to_reject:
        return found.lr < _ONE_WOULD_DO
    return found.lr_pvalue > _LEVEL


def _about_lives(fitted: Estimate, found: Verdict) -> Iterator[Caution]:
    mixture = fitted.mixture
    if shortfall := fitted.shortfall:
        yield Caution(
            f"The data do not determine {mixture.model.label}: {shortfall}. Its parameters, and "
            "what it says of other ages, are not to be relied on.",
            kind="undetermined",
        )
    if reason := why_untested(fitted):
        yield Caution(f"There is no p-value, since {reason}.", kind="no_test")
    if (absent := mixture.absent) is not None and not shortfall:
        yield Caution(
            f"In the best fit {100 * mixture.weights[1 - absent]:.2g}% of the units can fail, and "
            "the rest never do. The data say only that those last beyond the ages seen, so their "
            "component has an infinite scale and no shape.",
            kind="never_fails",
            undermines=False,
        )
    yield from _about_the_fit(fitted, found)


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
    elif (
        pair
        and fitted.ending != NEVER_FAILS
        and (count := fitted.lesser_count) < _FEW_IN_A_COMPONENT
    ):
        what = "failure" if isinstance(fitted.observations, Lifetimes) else "value"
        yield Caution(
            f"One component rests on about {counted(round(count), what)}, so it is poorly "
            "determined.",
            kind="light_component",
        )
    if pair and min(fitted.mixture.observable_shares) < _HARDLY_SEEN:
        yield _mostly_unseen(fitted.mixture)
    if fitted.passed_over > _MUCH_HIGHER:
        yield Caution(
            "The likelihood is much higher where one component collapses onto a few close, tied "
            "or outlying values. That fit was passed over as irregular; look at those values.",
            kind="collapse",
        )


def _mostly_unseen(mixture: Mixture) -> Caution:
    share, weight = min(zip(mixture.observable_shares, mixture.weights, strict=True))
    return Caution(
        "One component lies almost wholly below the threshold, so its parameters and the weights "
        f"say little. Its tail gives {100 * share * weight / mixture.observable_share:.2g}% of the "
        "values above it.",
        kind="below_threshold",
        undermines=False,
    )


def _about_the_ends(fitted: Estimate, values: Floats, memory: Memory | None) -> Iterator[Caution]:
    data, axis = fitted.observations.data, fitted.observations.axis
    ends = np.array((data.lower[0], data.upper[-1]) if data.lower.size else (data.y[0], data.y[-1]))
    below, above = fitted.mixture.tails(ends)
    # In a dependent series it is whole spells of extreme values that come or stay away.
    low_spell, high_spell = (1.0, 1.0) if memory is None else memory.spells()
    if (missed := data.n * below[0]) > _MISSED * low_spell:
        least = float(f"{axis.to_x(ends)[0]:.12g}" if data.lower.size else values.min())
        yield Caution(
            f"The fit expects about {missed:,.0f} values below the least, and there are none. If "
            "low values went unrecorded or were left out, the p-value is too small: ",
            Mend("truncated_at", least),
            ". If none can occur, as in a failure-free period, the misfit is real: subtract that "
            "period from the values, or try other families.",
            kind="floor",
        )
    if (missed := data.n * above[1]) > _MISSED * high_spell:
        yield Caution(
            f"The fit expects about {missed:,.0f} values above the greatest, and there are none. "
            "If units that had not failed were left out, add them and mark them with ",
            Option("censored"),
            ". If high values went unrecorded, which is not modelled, the p-value is too small. "
            "Otherwise the misfit is real.",
            kind="ceiling",
        )
