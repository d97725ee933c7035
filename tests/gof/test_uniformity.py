import numpy as np
import pytest

from simstudy import uniformity_test, weighted_chi2_sf
from simstudy.gof._uniformity import anderson_darling_sf


def test_against_goftest():
    result = uniformity_test([0.03, 0.11, 0.12, 0.2, 0.31, 0.33, 0.45, 0.58, 0.61, 0.97])
    assert result.statistic == pytest.approx(1.218288202, abs=1e-9)
    assert result.pvalue == pytest.approx(0.2597, abs=1e-4)


@pytest.mark.parametrize(
    ("statistic", "pvalue"),
    [(0.78, 0.4957), (1.28, 0.2390), (0.95, 0.3846), (1.47, 0.1838), (2.43, 0.0539)],
)
def test_against_goftest_at_the_papers_values(statistic, pvalue):
    assert anderson_darling_sf(statistic, 10_000) == pytest.approx(pvalue, abs=1e-4)


@pytest.mark.parametrize("statistic", [0.2, 8, 60, 500])
def test_far_tail_against_the_chi2_sum(statistic):
    j = np.arange(1, 20_001)
    summed = weighted_chi2_sf(statistic - 1 / 20_001, 1 / (j * (j + 1)))
    assert anderson_darling_sf(statistic, 10**9) == pytest.approx(summed, rel=1e-6, abs=0)


def test_exact_zeros_and_ones_are_counted_and_leave_it_finite():
    result = uniformity_test([0, 0.2, 0.5, 0.7, 1])
    assert np.isfinite(result.statistic)
    assert result.clipped == 2


@pytest.mark.parametrize(("pvalues", "cause"), [([], "empty"), ([0.1, np.nan, 2], "2 of 3")])
def test_bad_input_is_named(pvalues, cause):
    with pytest.raises(ValueError, match=cause):
        uniformity_test(pvalues)
