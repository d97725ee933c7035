"""The search for the highest regular maximum of the likelihood."""

from simstudy.gof._fitting._estimate import Estimate, estimate, hessian
from simstudy.gof._fitting._newton import INTERIOR, ON_BOUND, UNFINISHED
from simstudy.gof._fitting._search import COINCIDENT, NEVER_FAILS

__all__ = [
    "COINCIDENT",
    "INTERIOR",
    "NEVER_FAILS",
    "ON_BOUND",
    "UNFINISHED",
    "Estimate",
    "estimate",
    "hessian",
]
