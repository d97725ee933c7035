"""Log-probabilities of intervals, which stand in for log-densities under rounding or truncation."""

import math

import numpy as np

from simstudy.gof._basics import Floats, Integers
from simstudy.gof._model._families import BLOCK, ROWS, distribution, log_density
from simstudy.gof._numerics import helper

SHARPNESS_STEP = 1e-4
# In a narrower interval (in standard deviations) the density at the middle is the more accurate.
_NARROW = 1e-3
_UNDERFLOW = 1e-280


@helper
def _edge_terms(loops: Integers, k: int, edges: Floats, m: float, a: float) -> Floats:
    """F, 1 − F and F's five derivatives, as in `log_density`, at each edge."""
    here, up = np.empty((ROWS, BLOCK)), np.empty((ROWS, BLOCK))
    down, density = np.empty((ROWS, BLOCK)), np.empty((ROWS, BLOCK))
    distribution(loops, k, edges, m, a, here)
    distribution(loops, k, edges, m, a + SHARPNESS_STEP, up)
    distribution(loops, k, edges, m, a - SHARPNESS_STEP, down)
    log_density(loops, k, edges, m, a, density)
    terms = np.zeros((edges.size, 7))
    for i in range(edges.size):
        if math.isinf(edges[i]):
            terms[i, 0 if edges[i] > 0 else 1] = 1.0
            continue
        row, sign = (0, 1.0) if here[0, i] < 0.5 else (1, -1.0)
        rise, fall = up[row, i] - here[row, i], here[row, i] - down[row, i]
        f = math.exp(density[0, i] - a)
        terms[i, 0], terms[i, 1] = here[0, i], here[1, i]
        terms[i, 2], terms[i, 4], terms[i, 5] = -f, -f * density[1, i], -f * density[2, i]
        terms[i, 3] = sign * (rise + fall) / (2 * SHARPNESS_STEP)
        terms[i, 6] = sign * (rise - fall) / SHARPNESS_STEP**2
    return terms


@helper
def log_probability(
    loops: Integers,
    k: int,
    y: Floats,
    lower: Floats,
    upper: Floats,
    m: float,
    a: float,
    out: Floats,
) -> None:
    """Fill `out` like `log_density`, for the intervals from `lower` to `upper` around `y`."""
    log_density(loops, k, y, m, a, out)
    left, right = _edge_terms(loops, k, lower, m, a), _edge_terms(loops, k, upper, m, a)
    narrow = _NARROW * math.exp(-a)
    for i in range(y.size):
        width = upper[i] - lower[i]
        p = right[i, 0] - left[i, 0] if left[i, 0] < 0.5 else left[i, 1] - right[i, 1]
        if width < narrow or not p > _UNDERFLOW:
            out[0, i] += math.log(width) if math.isfinite(width) else 0.0
            continue
        by_m, by_a = (right[i, 2] - left[i, 2]) / p, (right[i, 3] - left[i, 3]) / p
        out[0, i], out[1, i], out[2, i] = math.log(p), by_m, by_a
        out[3, i] = (right[i, 4] - left[i, 4]) / p - by_m * by_m
        out[4, i] = (right[i, 5] - left[i, 5]) / p - by_m * by_a
        out[5, i] = (right[i, 6] - left[i, 6]) / p - by_a * by_a
