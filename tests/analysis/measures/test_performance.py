import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from simstudy.analysis._measures import PERFORMANCE, bootstrapped, read_estimates
from simstudy.analysis._measures._montecarlo import quantiles
from tests.analysis.studies import measures_of, outcomes


def estimates(truth, **outputs):
    return read_estimates(outcomes(**outputs), {"x": truth})["x"]


def test_against_the_formulas_of_morris_white_and_crowther():
    """Their errors are for normal estimates, so ours need only come close."""
    rng, count = np.random.default_rng(1), 20_000
    a = rng.normal(0.55, 0.2, count)
    b = 0.6 * a + rng.normal(0.2, 0.1, count)
    se = 0.15 * np.sqrt(rng.chisquare(30, count) / 30)
    found = measures_of(estimates(0.5, x=b, x_se=se), estimates(0.5, x=a))
    margin, model, spread = 1.959963984540054 * se, np.sqrt(np.mean(se**2)), b.std(ddof=1)
    gain = a.var() / b.var()
    exact = {
        "relative_bias": b.mean() / 0.5 - 1,
        "mse": np.mean((b - 0.5) ** 2),
        "relative_precision": gain - 1,
        "model_se_error": model / spread - 1,
        "bias_eliminated_coverage": np.mean(np.abs(b - b.mean()) <= margin),
        "interval_length": 2 * margin.mean(),
        "power": np.mean(np.abs(b) > margin),
        "mean": b.mean(),
        "median": np.median(b),
        "mean_variance": model**2,
        "median_variance": np.median(se**2),
    }
    assert {name: found[name] for name in exact} == pytest.approx(exact, rel=1e-10)
    approximate = {
        "relative_precision_se": 2 * gain * np.sqrt((1 - np.corrcoef(a, b)[0, 1] ** 2) / count),
        "model_se_error_se": model / spread * np.sqrt((np.var(se**2) / model**4 / 4 + 0.5) / count),
    }
    assert {name: found[name] for name in approximate} == pytest.approx(approximate, rel=0.03)


def test_every_error_matches_the_real_spread_of_skewed_estimates():
    """An exponential mean at n = 5, against the median, which a tenth of the time is absent."""
    rng, studies = np.random.default_rng(20261221), []
    for _ in range(1000):
        x = rng.exponential(2, (1000, 5))
        own = estimates(2, x=x.mean(1), x_se=x.std(1, ddof=1) / 5**0.5, x_df=np.full(1000, 4))
        rival = np.where(rng.random(1000) < 0.1, np.nan, np.median(x, 1))
        studies.append(measures_of(own, estimates(2, x=rival)))
    found = pd.DataFrame(studies)
    ratios = {name: found[f"{name}_se"].mean() / found[name].std() for name in PERFORMANCE}
    print({name: round(float(ratio), 3) for name, ratio in ratios.items()})
    assert ratios == pytest.approx(dict.fromkeys(PERFORMANCE, 1), abs=0.1)


def test_the_bootstrap_error_of_a_users_measure():
    samples = np.random.default_rng(2).gamma(2, 1, (4000, 500))
    real = np.abs(samples - 2).mean(1).std()
    found = [bootstrapped(lambda at, x=x: np.abs(x[at] - 2).mean(), 500).se for x in samples[:10]]
    assert np.mean(found) == pytest.approx(real, rel=0.1)


def test_t_intervals_against_scipy():
    found = estimates(0, x=[1, 2, 3, 4], x_se=[1, 2, 3, 1], x_df=[3, 7.5, np.inf, np.nan])
    lower, upper = stats.t.interval(0.95, [3, 7.5, np.inf], [1, 2, 3], [1, 2, 3])
    assert np.r_[found.lower[:3], found.upper[:3]] == pytest.approx(np.r_[lower, upper])
    assert found.has_interval.tolist() == [True, True, True, False]


def test_wild_estimates_and_errors_but_not_a_lassos_zeros():
    rng = np.random.default_rng(3)
    x, se = rng.normal(size=500), 1 + 1e-12 * rng.normal(size=500)
    x[[7, 9]], se[[11, 13]] = [40, -900], [1.5, 500]
    assert estimates(0, x=x, x_se=se).wild().tolist() == [9, 7, 13]
    sparse = np.maximum(rng.normal(-0.65, 1, 2000), 0)
    assert estimates(0, x=sparse).wild().size == 0


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=30), st.floats(0, 1))
def test_quantiles_against_numpy(values, share):
    assert quantiles(np.array(values), [share])[0] == pytest.approx(
        np.quantile(values, share), abs=1e-9
    )
