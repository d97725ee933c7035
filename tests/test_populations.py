import re

import numpy as np
import pytest
from scipy import stats

from simstudy.populations import mixture, weibull_mixture

WEIBULLS = {"shapes": [2, 8], "scales": [4, 1], "weight": 0.3}
PARTS = [(0.3, stats.weibull_min(2, scale=4)), (0.7, stats.weibull_min(8, scale=1))]
COMPONENTS = [
    {"distribution": "lognorm", "weight": 0.5, "s": 0.4, "scale": 2},
    {"distribution": "gamma", "weight": 0.3, "a": 3, "loc": 1},
    {"distribution": "norm", "weight": 0.2, "loc": 9},
    {"distribution": "cauchy", "weight": 0},
]
FROZEN = [(0.5, stats.lognorm(0.4, scale=2)), (0.3, stats.gamma(3, 1)), (0.2, stats.norm(9))]
CASES = [(weibull_mixture, WEIBULLS, PARTS), (mixture, {"components": COMPONENTS}, FROZEN)]


def mixed(parts, method):
    return lambda x: sum(weight * getattr(part, method)(x) for weight, part in parts)


@pytest.mark.parametrize(("population", "parameters", "parts"), CASES)
def test_samples_against_scipy(population, parameters, parts):
    population.check(**parameters)
    sample = population(40_000, np.random.default_rng(1), **parameters)
    # The first part too, since a sample grouped by component would pass as a whole.
    for part in (sample, sample[:2000]):
        assert stats.kstest(part, mixed(parts, "cdf")).pvalue > 1e-3


@pytest.mark.parametrize(("population", "parameters", "parts"), CASES)
def test_densities_against_scipy(population, parameters, parts):
    x, y = population.density(**parameters)
    assert y == pytest.approx(mixed(parts, "pdf")(x), rel=1e-10)
    assert np.trapezoid(y, x) == pytest.approx(1, abs=0.02)


def test_rounding_keeps_the_nearest_positive_multiple():
    exact = weibull_mixture(5000, np.random.default_rng(2), **WEIBULLS)
    rounded = weibull_mixture(5000, np.random.default_rng(2), **WEIBULLS, resolution=1.5)
    assert 0 < len(rounded) < 5000
    assert np.abs(rounded - exact[exact > 0.75]).max() <= 0.75
    assert not np.any(rounded % 1.5)


def test_the_truth_is_ordered_by_scale():
    assert weibull_mixture.truth(**WEIBULLS) == {
        "shape_1": 8,
        "scale_1": 1,
        "weight_1": 0.7,
        "shape_2": 2,
        "scale_2": 4,
        "weight_2": 0.3,
    }
    assert weibull_mixture.truth(**WEIBULLS | {"weight": 1}) == {}


def test_discrete_components():
    components = [{"distribution": "poisson", "weight": 1, "mu": 4}]
    mixture.check(components)
    assert mixture(10_000, np.random.default_rng(3), components).mean() == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize(
    "change",
    [
        {"shapes": [2]},
        {"shapes": "23"},
        {"scales": [1, 0]},
        {"scales": [1, float("inf")]},
        {"weight": 50},
        {"weight": [0.5, 0.5]},
        {"resolution": 0},
    ],
)
def test_bad_weibull_parameters_are_named(change):
    with pytest.raises(ValueError, match=f"^{next(iter(change))}"):
        weibull_mixture.check(**WEIBULLS | change)


@pytest.mark.parametrize(
    ("component", "message"),
    [
        ({"distribution": "norm", "weight": 0.9}, "must sum to 1, not 0.9"),
        ({"distribution": "lognormal", "weight": 1}, "0.distribution: scipy.stats has no"),
        ({"distribution": "kstest", "weight": 1}, "0.distribution: scipy.stats has no"),
        ({"distribution": "norm", "weight": 1, "sd": 2}, "0.sd is unknown; norm takes loc, scale"),
        ({"distribution": "gamma", "weight": 1}, "0.a is missing"),
        ({"distribution": "gamma", "weight": 1, "a": "two"}, "0.a must be a number"),
        ({"distribution": "gamma", "weight": 1, "a": -1}, "gamma is not defined for {'a': -1}"),
        ({"distribution": "norm"}, "0.weight must be"),
        ("norm", "components.0 must be like"),
    ],
)
def test_bad_components_are_named(component, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        mixture.check([component])


@pytest.mark.parametrize("censoring", ["random", "time", "count", "inspection"])
def test_the_share_censored_is_as_asked(censoring):
    options = {"censoring": censoring, "censored_share": 0.3}
    gammas = [{"distribution": "gamma", "a": 3, "weight": 1}]
    rng = np.random.default_rng(0)
    for sample in (
        weibull_mixture(20_000, rng, **WEIBULLS, **options),
        mixture(20_000, rng, gammas, **options),
    ):
        assert (len(sample), sample._right.size / 20_000) == (20_000, pytest.approx(0.3, abs=0.01))
    assert mixture.truth(gammas, **options) == {"b10": pytest.approx(stats.gamma.ppf(0.1, 3))}


def test_a_built_in_population_keeps_the_name_that_stored_runs_know():
    assert {each.__module__ for each in (mixture, weibull_mixture)} == {"simstudy.populations"}
