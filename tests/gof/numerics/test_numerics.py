import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit

from simstudy.gof._numerics import _eigen, _simd


@njit
def decompose(matrix):
    return _eigen.eigenvalues(matrix.copy()), _eigen.principal_axes(matrix)


@njit
def elementary(x, y):
    return _simd.exp(x), _simd.log_and_reciprocal(y)


@given(
    st.integers(1, 30), st.integers(0, 10**6), st.sampled_from(["graded", "repeated", "diagonal"])
)
def test_against_lapack(size, seed, kind):
    rng = np.random.default_rng(seed)
    values = rng.integers(-1, 2, size) * (
        1.0 if kind == "repeated" else 10 ** rng.uniform(-12, 0, size)
    )
    rotation = np.eye(size) if kind == "diagonal" else np.linalg.qr(rng.normal(size=(size, size))).Q
    matrix = rotation * values @ rotation.T
    matrix = (matrix + matrix.T) / 2
    by_ql, (by_jacobi, axes) = decompose(matrix)
    tolerance = np.abs(values).max()
    assert np.sort(by_ql) == pytest.approx(np.linalg.eigvalsh(matrix), abs=1e-13 * tolerance)
    assert axes * by_jacobi @ axes.T == pytest.approx(matrix, abs=1e-11 * tolerance)


def test_against_libm():
    for x, y in zip(np.linspace(-699, 699, 5001), np.linspace(1, 2, 5001), strict=True):
        exponential, (logarithm, reciprocal) = elementary(x, y)
        assert exponential == pytest.approx(np.exp(x), rel=1e-15, abs=0)
        assert (logarithm, reciprocal) == pytest.approx((np.log(y), 1 / y), rel=0, abs=1e-15)
