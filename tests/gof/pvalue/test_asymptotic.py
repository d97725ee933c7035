from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from simstudy import gof_test, uniformity_test, weighted_chi2_sf
from simstudy.gof._fitting._estimate import estimate
from simstudy.gof._model._families import model_of
from simstudy.gof._pvalue._spectrum import converged_eigenvalues
from simstudy.gof._pvalue._statistics import STATISTICS
from simstudy.gof._sample._observations import observe
from tests.gof import plain
from tests.gof.samples import draw, reference


def theta_of(fit):
    return np.array([*fit.shapes, *fit.scales, fit.weight])


@pytest.mark.parametrize("case", reference("samples"))
def test_against_reference(case):
    x, observed = case["x"], case["observed"]
    expected, paper = gof_test(x, method="expected"), gof_test(x, method="paper")
    kept = gof_test(x, method="paper", negative_eigenvalues="keep")
    grid = gof_test(x, method="paper", grid_size=100)
    assert expected.statistic == pytest.approx(case["cvm"], abs=1e-5)
    assert expected.pvalue == pytest.approx(case["expected"]["pvalue"], abs=2e-4)
    assert paper.pvalue == pytest.approx(observed["pvalue"], abs=2e-4)
    assert kept.pvalue == pytest.approx(observed["pvalue_keeping_negatives"], abs=2e-4)
    assert grid.pvalue == pytest.approx(observed["pvalue_grid_100"], abs=1e-4)
    assert expected.eigenvalues[:5] == pytest.approx(case["expected"]["top_eigenvalues"], rel=1e-3)
    assert paper.eigenvalues[:5] == pytest.approx(observed["top_eigenvalues"], rel=1e-3)
    assert kept.eigenvalues[-1] == pytest.approx(observed["lowest_eigenvalue"], abs=2e-6)


@pytest.mark.parametrize("population", range(1, 6))
def test_against_the_paper_step_by_step(population):
    x = draw(population, 1000)
    assert gof_test(x, method="paper", grid_size=100).pvalue == pytest.approx(
        plain.pvalue(x), abs=1e-4
    )


@pytest.mark.parametrize(
    ("statistic", "tolerance"), [("cvm", 2e-4), ("watson", 2e-4), ("ad", 5e-3)]
)
@pytest.mark.parametrize("population", [2, 5])
def test_against_plain_scipy_on_a_fine_grid(population, statistic, tolerance):
    """A²'s weight is unbounded, so its grid converges only as 1/m."""
    result = gof_test(draw(population, 300), statistic=statistic, method="expected")
    theta, m = theta_of(result.fit), 1000
    weights = plain.eigenvalues(theta, plain.expected_information(theta), m, 1 / (m + 1), statistic)
    assert result.eigenvalues[:5] == pytest.approx(weights[:5], rel=5e-3)
    assert result.pvalue == pytest.approx(plain.imhof(result.statistic, weights), abs=tolerance)


def test_statistics_against_their_definitions():
    x = draw(3, 80)
    found = {name: gof_test(x, statistic=name, resamples=1, rng=0) for name in STATISTICS}
    z = plain.cdf(np.sort(x), theta_of(found["cvm"].fit))
    cvm = stats.cramervonmises(z, "uniform").statistic
    assert found["cvm"].statistic == pytest.approx(cvm)
    assert found["watson"].statistic == pytest.approx(cvm - 80 * (z.mean() - 0.5) ** 2)
    assert found["ad"].statistic == pytest.approx(uniformity_test(z).statistic)
    assert found["ks"].statistic == pytest.approx(stats.kstest(z, "uniform").statistic)


def test_the_eigenvalues_give_the_pvalue():
    result = gof_test(draw(1, 100), method="paper", negative_eigenvalues="keep")
    assert weighted_chi2_sf(result.statistic, result.eigenvalues) == pytest.approx(result.pvalue)


@pytest.mark.parametrize("apart", [0, 1e-12])
def test_coincident_components_have_the_spectrum_of_one(apart):
    one = estimate(observe(draw(2, 100), True, None, None), model_of(("weibull",))).mixture
    theta = np.r_[one.theta[:2], one.theta[:2] + apart, 0.3]
    two = replace(one, model=model_of(("weibull", "weibull")), theta=theta)
    form = STATISTICS["cvm"].quadratic
    assert converged_eigenvalues(two, form, None)[:10] == pytest.approx(
        converged_eigenvalues(one, form, None)[:10], rel=1e-4
    )


def test_a_gross_misfit_has_a_tiny_pvalue_that_is_not_zero():
    x = np.random.default_rng(0).weibull(8, 300) * np.repeat([1, 2, 4], 100)
    assert 0 < gof_test(x, method="expected").pvalue < 1e-12


@given(
    st.lists(st.floats(-30, 30).map(lambda y: round(y, 3)), min_size=10, max_size=40, unique=True),
    st.sampled_from(["paper", "expected"]),
    st.sampled_from(["cvm", "ad", "watson"]),
)
def test_any_valid_sample_gets_a_probability(logs, method, statistic):
    result = gof_test(np.exp(logs), method=method, statistic=statistic)
    assert 0 <= result.pvalue <= 1
    assert np.isfinite([result.statistic, result.fit.loglik]).all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "expcted"}, "method must be one of"),
        ({"statistic": "w2"}, "statistic must be one of"),
        ({"statistic": "ks", "method": "expected"}, "use method='bootstrap'"),
        ({"grid_size": 100}, "only to method='paper'"),
        ({"method": "paper", "grid_size": 10**6}, "grid_size must be a whole number"),
        ({"resamples": 0}, "resamples must be a whole number"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        gof_test(draw(1, 100), **options)
