"""`fit_mixture`, and the record that it returns."""

from simstudy.gof._fit._fit_mixture import TWO_WEIBULLS, fit_mixture, fit_selection, selection_of
from simstudy.gof._fit._misfit import Summary, summarise
from simstudy.gof._fit._record import MixtureFit, describe, empirical_steps

__all__ = [
    "TWO_WEIBULLS",
    "MixtureFit",
    "Summary",
    "describe",
    "empirical_steps",
    "fit_mixture",
    "fit_selection",
    "selection_of",
    "summarise",
]
