"""From what a caller passes to a fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

from numpy.typing import ArrayLike

from simstudy.gof._basics import as_vector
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

    Raises:
        SampleError: The sample has values that the families cannot produce, or too few.
    """
    life = censored, upper, counts, entry
    return fit_selection(selection_of(x, life, families, resolution, truncated_at), families)


def selection_of(
    x: ArrayLike | CensoredData,
    life: tuple[ArrayLike | None, ...],
    families: Sequence[str],
    resolution: float | None,
    truncated_at: float | None,
) -> Selection:
    """A caller's whole sample; `life` is censored, upper, counts and entry."""
    if (lives := lives_of(x, *life)) is None:
        return Selection.whole(as_vector(cast("ArrayLike", x), "x"), resolution, truncated_at)
    return Selection.of_lives(lives, model_of(families).logarithmic, resolution, truncated_at)


def fit_selection(selection: Selection, families: Sequence[str]) -> MixtureFit:
    model = model_of(families)
    return describe(estimate(observe_selection(selection, model.logarithmic), model))
