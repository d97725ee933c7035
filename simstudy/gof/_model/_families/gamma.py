"""The gamma family: the location is the log of the mean, and the shape is exp(2 sharpness)."""

import math
from typing import Any

import llvmlite.binding
import numpy as np
from numba import types
from numba.extending import get_cython_function_address
from scipy import special

from simstudy.gof._basics import Floats
from simstudy.gof._model._families._base import Family, exp_or_infinity, family_loop, rows
from simstudy.gof._numerics import exp, helper


def _from_scipy(name: str) -> Any:
    """Link to a SciPy function by name, which unlike its address can be cached."""
    address = get_cython_function_address("scipy.special.cython_special", name)
    llvmlite.binding.add_symbol(f"simstudy_{name}", address)
    signature = types.float64(types.float64, types.float64, types.intc)
    return types.ExternalFunction(f"simstudy_{name}", signature)


_lower_gamma = _from_scipy("gammainc")
_upper_gamma = _from_scipy("gammaincc")


@helper
def _normaliser(k: float) -> tuple[float, float, float]:
    """k log k − k − log Γ(k) and two derivatives, by Stirling's series so that nothing cancels."""
    z, value, first, second = k, 0.0, 0.0, 0.0
    while z < 15.0:
        value, first, second = value + math.log(z), first + 1 / z, second - 1 / z**2
        z += 1.0
    r = 1 / (z * z)
    value += k * math.log(k / z) - (z - k) * (math.log(z) - 1) + math.log(z / (2 * math.pi)) / 2
    value -= (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r / 1680))) / z
    first += math.log(k / z) + 1 / (2 * z) + r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r / 240)))
    second += (z - k) / (k * z) - r / 2 - r / z * (1 / 6 - r * (1 / 30 - r * (1 / 42 - r / 30)))
    return value, first, second


@family_loop
def log_density(y: Floats, size: int, location: float, sharpness: float, out: Floats) -> None:
    out = rows(out)
    root = math.exp(sharpness)
    k = root * root
    constant, first, second = _normaliser(k)
    for i in range(size):
        d = y[i] - location
        ratio = exp(d if d < 200.0 else 200.0)
        deviance = d - (ratio - 1.0)
        out[0, i] = k * deviance + constant
        out[1, i] = root * (ratio - 1.0)
        out[2, i] = 2 * k * (deviance + first)
        out[3, i] = -ratio
        out[4, i] = 2 * root * (ratio - 1.0)
        out[5, i] = 4 * k * (deviance + first + k * second)


@family_loop
def distribution(y: Floats, size: int, location: float, sharpness: float, out: Floats) -> None:
    out = rows(out)
    k = math.exp(2 * sharpness)
    for i in range(size):
        x = k * math.exp(y[i] - location)
        tail = _lower_gamma(k, x, 0) if x < k else _upper_gamma(k, x, 0)
        out[0, i] = tail if x < k else 1.0 - tail
        out[1, i] = 1.0 - tail if x < k else tail


def upper_quantile(q: Floats, location: float, sharpness: float) -> Floats:
    k = math.exp(2 * sharpness)
    x = np.maximum(special.gammainccinv(k, q), np.finfo(float).tiny)
    return np.log(x) + (location - 2 * sharpness)


FAMILY = Family(
    label="gamma",
    logarithmic=True,
    log_density=log_density,
    distribution=distribution,
    upper_quantile=upper_quantile,
    parameter_names=("shape", "scale"),
    parameters=lambda m, a: (exp_or_infinity(2 * a), exp_or_infinity(m - 2 * a)),
    shape_and_scale=lambda shape, scale: (shape, scale),
)
