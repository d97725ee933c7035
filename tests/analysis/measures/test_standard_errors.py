"""Simulations of simulations: errors match the spread, and tests and bands keep their level."""

import math

import numpy as np
import pytest
from scipy.special import ndtr

from simstudy.analysis._measures._estimates import read_estimates
from simstudy.analysis._measures._power import adjusted_power, adjustment_from, size_covariance
from simstudy.analysis._measures._pvalues import rejections
from simstudy.analysis._measures._uniformity import ecdf_band, ecdf_deviation, uniformity
from tests.analysis.studies import measures_of, outcomes, pvalues, warp_pvalues

STUDIES, REPLICATIONS = 500, 2000
# A spread from 500 studies is itself uncertain by 1/√1000, or 3.2%; this allows four times that.
TOLERANCE = 4 / math.sqrt(2 * STUDIES)
WARP = {
    "independent": {},
    "dependent": {"correlation": 0.9},
    "opposed": {"correlation": -0.9},
    "mixed": {"correlation": 0.6, "own_share": 0.5},
}


def assert_errors_match_the_spread(study):
    rng = np.random.default_rng(1)
    values, errors = np.moveaxis([study(rng) for _ in range(STUDIES)], -1, 0)
    ratio = np.sqrt(np.mean(errors**2, axis=0)) / values.std(axis=0, ddof=1)
    assert ratio == pytest.approx(np.ones_like(ratio), abs=TOLERANCE)


def assert_rate(events, expected):
    error = math.sqrt(expected * (1 - expected) / len(events))
    assert np.mean(events) == pytest.approx(expected, abs=3.5 * error)


def bootstrap_pvalues(rng, count, resamples=19, power=1.0):
    exceeding = rng.binomial(resamples, rng.random(count) ** power)
    return pvalues(pvalue=(exceeding + 1) / (resamples + 1), resamples=np.full(count, resamples))


def two_tests(rng, shift, warp):
    """On the same samples, so that they are strongly correlated."""
    z = rng.normal(size=REPLICATIONS)
    rival = 0.95 * z + math.sqrt(1 - 0.95**2) * rng.normal(size=REPLICATIONS)
    if warp:
        return [warp_pvalues(rng, z.size, shift=shift, correlation=0.5, z=x) for x in (z, rival)]
    return [pvalues(pvalue=ndtr(-x - shift) ** bend) for x, bend in [(z, 1), (rival, 0.6)]]


@pytest.mark.parametrize("shift", [0, 1.5], ids=["size", "power"])
@pytest.mark.parametrize("kind", WARP)
def test_warp_speed_rejection_rate(kind, shift):
    assert_errors_match_the_spread(
        lambda rng: rejections(
            warp_pvalues(rng, REPLICATIONS, shift=shift, **WARP[kind]), 0.05
        ).measure()
    )


def test_high_warp_speed_power_from_few_replications():
    # Here the power curve bends sharply, and a plain difference overstates its slope.
    assert_errors_match_the_spread(
        lambda rng: rejections(warp_pvalues(rng, 500, shift=3.2), 0.05).measure()
    )


@pytest.mark.parametrize("warp", [False, True], ids=["plain", "warp"])
def test_power_adjusted_power_and_their_paired_differences(warp):
    def study(rng):
        nulls, (a, b) = two_tests(rng, 0, warp), two_tests(rng, 1.5, warp)
        first, second = (adjustment_from(null, 0.05) for null in nulls)
        covariance = size_covariance(nulls[0], first, nulls[1], second)
        return [
            rejections(a, 0.05).measure(),
            rejections(a, 0.05).minus(rejections(b, 0.05)).measure(),
            adjusted_power(a, first).measure(),
            adjusted_power(a, first).minus(adjusted_power(b, second), covariance),
        ]

    assert_errors_match_the_spread(study)


def test_adjusted_power_of_a_bootstrap_with_few_resamples():
    def study(rng):
        adjustment = adjustment_from(bootstrap_pvalues(rng, REPLICATIONS, 49), 0.05)
        return adjusted_power(bootstrap_pvalues(rng, REPLICATIONS, 49, 3), adjustment).measure()

    assert_errors_match_the_spread(study)


def test_performance_of_a_skewed_estimator():
    def study(rng):
        x, se = rng.gamma(2, size=(2, REPLICATIONS))
        found = measures_of(read_estimates(outcomes(x=x, x_se=se), {"x": 1.5})["x"])
        names = ("bias", "empirical_se", "model_se", "rmse", "coverage")
        return [(found[name], found[f"{name}_se"]) for name in names]

    assert_errors_match_the_spread(study)


NULLS = {
    "continuous": lambda rng: pvalues(pvalue=rng.random(500)),
    "bootstrap": lambda rng: bootstrap_pvalues(rng, 500),
    "tied": lambda rng: pvalues(
        warp_observed=rng.poisson(30, 500), warp_resampled=rng.poisson(30, 500)
    ),
    **{kind: lambda rng, kind=kind: warp_pvalues(rng, 500, **WARP[kind]) for kind in WARP},
}


@pytest.mark.parametrize("kind", NULLS)
def test_the_uniformity_test_keeps_its_level(kind):
    rng = np.random.default_rng(2)
    found = np.array([uniformity(NULLS[kind](rng)).pvalue for _ in range(STUDIES)])
    assert_rate(found <= 0.05, 0.05)
    assert_rate(found <= 0.5, 0.5)


@pytest.mark.parametrize("kind", ["continuous", "bootstrap", "independent", "mixed"])
def test_the_band_holds_the_whole_curve_95_times_in_100(kind):
    def strays(p):
        (lower, upper), curve = ecdf_band(p), ecdf_deviation(p)
        return ((curve < lower) | (curve > upper)).any()

    rng = np.random.default_rng(3)
    assert_rate([strays(NULLS[kind](rng)) for _ in range(300)], 0.05)


def test_departures_from_uniformity_are_found():
    rng = np.random.default_rng(4)
    for p in warp_pvalues(rng, 2000, shift=0.25), bootstrap_pvalues(rng, 2000, power=1.25):
        assert uniformity(p).pvalue < 0.001
        assert (ecdf_deviation(p) > ecdf_band(p)[1]).any()
