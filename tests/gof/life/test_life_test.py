from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from simstudy import gof_test
from simstudy.gof import FittedSample, SampleError
from simstudy.gof._pvalue._life import redrawing
from tests.gof.life.units import SCHEMES, lifetimes, watched

X = lifetimes(200, np.random.default_rng(0))


def kinds(result):
    return [caution.kind for caution in result.cautions]


def test_with_nothing_censored_it_is_the_plain_test():
    plain, counts = gof_test(X), np.arange(200) % 3
    for same in ({"censored": X < 0}, {"upper": X}, {"entry": 0 * X}, {"counts": 0 * X + 1}):
        assert gof_test(X, **same).pvalue == plain.pvalue
    assert gof_test(stats.CensoredData(X)).pvalue == plain.pvalue
    assert gof_test(X, counts=counts).pvalue == gof_test(np.repeat(X, counts)).pvalue


@pytest.mark.parametrize("statistic", ["cvm", "ad", "watson"])
def test_one_unit_that_was_hardly_seen_changes_little(statistic):
    options = {"statistic": statistic, "method": "expected"}
    plain = gof_test(X, **options)
    life = gof_test([*X, 1e-3], censored=np.arange(201) == 200, **options)
    assert life.statistic == pytest.approx(plain.statistic, rel=0.07)  # less its constant
    assert life.eigenvalues[:2] == pytest.approx(plain.eigenvalues[:2], rel=0.15)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_resamples_are_watched_as_the_sample_was(scheme):
    fitted = FittedSample(**watched(scheme, 1500))._estimate
    sample = fitted.observations
    new = redrawing(sample, fitted.mixture)(np.random.default_rng(1))
    assert (new.data.n, new.overlapping) == (1500, sample.overlapping)
    assert np.array_equal(new.entered, sample.entered)
    for kind in ("failed", "running", "spans"):
        ours, theirs = (
            np.repeat(k[-2], k.counts.astype(int))
            for k in (getattr(new, kind), getattr(sample, kind))
        )
        assert ours.size == pytest.approx(
            theirs.size, abs=0 if scheme == "count" else 3 * theirs.size**0.5
        )
        if theirs.size and scheme != "count":
            assert stats.ks_2samp(ours, theirs, method="asymp").pvalue > 0.01
    if scheme in ("inspected", "once", "left"):
        assert set(new.spans.upper) <= {*sample.spans.upper, *sample.spans.lower, *sample.running.y}
    if scheme == "own":
        widths = [np.exp(each.spans.upper) - np.exp(each.spans.lower) for each in (new, sample)]
        assert np.median(widths[0]) == pytest.approx(np.median(widths[1]), rel=0.05)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_true_model_stands_and_a_wrong_one_falls(scheme):
    data = watched(scheme, 2000 if scheme == "once" else 200) | {"resamples": 19, "rng": 0}
    right = FittedSample(data["x"], upper=data["upper"], entry=data["entry"])
    assert right.test(resamples=19, rng=0).pvalue > 0.05
    assert gof_test(**data, families=["weibull"]).pvalue == 0.05


def test_a_billion_inspected_units_are_resampled_as_counts():
    edges = np.append(np.arange(0, 2300, 150.0), inf)
    left = 0.45 * stats.weibull_min.sf(edges, 1.5, 0, 300) + 0.55 * stats.weibull_min.sf(
        edges, 4.5, 0, 2000
    )
    counts = np.random.default_rng(0).multinomial(10**9, -np.diff(left))
    result = gof_test(edges[:-1], upper=edges[1:], counts=counts, resamples=19, rng=0)
    assert (result.method, result.fit.n, result.reliable) == ("bootstrap", 10**9, True)
    assert result.fit.shapes == pytest.approx((1.5, 4.5), rel=1e-3)
    assert result.pvalue > 0.05


def test_many_exact_failures_take_the_limit():
    assert gof_test(**watched("random", 40_000)).method == "expected"


def test_where_no_test_is_valid_it_says_why():
    own, exact = watched("own"), watched("random", seed=1)
    for data, reason in (
        ({name: np.append(own[name], exact[name]) for name in own}, "beside exact failures"),
        ({"x": [0, 1, 2, 3], "upper": [1, 2, 3, inf], "counts": [9, 20, 14, 90]}, "at 3 ages"),
        ({"x": np.sort(X), "censored": np.arange(200) > 5}, "needs 10 failures"),
    ):
        result = gof_test(**data)
        assert (np.isnan(result.pvalue), result.method, result.reliable) == (True, "none", False)
        assert reason in result.cautions[kinds(result).index("no_test")]


@pytest.mark.parametrize(
    ("scheme", "method"), [("time", "paper"), ("time", "calibrated"), ("own", "expected")]
)
def test_a_method_that_does_not_apply_is_refused(scheme, method):
    with pytest.raises(SampleError, match="is not for"):
        gof_test(**watched(scheme), method=method)


def test_coarse_failure_times_come_with_their_step():
    x = np.minimum(np.ceil(X / 200) * 200 - 100, 2000)
    (ties,) = gof_test(x, censored=x == 2000, resamples=9).cautions[:1]
    assert ties.remedy == {"resolution": 200}
    assert "ties" not in kinds(gof_test(x, censored=x == 2000, resamples=9, **ties.remedy))


@pytest.mark.parametrize(
    ("age", "units", "doubted"), [(9999, 5, True), (23_000, 1, True), (23_000, 5, False)]
)
def test_a_code_or_a_slip_among_the_running_units(age, units, doubted):
    running = np.arange(200 + units) >= 200
    result = gof_test([*X, *[age] * units], censored=running, method="expected")
    assert ("far_value" in kinds(result)) == doubted


ROW = st.tuples(
    st.sampled_from([0, 1, 2, 3, 5, 8, 40, 1e4]),
    st.sampled_from([0, 0, 1, 7, inf]),
    st.sampled_from([0, 1, 1, 4, 30, 1e6]),
    st.sampled_from([0, 0, 0.5, 1]),
)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(ROW, min_size=2, max_size=14))
def test_any_table_is_answered_or_refused(rows):
    x, width, counts, late = np.array(rows, dtype=float).T
    try:
        result = gof_test(x, upper=x + width, counts=counts, entry=late * x, resamples=2, rng=0)
    except SampleError:
        return
    assert np.isfinite(result.fit.loglik)
    assert 0 <= result.pvalue <= 1 or "no_test" in kinds(result)
    lower, upper = result.fit.quantile_interval(0.1)
    assert lower <= result.fit.ppf(0.1) <= upper or "not_converged" in kinds(result)


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["own", "once", "left", "late"])
def test_the_size_under_schemes_that_no_population_has(scheme):
    rng = np.random.default_rng(1)
    pairs = [FittedSample(**watched(scheme, seed=seed)).warp_speed(rng=rng) for seed in range(2000)]
    observed, resampled = np.transpose(pairs)
    size = np.mean(observed > np.quantile(resampled, 0.95))
    print(f"{scheme}: {size:.1%}")
    assert size == pytest.approx(0.05, abs=0.021)  # three standard errors


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["random", "inspected", "late"])
def test_the_limit_holds_for_large_samples(scheme):
    samples = (FittedSample(**watched(scheme, 3000, seed)) for seed in range(1000))
    pvalues = [sample.test(method="expected").pvalue for sample in samples]
    assert stats.kstest(pvalues, "uniform").pvalue > 0.001
