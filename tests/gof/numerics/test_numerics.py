import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit

from simstudy.gof._numerics import _eigen, _simd, _sort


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


def test_the_logarithm_against_libm():
    log = njit(lambda x: _simd.log(x))
    for x in np.logspace(-300, 300, 2001):
        assert log(x) == pytest.approx(np.log(x), rel=1e-15, abs=1e-15)


SHAPES = {
    "skewed": lambda x: np.exp(5 * x),
    "signed": lambda x: x,
    "tied": lambda x: np.abs(x).round(1),
    "constant": np.ones_like,
    "clustered": lambda x: np.where(x > 2, 1e200, 1 + 1e-9 * x),
    "adjacent floats": lambda x: 1 + 2e-16 * (x > 0),
    "not finite": lambda x: np.where(x > 1, np.nan, np.where(x < -1, np.inf, x * x)),
    "extreme": lambda x: np.sign(x) * 1.7e308,
    "strided": lambda x: x[::-2],
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("n", [0, 64, 1001, 30_000])
def test_sorting_against_numpy(shape, n):
    x = SHAPES[shape](np.random.default_rng(n).normal(size=n))
    np.testing.assert_array_equal(_sort.sort(x), np.sort(x))


@pytest.mark.parametrize("shape", ["skewed", "signed", "tied"])
def test_ordinary_samples_need_no_second_sort(shape):
    x = SHAPES[shape](np.random.default_rng(0).normal(size=30_000))
    assert _sort._spread_out(x, np.empty(x.size))
