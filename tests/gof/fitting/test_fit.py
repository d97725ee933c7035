import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from simstudy import fit_mixture, gof_test
from simstudy.gof import SampleError
from simstudy.populations import weibull_mixture
from tests.gof import plain
from tests.gof.samples import draw, reference

CASES = st.tuples(st.integers(1, 5), st.sampled_from([30, 100, 1000]), st.integers(0, 10**6))


@pytest.mark.parametrize("case", reference("samples"))
def test_against_reference(case):
    fit = fit_mixture(case["x"])
    assert fit.shapes == pytest.approx(case["shapes"], rel=1e-4)
    assert fit.scales == pytest.approx(case["scales"], rel=1e-4)
    assert fit.weight == pytest.approx(case["weight"], rel=1e-4)
    assert fit.loglik == pytest.approx(case["loglik"], abs=1e-5)
    assert (fit.converged, fit.on_bound, fit.coincident) == (True, False, False)


@pytest.mark.parametrize("population", range(1, 6))
def test_is_never_below_plain_scipy(population):
    for seed in range(4):
        x = draw(population, 150, seed)
        assert fit_mixture(x).loglik > plain.logpdf(x, plain.fit(x)).sum() - 1e-6


@given(CASES, st.sampled_from([1e-9, 1, 1e9]), st.sampled_from([0.01, 1, 7]))
def test_follows_reordering_scale_and_power(case, c, k):
    x = draw(*case)
    before = gof_test(x, method="expected")
    after = gof_test(c * np.random.default_rng(0).permutation(x) ** k, method="expected")
    assert after.fit.shapes == pytest.approx(np.array(before.fit.shapes) / k, rel=1e-6)
    assert after.fit.scales == pytest.approx(c * np.array(before.fit.scales) ** k, rel=1e-6, abs=0)
    assert after.fit.weight == pytest.approx(before.fit.weight, rel=1e-6)
    assert after.pvalue == pytest.approx(before.pvalue, abs=1e-6)


def test_converges_on_a_large_sample_near_the_truth():
    fit = fit_mixture(draw(2, 500_000))
    truth = {"shape_1": 1.5, "scale_1": 2, "weight_1": 0.5, "shape_2": 3, "scale_2": 4}
    assert fit.converged
    for name, value in truth.items():
        assert abs(fit.parameters[name] - value) < 4 * fit.standard_errors[name]


@pytest.mark.parametrize("shapes", [(1.5, 3), (2, 2), (0.3, 300)])
@pytest.mark.parametrize("digits", [1, 15])
def test_a_large_sample_is_fitted_on_its_values_and_not_on_its_bins(shapes, digits):
    x = 0.05 + weibull_mixture(20_000, np.random.default_rng(1), shapes, (2, 2), 0.5).round(digits)
    fit = fit_mixture(x)
    with np.errstate(over="ignore"):
        parts = stats.weibull_min.logpdf(x[:, None], fit.shapes, scale=fit.scales)
    exact = special.logsumexp(parts, b=[fit.weight, 1 - fit.weight], axis=1).sum()
    assert fit.loglik == pytest.approx(exact, abs=1e-5)


def test_a_spike_on_ties_is_passed_over():
    x = draw(4, 100)
    fit = fit_mixture(np.append(x, [0.5] * 5))
    assert not fit.on_bound
    assert fit.shapes == pytest.approx(fit_mixture(x).shapes, rel=0.2)


def test_a_solid_component_may_be_far_narrower_than_the_other():
    x = weibull_mixture(400, np.random.default_rng(0), (0.3, 300), (1, 2), 0.5)
    fit = fit_mixture(x)
    assert not fit.on_bound
    assert sorted(fit.shapes) == pytest.approx([0.3, 300], rel=0.2)


def test_says_when_it_ends_on_a_bound():
    result = gof_test(np.r_[[0.5] * 60, np.linspace(0.6, 3, 40)], method="expected")
    fit = result.fit
    assert (fit.converged, fit.on_bound) == (True, True)
    assert max(fit.shapes) / min(fit.shapes) == pytest.approx(20)
    assert np.isnan(list(fit.standard_errors.values())).all()
    assert any("bound" in caution for caution in result.cautions)


def test_takes_lists_and_series_and_leaves_them_alone():
    x = draw(1, 60)
    original = x.copy()
    assert (
        fit_mixture(list(x)) == fit_mixture(pd.Series(x, index=range(60, 0, -1))) == fit_mixture(x)
    )
    assert np.array_equal(x, original)


def test_survives_pickling():
    result = gof_test(draw(1, 60), method="expected")
    copy = pickle.loads(pickle.dumps(result))
    assert str(copy) == str(result)
    assert copy.fit.cdf(1.0) == result.fit.cdf(1.0)


def test_cdf_and_pdf_beyond_the_support():
    fit, x = fit_mixture(draw(1, 60)), [-1, 0, np.inf, np.nan]
    np.testing.assert_array_equal(fit.cdf(x), [0, 0, 1, np.nan])
    np.testing.assert_array_equal(fit.pdf(x), [0, 0, 0, np.nan])


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        ([*range(1, 20), np.nan, np.nan], "2 NaN"),
        ([*range(1, 20), np.inf, -np.inf, -1], "2 infinite, 1 negative"),
        ([*range(20)], "1 zero"),
        ([*range(1, 20), None], "1 NaN"),
        ([3.0] * 20, "constant: all its 20"),
        ([1, 2, 3, 4] * 10, "only 4 distinct"),
        ([1, 2, 3], "x has 3, and a fit needs 10"),
        ([], "x has 0"),
        (np.ones((5, 5)), "one-dimensional"),
        (["a"] * 20, "real numbers"),
        (np.arange(1, 20) * 1j, "real numbers"),
        (np.ma.masked_greater(np.arange(1, 20), 17), "2 masked"),
    ],
)
def test_bad_samples_are_named_and_counted(x, cause):
    with pytest.raises(SampleError, match=cause):
        fit_mixture(x)
