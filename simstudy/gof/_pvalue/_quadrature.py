"""Integrals over a fitted mixture: the information, and the scores' expansion in a basis.

They are taken in y, where the integrands are smooth, so F is never inverted.
"""

import math

import numpy as np
from numba import types

from simstudy.gof._basics import Floats, Integers
from simstudy.gof._model import Mixture, densities_and_scores, tails
from simstudy.gof._numerics import LOOPS, VECTOR, entry_point, helper, use_widest_vectors
from simstudy.gof._pvalue._statistics import FOURIER, LEGENDRE

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
# Panels end at these upper quantiles of each component, so both are resolved however they differ.
_LEVELS = 1 / (1 + np.exp([-26.0, -17, -11, -6.5, -3.5, -1.4, 0.4, 2.6, 6.5, 13, 26]))
_HALF_WAVES_IN_A_PANEL = 4.5


def score_expansion(mixture: Mixture, basis: int, terms: int) -> tuple[Floats, Floats]:
    """Return Fisher's information, and E[basis function(F(Y))·score(Y)] with a row a term."""
    shares = mixture.observable_shares
    ends = np.concatenate(
        [mixture.component_quantile(k, _LEVELS * s) for k, s in enumerate(shares)]
    )
    ends.sort()
    return _expand(mixture.model.loops, mixture.theta, ends, basis, terms)


@helper
def _nodes(ends: Floats, above: Floats, terms: int) -> tuple[Floats, Floats]:
    """Gauss–Legendre nodes and weights, with panels cut until they resolve the last term."""
    pieces, size = np.empty(ends.size - 1, np.int64), 0
    for i in range(pieces.size):
        left, right = min(above[i] / above[0], 1.0), min(above[i + 1] / above[0], 1.0)
        # Cosines wave evenly in s, and Legendre polynomials evenly in its arcsine.
        arc = (math.asin(math.sqrt(left)) - math.asin(math.sqrt(right))) * 2 / math.pi
        waves = max(left - right, arc, 0.0) * terms
        pieces[i] = 1 + int(waves / _HALF_WAVES_IN_A_PANEL) if waves <= terms else 1
        size += pieces[i] * _NODES.size
    y, weights, at = np.empty(size), np.empty(size), 0
    for i in range(pieces.size):
        half = (ends[i + 1] - ends[i]) / (2 * pieces[i])
        for piece in range(pieces[i]):
            for node in range(_NODES.size):
                y[at] = ends[i] + half * (2 * piece + 1 + _NODES[node])
                weights[at] = half * _WEIGHTS[node]
                at += 1
    return y, weights


@helper
def _basis_functions(basis: int, s: Floats, terms: int) -> Floats:
    """Evaluate the orthonormal functions, a row each, by their three-term recurrence."""
    use_widest_vectors()
    # Sines and cosines alternate in Fourier's basis, so each follows from the last but one.
    lag = 2 if basis == FOURIER else 1
    values, t = np.empty((terms + lag, s.size)), np.empty(s.size)
    for i in range(s.size):
        t[i] = 2 * s[i] - 1 if basis == LEGENDRE else math.cos(lag * math.pi * s[i])
        if basis == LEGENDRE:
            values[0, i], values[1, i] = 1.0, math.sqrt(3) * t[i]
        else:
            values[0, i], values[lag, i] = math.sqrt(2), math.sqrt(2) * t[i]
        if basis == FOURIER:
            values[1, i], values[3, i] = 0.0, math.sqrt(2) * math.sin(2 * math.pi * s[i])
    for j in range(2 * lag, terms + lag):
        a, b = 2.0, 1.0
        if basis == LEGENDRE:
            a, b = math.sqrt(4 * j * j - 1) / j, math.sqrt((2 * j + 1) / (2 * j - 3)) * (j - 1) / j
        row, last, earlier = values[j], values[j - lag], values[j - 2 * lag]
        for i in range(s.size):
            row[i] = a * t[i] * last[i] - b * earlier[i]
    return values[lag:]


@helper
def _inner_products(left: Floats, right: Floats) -> Floats:
    """left·rightᵀ for five rows on the right: too thin for BLAS to pay for its packing."""
    use_widest_vectors()
    products = np.empty((len(left), 5))
    for j in range(len(left)):
        a = b = c = d = e = 0.0
        for i in range(left.shape[1]):
            x = left[j, i]
            a, b, c = a + x * right[0, i], b + x * right[1, i], c + x * right[2, i]
            d, e = d + x * right[3, i], e + x * right[4, i]
        products[j, 0], products[j, 1], products[j, 2], products[j, 3], products[j, 4] = (
            a,
            b,
            c,
            d,
            e,
        )
    return products


@entry_point(LOOPS, VECTOR, VECTOR, types.int64, types.int64)
def _expand(
    loops: Integers, theta: Floats, ends: Floats, basis: int, terms: int
) -> tuple[Floats, Floats]:
    _, above_ends = tails(loops, theta, ends)
    y, mass = _nodes(ends, above_ends, terms)
    densities, scores = densities_and_scores(loops, theta, y)
    _, s = tails(loops, theta, y)
    for i in range(y.size):
        mass[i] *= (densities[0, i] + densities[1, i]) / above_ends[0]
        s[i] = 1 - s[i] / above_ends[0]
    weighted = np.empty((5, y.size))
    for row in range(5):
        # Centring the score is all that truncation does to it.
        mean = 0.0
        for i in range(y.size):
            mean += mass[i] * scores[row, i]
        for i in range(y.size):
            scores[row, i] -= mean
            weighted[row, i] = mass[i] * scores[row, i]
    functions = _basis_functions(basis, s, terms)
    return _inner_products(scores, weighted), _inner_products(functions, weighted)
