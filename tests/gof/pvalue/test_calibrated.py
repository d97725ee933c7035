import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from simstudy import fit_mixture, gof_test, uniformity_test
from simstudy.gof import FittedSample, SampleError
from simstudy.gof._fitting import estimate
from simstudy.gof._model import model_of
from simstudy.gof._pvalue._calibrated import calibrated_pvalue, tabled_pvalue
from simstudy.gof._sample import observe
from simstudy.populations import weibull_mixture
from tests.gof.samples import draw

ONE = ("weibull",)


def one_weibull(n, seed):
    return np.random.default_rng(seed).weibull(2, n)


def test_the_constants_were_learnt_from_this_engine():
    file = Path(__file__).parents[1] / "reference/calibration_witnesses.json"
    witnesses = json.loads(file.read_text())
    assert len(witnesses) >= 40
    for each in witnesses:
        x = weibull_mixture(each["n"], np.random.default_rng(each["seed"]), *each["population"])
        cvm, ad = (gof_test(x, method="expected", statistic=name) for name in ("cvm", "ad"))
        now = [cvm.lr, cvm.pvalue, ad.pvalue, gof_test(x, method="expected", families=ONE).pvalue]
        assert now == pytest.approx(each["numbers"], rel=1e-4, abs=1e-6), (
            "the fit or its p-value has changed: run scripts/calibrate.py"
        )


@pytest.mark.parametrize("statistic", ["cvm", "ad"])
def test_pvalues_are_uniform_where_the_limits_are_not(statistic):
    samples = [FittedSample(draw(2, 60, seed)) for seed in range(1000)]
    calibrated, expected = (
        uniformity_test([each.test(statistic=statistic, method=method).pvalue for each in samples])
        for method in ("calibrated", "expected")
    )
    assert calibrated.pvalue > 0.001 > expected.pvalue


@pytest.mark.parametrize("statistic", ["cvm", "ad"])
def test_one_weibull_against_scipy_monte_carlo(statistic):
    x = one_weibull(30, 3)
    theirs = stats.goodness_of_fit(
        stats.gumbel_l, np.log(x), statistic=statistic, n_mc_samples=999, rng=0
    )
    ours = gof_test(x, families=ONE, statistic=statistic)
    assert ours.method == "calibrated"
    assert ours.pvalue == pytest.approx(theirs.pvalue, abs=0.05)


@pytest.mark.parametrize("statistic", ["cvm", "ad"])
@pytest.mark.parametrize("families", [ONE, ONE * 2], ids=len)
def test_it_falls_with_the_limits_pvalue_and_stays_near_it_in_the_far_tail(statistic, families):
    expected = np.array([1, 1 - 1e-15, *np.linspace(0.99, 0.01, 30), *np.logspace(-2.5, -300, 30)])
    rng = np.random.default_rng(0)
    for n in (30, 100, 3000):
        odd = [rng.lognormal(0, 3, n), rng.random(n), 1 + rng.pareto(1, n), 1e3 + rng.random(n)]
        for x in (*odd, *(draw(k, n) for k in range(1, 6))):
            fitted = estimate(observe(x, True, None, None), model_of(families))
            mean = gof_test(x, statistic=statistic, families=families).eigenvalues.sum()
            p = np.array([calibrated_pvalue(fitted, statistic, each, mean) for each in expected])
            assert p[0] == 1
            assert np.all(np.diff(p) <= 0)
            assert np.all((p >= expected / 50) & (p < expected * 500))
            assert calibrated_pvalue(fitted, statistic, 0.0, mean) == 0


@pytest.mark.parametrize("families", [ONE, ONE * 2], ids=len)
def test_it_fades_into_the_limit(families):
    x = draw(5, 50_000) if len(families) == 2 else one_weibull(50_000, 0)
    calibrated, expected = (
        gof_test(x, families=families, method=method) for method in ("calibrated", "expected")
    )
    assert calibrated.pvalue == pytest.approx(expected.pvalue, abs=0.001)


