"""The likelihood ratio of two Weibulls to one, whose distribution under one depends on n alone."""

import math
from functools import lru_cache

import numpy as np

from simstudy.gof._basics import Floats
from simstudy.gof._pvalue._calibrated._constants import constants


def tabled_pvalue(ratio: float, n: int) -> float:
    """Interpolate log p between the quantiles; past the last it falls as χ²'s tail does."""
    quantiles, log_pvalues = _quantiles(n)
    beyond = max(ratio - quantiles.item(-1), 0.0) / constants()["ratio"]["mean_excess"]
    return math.exp(np.interp(ratio, quantiles, log_pvalues) - beyond)


@lru_cache(maxsize=64)
def _quantiles(n: int) -> tuple[Floats, Floats]:
    table = constants()["ratio"]
    place = np.interp(math.log(n), np.log(table["sizes"]), range(len(table["sizes"])))
    before, after = np.array(table["quantiles"])[[math.floor(place), math.ceil(place)]]
    return np.append(0.0, before + place % 1 * (after - before)), np.log([1, *table["pvalues"]])
