"""The log-likelihood, its gradient and its Hessian in one vectorised pass.

θ is (location₁, sharpness₁, location₂, sharpness₂, logit of weight₁); a lone component uses the
first two. A pass fills `slopes`, with the Hessian in five rows and the gradient in the last.
"""

import math
from typing import NamedTuple

import numpy as np

from simstudy.gof._basics import Floats, Integers
from simstudy.gof._model._families import BLOCK, log_density
from simstudy.gof._model._intervals import INTERVAL_ROWS, log_probability
from simstudy.gof._numerics import (
    exp,
    helper,
    inlined,
    lean,
    log_and_reciprocal,
    use_widest_vectors,
)
from simstudy.gof._sample import Data

GRADIENT = 5


class Scratch(NamedTuple):
    """Memory that a fit allocates once for all its passes."""

    first: Floats
    second: Floats
    slopes: Floats
    trial_slopes: Floats
    trial: Floats
    step: Floats
    factor: Floats


@helper
def new_scratch() -> Scratch:
    first, second = np.empty((INTERVAL_ROWS + 1, BLOCK)), np.empty((INTERVAL_ROWS, BLOCK))
    slopes, trial_slopes, factor = np.empty((6, 5)), np.empty((6, 5)), np.empty((6, 5))
    return Scratch(first, second, slopes, trial_slopes, np.empty(5), np.empty(5), factor)


@lean
def _add_single(u: Floats, counts: Floats, slopes: Floats) -> float:
    total = g0 = g1 = h00 = h10 = h11 = 0.0
    for i in range(counts.size):
        total += counts[i] * u[0, i]
        g0 += counts[i] * u[1, i]
        g1 += counts[i] * u[2, i]
        h00 += counts[i] * u[3, i]
        h10 += counts[i] * u[4, i]
        h11 += counts[i] * u[5, i]
    _add_row(slopes, GRADIENT, g0, g1, 0.0, 0.0, 0.0)
    _add_row(slopes, 0, h00, 0.0, 0.0, 0.0, 0.0)
    _add_row(slopes, 1, h10, h11, 0.0, 0.0, 0.0)
    return total


@lean
def _add_pair(u: Floats, v: Floats, counts: Floats, logit: float, slopes: Floats) -> float:
    """Add a block's terms, all but those in log(weight₂), to the lower triangle of `slopes`."""
    use_widest_vectors()
    total = g0 = g1 = g2 = g3 = g4 = 0.0
    h00 = h10 = h11 = h20 = h21 = h22 = h30 = h31 = h32 = h33 = 0.0
    h40 = h41 = h42 = h43 = h44 = 0.0
    # Two loops, because one would need more registers than there are.
    for i in range(counts.size):
        one, two = u[0, i] + logit, v[0, i]
        gap = abs(one - two)
        odds = exp(-gap) if gap < 600.0 else 0.0
        log_sum, likelier = log_and_reciprocal(1.0 + odds)
        total += counts[i] * ((one if one > two else two) + log_sum)
        u[0, i] = likelier if one > two else odds * likelier
        v[0, i] = odds * likelier if one > two else likelier
    for i in range(counts.size):
        r, s = counts[i] * u[0, i], counts[i] * v[0, i]
        both = r * v[0, i]
        um, ua, vm, va = u[1, i], u[2, i], v[1, i], v[2, i]
        g0, g1, g2, g3, g4 = g0 + r * um, g1 + r * ua, g2 + s * vm, g3 + s * va, g4 + r
        b0, b1, b2, b3 = both * um, both * ua, both * vm, both * va
        h00 += b0 * um + r * u[3, i]
        h10 += b1 * um + r * u[4, i]
        h11 += b1 * ua + r * u[5, i]
        h22 += b2 * vm + s * v[3, i]
        h32 += b3 * vm + s * v[4, i]
        h33 += b3 * va + s * v[5, i]
        h20, h21, h30, h31 = h20 + b2 * um, h21 + b2 * ua, h30 + b3 * um, h31 + b3 * ua
        h40, h41, h42, h43, h44 = h40 + b0, h41 + b1, h42 + b2, h43 + b3, h44 + both
    _add_row(slopes, 0, h00, 0.0, 0.0, 0.0, 0.0)
    _add_row(slopes, 1, h10, h11, 0.0, 0.0, 0.0)
    _add_row(slopes, 2, -h20, -h21, h22, 0.0, 0.0)
    _add_row(slopes, 3, -h30, -h31, h32, h33, 0.0)
    _add_row(slopes, 4, h40, h41, -h42, -h43, h44)
    _add_row(slopes, GRADIENT, g0, g1, g2, g3, g4)
    return total


@inlined
def _add_row(slopes: Floats, row: int, a: float, b: float, c: float, d: float, e: float) -> None:
    slopes[row, 0] += a
    slopes[row, 1] += b
    slopes[row, 2] += c
    slopes[row, 3] += d
    slopes[row, 4] += e


@lean
def _add_points(
    data: Data, loops: Integers, theta: Floats, first: Floats, second: Floats, slopes: Floats
) -> float:
    total = 0.0
    for start in range(0, data.y.size, BLOCK):
        block = slice(start, start + BLOCK)
        for k in range(len(loops)):
            y, m, a, out = data.y[block], theta[2 * k], theta[2 * k + 1], second if k else first
            if data.lower.size:
                log_probability(loops, k, y, data.lower[block], data.upper[block], m, a, out)
            else:
                log_density(loops, k, y, m, a, out)
        if len(loops) == 1:
            total += _add_single(first, data.counts[block], slopes)
        else:
            total += _add_pair(first, second, data.counts[block], theta[4], slopes)
    return total


@lean
def _add_truncation(
    data: Data, loops: Integers, theta: Floats, first: Floats, second: Floats, slopes: Floats
) -> float:
    """Conditioning on y > floor divides by that interval's probability, n times."""
    spare = first[INTERVAL_ROWS]
    spare[0], spare[1], spare[2] = data.floor, math.inf, -data.n
    above = Data(spare[:1], spare[2:3], spare[:1], spare[1:2], -math.inf, -data.n)
    return _add_points(above, loops, theta, first, second, slopes)


@lean
def evaluate(
    data: Data, loops: Integers, theta: Floats, first: Floats, second: Floats, slopes: Floats
) -> float:
    """Return the log-likelihood of y, and fill the gradient and the Hessian's lower triangle."""
    for row in range(6):
        for column in range(5):
            slopes[row, column] = 0.0
    total = _add_points(data, loops, theta, first, second, slopes)
    if data.floor > -math.inf:
        return total + _add_truncation(data, loops, theta, first, second, slopes)
    if len(loops) == 2:
        weight = 1 / (1 + exp(-theta[4]))
        total -= data.n * math.log(1 + exp(theta[4]))
        slopes[GRADIENT, 4] -= data.n * weight
        slopes[4, 4] -= data.n * weight * (1 - weight)
    return total
