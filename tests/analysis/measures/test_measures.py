"""Each measure against values worked out by hand or by SciPy."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from simstudy.analysis import replications_needed
from simstudy.analysis._figures._zip import ranked_intervals
from simstudy.analysis._measures._components import match_components
from simstudy.analysis._measures._estimates import read_estimates
from simstudy.analysis._measures._montecarlo import holm, standard_deviation
from simstudy.analysis._measures._power import adjusted_power, adjustment_from
from simstudy.analysis._measures._pvalues import Scores, rejections
from simstudy.analysis._measures._uniformity import uniformity
from tests.analysis.studies import measures_of, outcomes, pvalues

NAN = math.nan
MIXTURE = {
    "shape_1": 2,
    "scale_1": 1,
    "weight_1": 0.3,
    "shape_2": 8,
    "scale_2": 1.1,
    "weight_2": 0.7,
}


def test_a_pvalue_equal_to_the_level_rejects():
    rate = rejections(pvalues(pvalue=[0.01, 0.05, 0.051, 0.5, 1]), 0.05).measure()
    assert rate == pytest.approx((0.4, math.sqrt(0.4 * 0.6 / 5)))


def test_values_that_are_no_pvalues_are_left_out():
    assert pvalues(pvalue=[0.2, NAN, 1.5, -0.1, 1]).replicates.tolist() == [0, 4]


def test_warp_speed_pvalues_are_ranks_in_the_pool_beside_ordinary_ones():
    p = pvalues(
        pvalue=[NAN, NAN, 0.123, NAN, NAN],
        warp_observed=[9, 2, NAN, 0, 2.5],
        warp_resampled=[1, 2, NAN, 3, 4],
    )
    assert p.values == pytest.approx([1 / 5, 4 / 5, 0.123, 1, 3 / 5])


def test_paired_difference_against_scipy_over_the_common_replicates():
    a = Scores(np.array([0, 1, 2, 4, 5]), np.array([1.0, 4, 2, 8, 3]))
    b = Scores(np.array([1, 2, 3, 4, 5]), np.array([3.0, 3, 99, 4, 1]))
    value, se = a.minus(b).measure()
    assert value == 1.5
    assert value / se == pytest.approx(stats.ttest_rel([4, 2, 8, 3], [3, 3, 4, 1]).statistic)


def test_adjusted_power_against_the_z_test_whatever_its_pvalues_are_bent_to():
    z = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    null, alternative = (pvalues(pvalue=stats.norm.sf(z + shift) ** 3) for shift in (0, 2))
    adjustment = adjustment_from(null, 0.05)
    assert adjustment.size.value == pytest.approx(0.05 ** (1 / 3), abs=1e-4)
    power = adjusted_power(alternative, adjustment).measure().value
    assert power == pytest.approx(stats.norm.sf(stats.norm.isf(0.05) - 2), abs=5e-4)


@given(st.lists(st.integers(1, 10), min_size=1, max_size=50), st.floats(0.001, 0.999))
def test_adjusted_power_at_the_null_is_the_level_despite_ties(tenths, level):
    null = pvalues(pvalue=np.array(tenths) / 10)
    power = adjusted_power(null, adjustment_from(null, level)).measure()
    assert power.value == pytest.approx(level)


def test_uniformity_against_scipy():
    p = np.random.default_rng(1).random(200) ** 1.2
    known = {"loc": 0, "scale": 1}
    theirs = stats.goodness_of_fit(stats.uniform, p, known_params=known, rng=2, n_mc_samples=4999)
    ours = uniformity(pvalues(pvalue=p))
    assert ours.statistic == pytest.approx(theirs.statistic)
    error = math.sqrt(ours.pvalue * (1 - ours.pvalue) / 5000)
    assert ours.pvalue == pytest.approx(theirs.pvalue, abs=4 * error + 1 / 5000)


def test_only_continuous_pvalues_need_clipping():
    continuous = uniformity(pvalues(pvalue=[0, 0.5, 1]))
    assert continuous.clipped == 2
    assert math.isfinite(continuous.statistic)
    assert uniformity(pvalues(pvalue=[0.1, 0.5, 1], resamples=[9, 9, 9])).clipped == 0


def test_holm_by_hand():
    adjusted = holm(np.array([0.01, 0.04, NAN, 0.03, 0.005, 0.9]))
    assert adjusted == pytest.approx([0.04, 0.09, NAN, 0.09, 0.025, 0.9], nan_ok=True)


def test_performance_by_hand():
    given = outcomes(x=[1, 2, 3, 6, math.inf], x_se=[1, 1, 1, 2, NAN])
    found = read_estimates(given, {"x": 2, "never_estimated": 0})
    assert list(found) == ["x"]
    expected = {
        "estimates": 4,
        "bias": 1,
        "bias_se": math.sqrt(14 / 3 / 4),
        "empirical_se": math.sqrt(14 / 3),
        "model_se": math.sqrt(7 / 4),
        "rmse": math.sqrt(18 / 4),
        "rmse_se": stats.sem([1, 0, 1, 16]) / (2 * math.sqrt(18 / 4)),
        "intervals": 4,
        "coverage": 0.75,
        "coverage_se": math.sqrt(0.75 * 0.25 / 4),
    }
    performance = measures_of(found["x"])
    assert {name: performance[name] for name in expected} == pytest.approx(expected)


def test_a_lone_limit_is_a_one_sided_interval():
    found = measures_of(read_estimates(outcomes(x_upper=[1, 3, 4, NAN]), {"x": 2})["x"])
    assert (found["intervals"], found["coverage"]) == (3, pytest.approx(2 / 3))


def test_error_of_the_empirical_se_against_the_formula_for_normal_estimates():
    sd, se = standard_deviation(stats.norm.ppf((np.arange(10_000) + 0.5) / 10_000))
    assert se == pytest.approx(sd / math.sqrt(2 * 9_999), rel=0.01)


def test_components_are_matched_with_their_intervals():
    fitted = outcomes(
        shape_1=[2.1, 7.5],
        shape_2=[8.2, 1.9],
        scale_1=[1.0, 1.04],
        scale_2=[1.1, 1.06],
        weight_1=[0.3, 0.68],
        weight_2=[0.7, 0.32],
        shape_1_lower=[1.5, 7.0],
        shape_2_lower=[7.7, 1.4],
    )
    matched = match_components(fitted.outputs, MIXTURE)
    assert matched["shape_1"].tolist() == [2.1, 1.9]
    assert matched["scale_1"].tolist() == [1.0, 1.06]
    assert matched["weight_2"].tolist() == [0.7, 0.68]
    assert matched["shape_1_lower"].tolist() == [1.5, 1.4]


@given(st.permutations([1, 2, 3]), st.sampled_from([1e-9, 1, 1e9]))
def test_any_order_of_three_components_is_undone_in_any_unit(order, unit):
    truth = {"mu_1": -unit, "mu_2": 0, "mu_3": 2 * unit} | {f"weight_{k}": 1 / 3 for k in order}
    fitted = {
        f"{stem}_{label}": np.array([truth[f"{stem}_{k}"]])
        for label, k in enumerate(order, 1)
        for stem in ("mu", "weight")
    }
    assert {name: values[0] for name, values in match_components(fitted, truth).items()} == truth


def test_what_is_no_mixture_of_one_family_keeps_its_labels():
    slopes = outcomes(beta_1=[5], beta_2=[1]).outputs
    assert match_components(slopes, {"beta_1": 1, "beta_2": 5}) is slopes
    unlike = outcomes(shape_1=[2], mu_2=[0], weight_1=[0.7], weight_2=[0.3]).outputs
    assert match_components(unlike, {**MIXTURE, "mu_2": 0}) is unlike


@pytest.mark.parametrize("others", [{}, {"mu_1": [5], "mu_2": [1], "weight_2": [0.9]}])
def test_weights_of_a_portfolio_or_a_regression_keep_their_labels(others):
    outputs = outcomes(**{"weight_1": [0.7], "weight_2": [0.3]} | others).outputs
    assert match_components(outputs, MIXTURE | {"mu_1": 1, "mu_2": 5}) is outputs


def test_a_zip_plot_ranks_lopsided_intervals_by_the_arm_that_points_at_the_truth():
    given = outcomes(x=[1, 3, -1], x_lower=[0.5, -9, -9], x_upper=[99, 3.1, 0.1])
    lower, _ = ranked_intervals(read_estimates(given, {"x": 0})["x"])
    assert lower.tolist() == [-9, -9, 0.5]


@pytest.mark.parametrize(
    ("se", "keys", "needed"),
    [(0.005, {"rate": 0.95}, 1900), (0.005, {}, 10_000), (0.005, {"sd": 0.2}, 1600)],
)
def test_replications_needed_by_hand(se, keys, needed):
    assert replications_needed(se, **keys) == needed


@pytest.mark.parametrize(
    "keys",
    [
        {"se": 0},
        {"se": NAN},
        {"se": 1, "rate": 5},
        {"se": 1, "sd": -1},
        {"se": 1, "sd": 1, "rate": 0.5},
    ],
)
def test_replications_needed_refuses_nonsense(keys):
    with pytest.raises(ValueError, match=r"must|not both"):
        replications_needed(**keys)
