"""The converged eigenvalues of the kernel min(s, t) − st − Ψ(s)ᵀI⁻¹Ψ(t).

In the eigenfunctions of the simple hypothesis the kernel is diagonal minus rank five:
D − D^½·C·I⁻¹·Cᵀ·D^½, where C holds the scores' coefficients. The first terms are kept as they are.
The rest act only through two 5 × 5 sums, and five stand-in terms with the same sums replace them.
"""

import math
from functools import cache

import numpy as np
from numba import types

from simstudy.gof._basics import Floats
from simstudy.gof._model import Mixture
from simstudy.gof._numerics import MATRIX, VECTOR, eigenvalues, entry_point, helper, principal_axes
from simstudy.gof._pvalue._quadrature import score_expansion
from simstudy.gof._pvalue._statistics import Quadratic

# Terms kept, and terms expanded. Dropping negative eigenvalues needs the small ones resolved too.
_EXPECTED_TERMS = (20, 64)
_OBSERVED_TERMS = (48, 192)
# Directions with less than this share of the information are rounding error, as when components
# coincide.
RANK_TOLERANCE = 1e-11
_NO_MATRIX = np.empty((0, 0))


def converged_eigenvalues(mixture: Mixture, form: Quadratic, observed: Floats | None) -> Floats:
    """The weights of the limiting χ² sum, in falling order; Fisher's information unless `observed`.

    The infinitely many small ones are represented by a run of equal weights with the same sum and
    sum of squares.
    """
    kept, terms = _EXPECTED_TERMS if observed is None else _OBSERVED_TERMS
    information, coefficients = score_expansion(mixture, form.basis, terms)
    weights = _weights(
        information,
        _NO_MATRIX if observed is None else observed,
        coefficients,
        _simple_eigenvalues(form, terms),
        kept,
        form.eigenvalue_sum,
        form.squared_eigenvalue_sum,
    )
    weights.sort()
    return weights[::-1].copy()


@cache
def _simple_eigenvalues(form: Quadratic, terms: int) -> Floats:
    return form.eigenvalue(np.arange(1.0, terms + 1))


@helper
def _times(left: Floats, right: Floats) -> Floats:
    product = np.zeros((len(left), right.shape[1]))
    for i in range(len(left)):
        for k in range(len(right)):
            for j in range(right.shape[1]):
                product[i, j] += left[i, k] * right[k, j]
    return product


@helper
def _congruent(matrix: Floats, axes: Floats) -> Floats:
    """axesᵀ·matrix·axes."""
    return _times(axes.T.copy(), _times(matrix, axes))


@helper
def _whitening(matrix: Floats, least: float) -> tuple[Floats, Floats]:
    """Axes in which `matrix` is diagonal with entries ±1, or 0 below `least`; and those entries."""
    values, axes = principal_axes(matrix)
    for j in range(5):
        size = abs(values[j])
        for i in range(5):
            axes[i, j] = axes[i, j] / math.sqrt(size) if size > least else 0.0
        values[j] = math.copysign(1.0, values[j]) if size > least else 0.0
    return axes, values


@helper
def _stand_ins(c: Floats, d: Floats, kept: int, identity: Floats) -> tuple[Floats, Floats]:
    """Five eigenvalues and rows of D^½·C with the same Σccᵀ and Σd·ccᵀ as the later terms."""
    # A score that jumps has coefficients like 1/j, whose mean d beyond the last term is a third.
    beyond = d[-1] / 3
    plain, weighted = np.zeros((5, 5)), np.zeros((5, 5))
    for a in range(5):
        plain[a, a] = identity[a]
        for b in range(5):
            for j in range(kept):
                plain[a, b] -= c[j, a] * c[j, b]
            weighted[a, b] = beyond * plain[a, b]
            for j in range(kept, d.size):
                weighted[a, b] += (d[j] - beyond) * c[j, a] * c[j, b]
    axes, signs = _whitening(weighted, 1e-13)
    for a in range(5):
        for b in range(5):
            axes[a, b] *= signs[b] > 0
    inverses, rotation = principal_axes(_congruent(plain, axes))
    for a in range(5):
        inverses[a] = 1 / min(max(inverses[a], 1 / d[kept]), 1 / beyond)
    return inverses, _times(weighted, _times(axes, rotation)).T.copy()


@entry_point(MATRIX, MATRIX, MATRIX, VECTOR, types.int64, types.float64, types.float64)
def _weights(
    information: Floats,
    observed: Floats,
    coefficients: Floats,
    d: Floats,
    kept: int,
    total: float,
    total_of_squares: float,
) -> Floats:
    trace = 0.0
    for a in range(5):
        trace += information[a, a]
    axes, signs = _whitening(information, RANK_TOLERANCE * trace)
    c = _times(coefficients, axes)
    extra_d, extra_rows = _stand_ins(c, d, kept, signs)
    size = kept + 5
    diagonal, rows = np.empty(size), np.empty((size, 5))
    for j in range(size):
        diagonal[j] = d[j] if j < kept else extra_d[j - kept]
        total, total_of_squares = total - diagonal[j], total_of_squares - diagonal[j] ** 2
        for a in range(5):
            rows[j, a] = math.sqrt(d[j]) * c[j, a] if j < kept else extra_rows[j - kept, a]
    if observed.size:
        axes, signs = _whitening(_congruent(observed, axes), RANK_TOLERANCE)
        rows = _times(rows, axes)
    kernel, columns = np.zeros((size, size)), rows.T.copy()
    for i in range(size):
        kernel[i, i] = diagonal[i]
        for a in range(5):
            multiple = signs[a] * rows[i, a]
            for j in range(size):
                kernel[i, j] -= multiple * columns[a, j]
    leading = eigenvalues(kernel)
    copies = int(total * total / total_of_squares + 0.5)
    weights = np.full(size + copies, total / copies)
    for j in range(size):
        weights[j] = leading[j]
    return weights
