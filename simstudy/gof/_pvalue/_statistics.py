"""Statistics of the empirical distribution function.

Each takes z = F(x) and 1 − z at the sorted sample. A quadratic one is n∫(Fₙ − s)²·weight(s) ds,
and has a known spectrum when nothing is estimated.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simstudy.gof._basics import Floats
from simstudy.gof._numerics import VECTOR, entry_point

# The orthonormal functions on (0, 1) whose integrals are each kernel's eigenfunctions.
COSINES, LEGENDRE, FOURIER = 0, 1, 2

_TINY = float(np.finfo(float).tiny)


@dataclass(frozen=True, slots=True)
class Quadratic:
    basis: int
    eigenvalue: Callable[[Floats], Floats]
    """The jth eigenvalue under a simple hypothesis."""
    eigenvalue_sum: float
    squared_eigenvalue_sum: float
    weight: Callable[[Floats], Floats] = np.ones_like
    centred: bool = False


@dataclass(frozen=True, slots=True)
class Statistic:
    title: str
    symbol: str
    compute: Callable[[Floats, Floats], float]
    quadratic: Quadratic | None


@entry_point(VECTOR)
def _deviations(z: Floats) -> tuple[float, float]:
    """The sum of z − (i − ½)/n, and of its squares."""
    total = squares = 0.0
    for i in range(z.size):
        deviation = z[i] - (i + 0.5) / z.size
        total, squares = total + deviation, squares + deviation * deviation
    return total, squares


def _cramer_von_mises(z: Floats, _: Floats) -> float:
    return _deviations(z)[1] + 1 / (12 * z.size)


def _watson(z: Floats, _: Floats) -> float:
    total, squares = _deviations(z)
    return squares - total**2 / z.size + 1 / (12 * z.size)


def _anderson_darling(z: Floats, complement: Floats) -> float:
    logs = np.log(np.maximum(z, _TINY)) + np.log(np.maximum(complement[::-1], _TINY))
    return -z.size - float(np.mean(np.arange(1, 2 * z.size, 2) * logs))


def _kolmogorov_smirnov(z: Floats, _: Floats) -> float:
    return float(np.abs(z - np.arange(0.5, z.size) / z.size).max()) + 1 / (2 * z.size)


STATISTICS = {
    "cvm": Statistic(
        "Cramér–von Mises",
        "W²",
        _cramer_von_mises,
        Quadratic(COSINES, lambda j: 1 / (math.pi * j) ** 2, 1 / 6, 1 / 90),
    ),
    "ad": Statistic(
        "Anderson–Darling",
        "A²",
        _anderson_darling,
        Quadratic(
            LEGENDRE, lambda j: 1 / (j * (j + 1)), 1, math.pi**2 / 3 - 3, lambda s: 1 / (s - s * s)
        ),
    ),
    "watson": Statistic(
        "Watson",
        "U²",
        _watson,
        Quadratic(
            FOURIER,
            lambda j: 1 / (2 * math.pi * np.ceil(j / 2)) ** 2,
            1 / 12,
            1 / 720,
            centred=True,
        ),
    ),
    "ks": Statistic("Kolmogorov–Smirnov", "D", _kolmogorov_smirnov, None),
}
