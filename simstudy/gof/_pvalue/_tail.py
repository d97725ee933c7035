"""Tail probabilities of weighted sums of χ² variables.

The moment generating function is inverted along a hyperbola through its saddlepoint. There the
integrand has the size of the answer, so nothing cancels however far out the tail is.
"""

import cmath
import math

import numpy as np
from numba import types
from numpy.typing import ArrayLike

from simstudy.gof._basics import Floats, as_vector
from simstudy.gof._numerics import VECTOR, entry_point, helper

_FIRST_STEP = 0.15
_BEND = 0.4
# Halving the step squares the error, so agreement to this means far better.
_AGREEMENT = 1e-6
_MOST_HALVINGS = 14


def weighted_chi2_sf(x: float, weights: ArrayLike) -> float:
    """Return P(Σ weights·χ²₁ > x), for weights of either sign, to about ten significant digits."""
    weights = as_vector(weights, "weights")
    if not weights.size:
        raise ValueError("weights is empty")
    if bad := np.count_nonzero(~np.isfinite(weights)):
        raise ValueError(f"{bad} of {weights.size} weights are NaN or infinite")
    if np.ndim(x) or math.isnan(x):
        raise ValueError(f"x must be one number; got {x!r}")
    return upper_tail(float(x), np.sort(weights))


@helper
def _merge_repeats(weights: Floats, unit: float) -> tuple[Floats, Floats]:
    """Rescale the non-zero weights, and turn each run of equal ones into degrees of freedom."""
    merged, degrees, size = np.empty(weights.size), np.zeros(weights.size), 0
    for i in range(weights.size):
        if abs(weights[i]) > abs(unit) * 1e-150:
            if i == 0 or weights[i] != weights[i - 1]:
                merged[size] = weights[i] / unit
                size += 1
            degrees[size - 1] += 1.0
    return merged[:size], degrees[:size]


@helper
def _saddlepoint(x: float, w: Floats, degrees: Floats, side: float) -> tuple[float, float]:
    """Minimise log(M(z)·exp(−zx)/|z|) on one side of 0; return the place and the width there."""
    largest, total = 0.0, 0.0
    for j in range(w.size):
        largest, total = max(largest, side * w[j]), total + degrees[j]
    low = 0.1 / (total + x)
    high = 0.5 / largest if largest > 0 else (total + 2) / x
    z, curvature = 0.0, 0.0
    for _ in range(100):
        z = side * math.sqrt(low * high)
        # Both derivatives are in log |z|, where they cannot overflow.
        slope, curvature = -x * z - 1.0, 1.0
        for j in range(w.size):
            term = w[j] * z / (1 - 2 * w[j] * z)
            slope += degrees[j] * term
            curvature += 2 * degrees[j] * term * term
        if slope * slope < 0.01 * curvature:
            break
        low, high = (low, abs(z)) if slope > 0 else (abs(z), high)
    return z, abs(z) / math.sqrt(curvature)


@helper
def _log_product(rates: Floats, degrees: Floats, d: complex) -> complex:
    """Σ degrees·log(1 − rates·d) for Im d > 0, counting turns instead of taking each logarithm."""
    total, product, turns = 0j, 1 + 0j, 0
    for j in range(rates.size):
        factor = complex(1 - rates[j] * d.real, -rates[j] * d.imag)
        if degrees[j] > 1:
            total += degrees[j] * cmath.log(factor)
            continue
        was_below = product.imag < 0
        product *= factor
        if was_below != (product.imag < 0) and was_below == (factor.imag < 0):
            turns += -1 if was_below else 1
        size = abs(product.real) + abs(product.imag)
        if not 1e-50 < size < 1e50:
            total, product = total + math.log(size), product * (1 / size)
    angle = math.atan2(product.imag, product.real)
    angle = -abs(angle) if product.imag < 0 else abs(angle)
    modulus = math.log(product.real**2 + product.imag**2) / 2
    return total + complex(modulus, angle + 2 * math.pi * turns)


@helper
def _contour_integral(x: float, rates: Floats, degrees: Floats, pole: float, bend: float) -> float:
    """Integrate by trapezoids, in units of the saddle's width; NaN if the path bends too far."""
    step, stride, total, estimate = _FIRST_STEP, 1, 0.5, math.nan
    for _ in range(_MOST_HALVINGS):
        for k in range(1, int(400 / step), stride):
            growth = math.exp(k * step)
            cosh, sinh = (growth + 1 / growth) / 2, (growth - 1 / growth) / 2
            d = complex(bend * (cosh - 1), sinh)
            exponent = -0.5 * _log_product(rates, degrees, d) - x * d
            if exponent.real > 3:
                return math.nan
            term = cmath.exp(exponent) * complex(cosh, -bend * sinh) / (1 + pole * d)
            total += term.real
            if abs(term.real) + abs(term.imag) < 1e-13:
                break
        if abs(total * step - estimate) < _AGREEMENT * abs(estimate):
            return total * step
        estimate, step, stride = total * step, step / 2, 2
    return estimate


@helper
def _outer_tail(x: float, w: Floats, degrees: Floats, side: float) -> float:
    """P(sum > x) for side = 1 and P(sum < x) for side = −1, where x ≥ 0."""
    z, width = _saddlepoint(x, w, degrees, side)
    rates = np.empty(w.size)
    log_height = -z * x
    for j in range(w.size):
        rates[j] = 2 * w[j] * width / (1 - 2 * w[j] * z)
        log_height -= 0.5 * degrees[j] * math.log1p(-2 * w[j] * z)
    if not log_height > -750:
        return 0.0
    # Many small weights can make the integrand grow on a bent path, but never on a straight one.
    integral = math.nan
    for bend in (_BEND, _BEND / 4, _BEND / 20, 0.0):
        if math.isnan(integral):
            integral = _contour_integral(x * width, rates, degrees, width / z, bend)
    return min(max(math.exp(log_height) * integral * width / abs(z) / math.pi, 0.0), 1.0)


@entry_point(types.float64, VECTOR)
def upper_tail(x: float, weights: Floats) -> float:
    """`weighted_chi2_sf` without its checks. Equal weights cost least side by side."""
    unit = 0.0
    for weight in weights:
        unit = max(unit, abs(weight))
    if unit == 0 or abs(x) > 1e15 * unit:
        return 1.0 if x < 0 else 0.0
    # The path needs x ≥ 0, so a negative x is mirrored together with the weights.
    mirrored = x < 0
    unit = -unit if mirrored else unit
    w, degrees = _merge_repeats(weights, unit)
    x /= unit
    mean, lowest, highest = 0.0, 0.0, 0.0
    for j in range(w.size):
        mean, lowest, highest = mean + degrees[j] * w[j], min(lowest, w[j]), max(highest, w[j])
    above = x >= mean
    if highest == 0 or (lowest == 0 and x < 1e-150):
        tail = 0.0
    else:
        tail = _outer_tail(x, w, degrees, 1.0 if above else -1.0)
    return tail if above != mirrored else 1.0 - tail
