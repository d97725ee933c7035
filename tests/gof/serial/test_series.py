import numpy as np
import pytest
from scipy import stats

from simstudy.populations import series

PARTS = [
    {"distribution": "gamma", "a": 3, "weight": 0.3},
    {"distribution": "weibull_min", "c": 5, "scale": 10, "weight": 0.7},
]
PROCESSES = ["gaussian", "vector", "volatile", "lulls", "storms", "long"]


def shares(x):
    return 0.3 * stats.gamma.cdf(x, 3) + 0.7 * stats.weibull_min.cdf(x, 5, scale=10)


def draw(n, seed=0, **options):
    return series(n, np.random.default_rng(seed), PARTS, **options)


def test_the_quantiles_against_scipy():
    scores = np.random.default_rng(0).standard_normal(5000)
    assert shares(draw(5000)) == pytest.approx(stats.norm.cdf(scores), abs=1e-6)


@pytest.mark.parametrize(
    "options",
    [*({"process": name} for name in PROCESSES), {"daily": 1.5}, {"daily": 0.5, "yearly": 1}],
)
def test_the_first_and_a_later_value_have_the_mixtures_distribution(options):
    rng = np.random.default_rng(1)
    pairs = np.array([series(9, rng, PARTS, memory=0.7, **options)[::8] for _ in range(700)])
    assert min(stats.kstest(shares(column), "uniform").pvalue for column in pairs.T) > 0.002


def test_memory_is_what_the_manual_says():
    def scores(process):
        return stats.norm.ppf(shares(draw(20_000, process=process, memory=0.6)))

    gaussian, lulls, long = map(scores, ("gaussian", "lulls", "long"))
    assert np.mean(gaussian[1:] * gaussian[:-1]) == pytest.approx(0.6, abs=0.03)
    assert stats.kendalltau(lulls[1:], lulls[:-1]).statistic == pytest.approx(0.6, abs=0.03)
    assert np.mean(np.diff(long) ** 2) == pytest.approx(4 - 2**1.6, rel=0.05)


def test_cycles_rounding_and_gaps():
    x = draw(87_600, daily=1, resolution=0.5, gaps=0.2)
    assert np.isnan(x).mean() == pytest.approx(0.2, abs=0.03)
    assert (np.nanmin(x), np.nanmax(x % 0.5)) == (0.5, 0)
    assert np.ptp(np.nanmean(x.reshape(-1, 24), axis=0)) > 3


@pytest.mark.parametrize(
    "options", [{"process": "ar"}, {"memory": 1}, {"gaps": -0.1}, {"daily": "yes"}]
)
def test_refusals_name_the_key(options):
    with pytest.raises(ValueError, match=f"^{next(iter(options))} must"):
        series.check(PARTS, **options)
