import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from simstudy import weighted_chi2_sf
from tests.gof import plain
from tests.gof.samples import reference

SIZES = st.floats(-12, 3).map(lambda exponent: 10.0**exponent)
SIGNED = st.builds(lambda size, sign: size * sign, SIZES, st.sampled_from([1, -1]))


@pytest.mark.parametrize("case", reference("chi2_tails"))
def test_against_90_digit_inversion(case):
    assert weighted_chi2_sf(case["x"], case["weights"]) == pytest.approx(
        case["sf"], rel=1e-6, abs=0
    )


@pytest.mark.parametrize("degrees", [1, 2, 7, 3000])
@pytest.mark.parametrize("tail", [0.999, 0.5, 1e-5, 1e-100, 1e-300])
def test_against_scipy_chi2_in_both_tails(degrees, tail):
    x = stats.chi2.isf(tail, degrees)
    assert weighted_chi2_sf(x, np.ones(degrees)) == pytest.approx(tail, rel=1e-8, abs=0)
    if tail > 1e-50:
        x = stats.chi2.ppf(tail, degrees)
        assert weighted_chi2_sf(-x, -np.ones(degrees)) == pytest.approx(tail, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("above", "below", "x"), [(1, 1, 1), (1000, 1, 1), (1, 1000, 1), (3, 7, 1e8), (5, 500, 40)]
)
def test_against_scipy_f_for_weights_of_both_signs(above, below, x):
    # The tiny spread keeps equal weights from being merged.
    weights = np.r_[[1 / above] * above, [-x / below] * below] * (
        1 + 1e-14 * np.arange(above + below)
    )
    assert weighted_chi2_sf(0, weights) == pytest.approx(
        stats.f.sf(x, above, below), rel=1e-8, abs=0
    )


@pytest.mark.parametrize("x", [-0.4, 0, 0.3, 2.5])
def test_against_imhof(x):
    weights = np.r_[1 / np.arange(1, 30) ** 1.5, -0.3 / np.arange(1, 9)]
    assert weighted_chi2_sf(x, weights) == pytest.approx(plain.imhof(x, weights), abs=1e-8)


@given(SIGNED, st.lists(SIGNED, min_size=1, max_size=40))
def test_is_a_probability_that_mirrors_and_falls(x, weights):
    tail = weighted_chi2_sf(x, weights)
    assert 0 <= weighted_chi2_sf(x + abs(x), weights) <= tail + 1e-10
    assert tail <= 1
    assert tail + weighted_chi2_sf(-x, -np.array(weights)) == pytest.approx(1, abs=1e-9)
    assert weighted_chi2_sf(x * 1e100, np.array(weights) * 1e100) == pytest.approx(tail, rel=1e-7)


@pytest.mark.parametrize(
    ("x", "weights", "tail"),
    [(0, [1, 2], 1), (-1, [1], 1), (0, [-1], 0), (np.inf, [1], 0), (-np.inf, [-1], 1), (0, [0], 0)],
)
def test_certainties(x, weights, tail):
    assert weighted_chi2_sf(x, weights) == tail


@pytest.mark.parametrize(
    ("x", "weights", "cause"),
    [
        (1, [], "empty"),
        (1, [1, np.nan], "1 of 2"),
        (np.nan, [1], "one number"),
        (1, [[1]], "shape"),
    ],
)
def test_bad_input_is_named(x, weights, cause):
    with pytest.raises(ValueError, match=cause):
        weighted_chi2_sf(x, weights)
