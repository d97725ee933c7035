"""Eigenproblems of small symmetric matrices, where LAPACK's set-up costs more than the work."""

import math

import numpy as np

from simstudy.gof._basics import Floats
from simstudy.gof._numerics._compile import helper

_EPSILON = float(np.finfo(float).eps)


@helper
def principal_axes(matrix: Floats) -> tuple[Floats, Floats]:
    """Eigenvalues in no order, and eigenvectors as columns, by Jacobi's rotations."""
    size, a = len(matrix), matrix.copy()
    values, vectors = np.empty(size), np.zeros((size, size))
    for i in range(size):
        values[i], vectors[i, i] = a[i, i], 1.0
    for _ in range(30):
        settled = True
        for p in range(size):
            for q in range(p):
                off = a[p, q]
                if not off * off > 1e-24 * abs(values[p] * values[q]):
                    continue
                settled, half = False, (values[q] - values[p]) / 2
                tangent = off / (half + math.copysign(math.sqrt(half * half + off * off), half))
                c = 1 / math.sqrt(1 + tangent * tangent)
                s = tangent * c
                values[p], values[q] = values[p] - tangent * off, values[q] + tangent * off
                for k in range(size):
                    u, v = a[k, p], a[k, q]
                    if k != p and k != q:
                        a[k, p] = a[p, k] = c * u - s * v
                        a[k, q] = a[q, k] = s * u + c * v
                    u, v = vectors[k, p], vectors[k, q]
                    vectors[k, p], vectors[k, q] = c * u - s * v, s * u + c * v
                a[p, q] = a[q, p] = 0.0
        if settled:
            break
    return values, vectors


@helper
def _tridiagonalise(a: Floats) -> tuple[Floats, Floats]:
    """Householder's reduction, which destroys `a`: the diagonal, and the squares beside it."""
    size = len(a)
    diagonal, squares, v, w = np.empty(size), np.zeros(size), np.empty(size), np.empty(size)
    for k in range(size - 1, -1, -1):
        diagonal[k], square = a[k, k], 0.0
        for j in range(k):
            v[j], w[j] = a[k, j], 0.0
            square += v[j] * v[j]
        if square < 1e-200:
            continue
        squares[k - 1] = square
        norm = math.copysign(math.sqrt(square), v[k - 1])
        scale = 1 / (square + norm * v[k - 1])
        v[k - 1] += norm
        for i in range(k):
            multiple = scale * v[i]
            for j in range(k):
                w[j] += multiple * a[i, j]
        along = 0.0
        for j in range(k):
            along += v[j] * w[j]
        for j in range(k):
            w[j] -= scale * along / 2 * v[j]
        for i in range(k):
            vi, wi = v[i], w[i]
            for j in range(k):
                a[i, j] -= vi * w[j] + wi * v[j]
    return diagonal, squares


@helper
def eigenvalues(matrix: Floats) -> Floats:
    """Eigenvalues in no order, by shifted QL steps without square roots; destroys `matrix`."""
    d, squares = _tridiagonalise(matrix)
    largest = 0.0
    for i in range(d.size):
        largest = max(largest, d[i] * d[i] + squares[i])
    negligible = _EPSILON**2 * largest
    for low in range(d.size - 1):
        for _ in range(60):
            high = low
            while squares[high] > negligible:
                high += 1
            if high == low:
                break
            half = (d[low + 1] - d[low]) / 2
            root = math.copysign(math.sqrt(half * half + squares[low]), half)
            shift = d[low] - squares[low] / (half + root)
            cos2, sin2, gamma = 1.0, 0.0, d[high] - shift
            p = gamma * gamma
            for i in range(high - 1, low - 1, -1):
                square, last_cos2, last_gamma = squares[i], cos2, gamma
                r = p + square
                squares[i + 1] = sin2 * r
                cos2, sin2 = p / r, square / r
                gamma = cos2 * (d[i] - shift) - sin2 * last_gamma
                d[i + 1] = last_gamma + d[i] - gamma
                p = gamma * gamma * (r / p) if p > 1e-280 else last_cos2 * square
            squares[low], d[low] = sin2 * p, shift + gamma
    return d
