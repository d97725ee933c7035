"""Arithmetic on shares. `scipy.special` has it all, but would slow every start by its import."""

import math

import numpy as np
from numpy.typing import ArrayLike

from simstudy.gof._basics._types import Floats


def expit(logits: ArrayLike) -> Floats:
    return np.asarray(np.exp(-np.logaddexp(0.0, np.negative(logits))))


def logit(share: float) -> float:
    return math.log(share) - math.log1p(-share)


def divergence(seen: Floats | float, below: Floats, above: Floats) -> Floats:
    """Kullback and Leibler's, of a share that was seen from its chance `below` = 1 − `above`."""

    def part(share: Floats | float, chance: Floats) -> Floats:
        return np.asarray(share * np.log(np.maximum(share, 1e-300) / np.maximum(chance, 1e-300)))

    return part(seen, below) + part(1 - seen, above)