@pytest.mark.parametrize("population", range(1, 6))
def test_units_and_powers_change_nothing(population):
    x = draw(population, 80)
    before, after = gof_test(x), gof_test(1e4 * x**0.3)
    assert before.method == "calibrated"
    assert (after.pvalue, after.lr_pvalue) == pytest.approx((before.pvalue, before.lr_pvalue), 1e-4)


@pytest.mark.parametrize(
    ("n", "options", "method"),
    [
        (30, {}, "calibrated"),
        (200, {"statistic": "ad", "families": ONE}, "calibrated"),
        (20_000, {}, "calibrated"),
        (100_001, {}, "expected"),
        (29, {}, "bootstrap"),
        (40, {"resamples": 999}, "bootstrap"),
        (40, {"statistic": "watson"}, "bootstrap"),
        (40, {"truncated_at": 1e-3}, "bootstrap"),
        (40, {"families": ("lognormal",)}, "bootstrap"),
    ],
)
def test_auto_calibrates_only_where_that_has_been_judged(n, options, method):
    result = gof_test(draw(2, n), rng=0, **options)
    assert (result.method, result.resamples) == (method, 999 * (method == "bootstrap"))


@pytest.mark.parametrize(
    "options",
    [{"statistic": "ks"}, {"families": ("gamma",)}, {"resolution": 1e-9}, {"truncated_at": 1e-3}],
)
def test_elsewhere_it_is_refused(options):
    with pytest.raises(ValueError, match="is for one or two Weibulls"):
        gof_test(draw(2, 100), method="calibrated", **options)


def test_too_small_a_sample_is_refused():
    with pytest.raises(SampleError, match="needs 30 values"):
        gof_test(draw(2, 29), method="calibrated")


def test_the_likelihood_ratio_against_scipy():
    x = draw(1, 200)
    single = -stats.weibull_min.nnlf(stats.weibull_min.fit(x, floc=0), x)
    result = gof_test(x)
    assert result.lr == pytest.approx(2 * (fit_mixture(x).loglik - single), abs=1e-3)
    assert f"LR = {result.lr:.4g}" in str(result)


def test_its_pvalue_is_uniform_under_one_weibull_and_decides_the_caution():
    results = [gof_test(one_weibull(150, seed)) for seed in range(1000)]
    assert uniformity_test([each.lr_pvalue for each in results]).pvalue > 0.001
    for each in results:
        assert ("one_component" in {c.kind for c in each.cautions}) == (each.lr_pvalue > 0.05)


@pytest.mark.parametrize("n", [30, 777, 50_000_000])
def test_the_table_falls_from_one(n):
    p = [tabled_pvalue(ratio, n) for ratio in np.linspace(0, 100, 500)]
    assert p[0] == 1
    assert np.all(np.diff(p) < 0)
    assert tabled_pvalue(45, n) < 1e-6


@pytest.mark.parametrize("large", [False, True])
def test_where_the_table_does_not_apply_a_bootstrap_agrees_with_it(large):
    samples = (one_weibull(100, seed) for seed in range(100))
    x = next(x for x in samples if (gof_test(x).lr > 8) == large)
    # So low a threshold changes nothing but the way to the p-value.
    resampled, tabled = gof_test(x, truncated_at=1e-9, rng=0).lr_pvalue, gof_test(x).lr_pvalue
    assert resampled * 1000 == pytest.approx(round(resampled * 1000))
    assert abs(resampled - tabled) < 3.5 * math.sqrt(tabled * (1 - tabled) / 999)


@pytest.mark.parametrize("families", [ONE, ("weibull", "gamma"), ("gamma", "gamma")], ids="+".join)
def test_there_is_no_pvalue_without_a_table_or_a_bootstrap(families):
    result = gof_test(one_weibull(100, 0), families=families, method="expected")
    assert math.isnan(result.lr_pvalue)
    assert math.isnan(result.lr) == (len(families) == 1)
