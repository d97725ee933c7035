"""From what a caller passes to a fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

from numpy.typing import ArrayLike

from simstudy.gof._basics import InputError, Option, as_vector
from simstudy.gof._fit._record import MixtureFit, describe
from simstudy.gof._fitting import (
    estimate,
)
from simstudy.gof._model import model_of
from simstudy.gof._sample import (
    Selection,
    lives_of,
    observe_selection,
)
from simstudy.gof._serial import Memory

if TYPE_CHECKING:
    from scipy.stats import CensoredData

TWO_WEIBULLS = ("weibull", "weibull")


def fit_mixture(
    x: ArrayLike | CensoredData,
    *,
    censored: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    families: Sequence[str] = TWO_WEIBULLS,
    resolution: float | None = None,
    truncated_at: float | None = None,
    serial: bool = False,
) -> MixtureFit:
    """Fit a mixture by maximum likelihood, and return the highest regular maximum.

    Args:
        x: The sample: a list, array or Series of at least ten values; or a
            `scipy.stats.CensoredData`.
        censored: True for each unit that had not failed by its x.
        upper: With it a unit failed in (x, upper]. It is left-censored if x is 0 (−inf for
            normal components), right-censored if upper is inf, and exact if the two are equal.
        counts: How many units each row stands for.
        entry: The age at which each unit came under observation; 0 for from new.
        families: One or two of "weibull", "lognormal" and "gamma"; or "normal" once or twice.
        resolution: The step to which the values were rounded. Each then stands for its interval.
        truncated_at: The value below which nothing could be observed.
        serial: Allow for dependence, in the standard errors and intervals. `x` is then in time
            order, and NaN marks a gap.

    Raises:
        SampleError: The sample has values that the families cannot produce, or too few.
    """
    life = censored, upper, counts, entry
    selection = selection_of(x, life, families, resolution, truncated_at, serial)
    return fit_selection(selection, families)


def selection_of(
    x: ArrayLike | CensoredData,
    life: tuple[ArrayLike | None, ...],
    families: Sequence[str],
    resolution: float | None,
    truncated_at: float | None,
    serial: bool,
) -> Selection:
    """A caller's whole sample; `life` is censored, upper, counts and entry."""
    if serial not in (False, True):
        raise InputError(Option("serial"), f" must be true or false; got {serial!r}")
    if (lives := lives_of(x, *life)) is None:
        make = Selection.of_series if serial else Selection.whole
        return make(as_vector(cast("ArrayLike", x), "x"), resolution, truncated_at)
    selection = Selection.of_lives(lives, model_of(families).logarithmic, resolution, truncated_at)
    selection.serial = serial
    return selection


def fit_selection(selection: Selection, families: Sequence[str]) -> MixtureFit:
    model = model_of(families)
    fitted = estimate(observe_selection(selection, model.logarithmic), model)
    return describe(fitted, Memory.of(fitted, selection))
