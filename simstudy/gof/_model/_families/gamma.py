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
from simstudy.gof._numerics import exp, helper, use_widest_vectors


def _from_scipy(name: str) -> Any:
    """Link to a SciPy function by name, which unlike its address can be cached."""
    address = get_cython_function_address("scipy.special.cython_special", name)
    llvmlite.binding.add_symbol(f"simstudy_{name}", address)
    signature = types.float64(types.float64, types.float64, types.intc)
    return types.ExternalFunction(f"simstudy_{name}", signature)


_lower_gamma = _from_scipy("gammainc")
_upper_gamma = _from_scipy("gammaincc")


# Between these shapes our own series serve, which take a block of points at a time.
_LEAST_SHAPE, _GREATEST_SHAPE = 0.05, 1000.0


@helper
def _normaliser(k: float) -> tuple[float, float, float]:
    """k log k − k − log Γ(k) and two derivatives, by Stirling's series so that nothing cancels."""
    z, product, first, second = k, 1.0, 0.0, 0.0
    while z < 15.0:
        inverse = 1 / z
        z, product, first, second = z + 1.0, product * z, first + inverse, second - inverse**2
    r, log_z, log_ratio = 1 / (z * z), math.log(z), math.log(k / z) if k < z else 0.0
    value = math.log(product) if k < z else 0.0
    value += k * log_ratio - (z - k) * (log_z - 1) + (log_z - math.log(2 * math.pi)) / 2
    value -= (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r / 1680))) / z
    first += log_ratio + 1 / (2 * z) + r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r / 240)))
    second += (z - k) / (k * z) - r / 2 - r / z * (1 / 6 - r * (1 / 30 - r * (1 / 42 - r / 30)))
    return value, first, second


@family_loop
def log_density(y: Floats, size: int, location: float, sharpness: float, out: Floats) -> None:
    use_widest_vectors()
    out = rows(out)
    root = exp(sharpness)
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


@helper
def _series(k: float, largest: float, size: int, space: Floats) -> None:
    """Σ xʲ/(k(k + 1)…(k + j)) in row 0, for row 2's x ≤ `largest`."""
    use_widest_vectors()
    out = rows(space)
    for i in range(size):
        out[0, i] = out[3, i] = 1 / k
    term, z = 1.0, k
    while term > 1e-17:
        a, b, c, d = 1 / (z + 1), 1 / (z + 2), 1 / (z + 3), 1 / (z + 4)
        for i in range(size):
            x = out[2, i]
            one = out[3, i] * (x * a)
            two = one * (x * b)
            three = two * (x * c)
            out[3, i] = three * (x * d)
            out[0, i] += (one + two) + (three + out[3, i])
        term, z = term * (largest**4 * a * b * c * d), z + 4


@helper
def _fraction(k: float, least: float, size: int, space: Floats) -> None:
    """Legendre's continued fraction as row 4 over row 3, for row 2's x ≥ `least`."""
    use_widest_vectors()
    out = rows(space)
    # Successive convergents differ by the product of the numerators over two denominators.
    depth, change, ratio = 0, 1.0, 1 / (least + 1 - k)
    while abs(change) > 1e-17:
        depth += 1
        numerator = depth * (k - depth) * ratio
        ratio = 1 / (least + 2 * depth + 1 - k + numerator)
        change *= numerator * ratio
    for i in range(size):
        out[3, i], out[4, i] = 1.0, 0.0
    for j in range(depth + depth % 2 + 1, 0, -2):
        # Two levels at a time, from the bottom up, and scaled so that nothing overflows.
        a, b, scale = (j + 1) * (k - j - 1), j * (k - j), 1 / (least + 2 * j + 1 - k) ** 2
        for i in range(size):
            base = out[2, i] + (2 * j + 1 - k)
            inner = base * out[3, i] + a * out[4, i]
            out[3, i], out[4, i] = ((base - 2) * inner + b * out[3, i]) * scale, inner * scale


@family_loop
def distribution(y: Floats, size: int, location: float, sharpness: float, space: Floats) -> None:
    use_widest_vectors()
    out, k = rows(space), math.exp(2 * sharpness)
    if not _LEAST_SHAPE < k < _GREATEST_SHAPE:
        for i in range(size):
            x = k * math.exp(y[i] - location)
            tail = _lower_gamma(k, x, 0) if x < k else _upper_gamma(k, x, 0)
            out[0, i] = tail if x < k else 1.0 - tail
            out[1, i] = 1.0 - tail if x < k else tail
        return
    # Both tails are the density of y times something: a series below the split, a fraction above.
    root, constant = math.sqrt(k), _normaliser(k)[0]
    split, vanished, lows, highs = k + 3 + 2 * root, k + 750 + 40 * root, 0, 0
    for i in range(size):
        d = y[i] - location
        ratio = exp(d if d < 200.0 else 200.0)
        height = k * ((d if d < 200.0 else 200.0) - (ratio - 1.0)) + constant
        out[1, i], out[5, i] = exp(height) if height > -700.0 else 0.0, k * ratio
        out[2, i] = k * ratio if k * ratio < split else 0.0
        lows, highs = lows + (k * ratio < split), highs + (k * ratio >= split)
    if lows:
        _series(k, split, size, space)
    if highs:
        for i in range(size):
            x = out[5, i] if out[5, i] > split else split
            out[2, i] = x if x < vanished else vanished
        _fraction(k, split, size, space)
    for i in range(size):
        low, series, fraction = out[5, i] < split, out[0, i], out[4, i] / out[3, i]
        tail = out[1, i] * (series if low else fraction)
        out[0, i], out[1, i] = tail if low else 1.0 - tail, 1.0 - tail if low else tail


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
