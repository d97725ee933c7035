import numpy as np
import pytest
from scipy import stats

from simstudy import fit_mixture, gof_test
from simstudy.gof import SampleError
from simstudy.gof._serial._rotation import _share_of_rotations
from simstudy.gof._serial._swings import swings
from simstudy.populations import series
from simstudy.procedures import gof

WIND = [
    {"distribution": "weibull_min", "c": 2, "scale": 3, "weight": 0.5},
    {"distribution": "weibull_min", "c": 5, "scale": 10, "weight": 0.5},
]
GAMMAS = [
    {"distribution": "gamma", "a": 4, "scale": 0.22, "weight": 0.5},
    {"distribution": "gamma", "a": 25, "scale": 0.15, "weight": 0.5},
]


def hours(seed=0, n=4000, components=WIND, memory=0.9, **options):
    return series(n, np.random.default_rng(seed), components, memory=memory, **options)


def test_the_swings_against_sums_over_the_values():
    x, edges = np.random.default_rng(0).random(200), np.array([0.1, 0.5, 0.7])
    weights = np.cos(np.pi * np.outer(range(25), np.arange(200) + 0.5) / 200) / 10
    weights[0] /= np.sqrt(2)
    assert swings(x, edges, edges) == pytest.approx(weights @ ((x[:, None] <= edges) - edges))


def test_in_one_dimension_the_rotation_test_is_students():
    draws = np.random.default_rng(1).standard_normal(25) * np.append(3, np.ones(24))
    t = draws[0] / np.sqrt(np.mean(draws[1:] ** 2))
    assert _share_of_rotations(np.outer(draws, [1, 2])) == pytest.approx(2 * stats.t.sf(abs(t), 24))


def test_the_rotation_test_is_exact_for_any_covariance():
    rng = np.random.default_rng(2)
    mixing = rng.standard_normal((6, 6)) * np.geomspace(1, 0.05, 6)[:, None]
    pvalues = [_share_of_rotations(rng.standard_normal((9, 6)) @ mixing) for _ in range(1500)]
    assert stats.kstest(pvalues, "uniform").pvalue > 0.01


def test_pvalues_errors_and_intervals_hold_where_the_plain_ones_fail():
    samples = [hours(seed) for seed in range(200)]
    results = [gof_test(x, serial=True) for x in samples]
    assert stats.kstest([each.pvalue for each in results], "uniform").pvalue > 0.01
    assert np.mean([each.reliable for each in results]) > 0.97
    assert np.mean([gof_test(x).pvalue < 0.05 for x in samples]) > 0.15
    for name in ("weight_1", "shape_1", "scale_2"):
        spread = np.std([each.fit.parameters[name] for each in results])
        errors = [each.fit.standard_errors[name] for each in results]
        assert np.mean(errors) == pytest.approx(spread, rel=0.15)
    b10 = series.truth(WIND)["b10"]
    lower, upper = np.transpose([each.fit.quantile_interval(0.1) for each in results])
    assert 0.9 <= np.mean((lower < b10) & (b10 < upper)) <= 0.99
    lower, upper = np.transpose([each.fit.sf_interval(b10) for each in results])
    assert 0.9 <= np.mean((lower < 0.9) & (upper > 0.9)) <= 0.99
    # Where normal scores have the correlation r, ∫ cov(U ≤ s, V ≤ s) ds is known.
    lagged = np.arcsin((1 + 0.9 ** np.arange(1, 200)) / 2) / (2 * np.pi) - 1 / 12
    worth = np.median([each.fit.effective_n for each in results])
    assert worth == pytest.approx(4000 / (1 + 12 * lagged.sum()), rel=0.15)


def test_dependence_is_not_taken_for_a_second_component():
    one = [{"distribution": "weibull_min", "c": 2, "scale": 7, "weight": 1}]
    samples = [hours(seed, components=one, memory=0.97) for seed in range(40)]
    assert sum(gof_test(x, serial=True).lr_pvalue < 0.05 for x in samples) <= 4
    assert sum(gof_test(x).lr_pvalue < 0.05 for x in samples) >= 15
    assert gof_test(hours(), serial=True).lr_pvalue < 1e-3


@pytest.mark.parametrize("statistic", ["cvm", "ad", "watson", "ks"])
def test_every_statistic_finds_two_gammas(statistic):
    options = {"serial": True, "statistic": statistic, "rng": 0}
    assert gof_test(hours(n=8760, components=GAMMAS), **options).pvalue < 0.01
    assert gof_test(hours(n=8760), **options).pvalue > 0.01


def test_gaps_are_closed_up_and_the_estimates_are_the_plain_ones():
    x = hours(resolution=0.1, gaps=0.2)
    options = {"resolution": 0.1, "truncated_at": 0.05}
    found, closed = (gof_test(each, serial=True, **options) for each in (x, x[~np.isnan(x)]))
    assert (found.method, found.pvalue) == ("serial", closed.pvalue)
    plain = fit_mixture(x[~np.isnan(x)], **options)
    assert (found.fit.parameters, plain.effective_n) == (plain.parameters, found.fit.n)
    assert fit_mixture(x, serial=True, **options).standard_errors == found.fit.standard_errors
    assert "in time order, worth about" in str(found)


def test_the_pvalue_hardly_depends_on_units_direction_or_the_first_row():
    x = hours()
    pvalues = [gof_test(each, serial=True).pvalue for each in (x, 3 * x**2, x[::-1], x[1:])]
    assert pvalues == pytest.approx([pvalues[0]] * 4, abs=0.02)


@pytest.mark.parametrize("x", [hours(n=600, memory=0.99), np.sort(hours())])
def test_a_series_that_is_too_short_for_its_memory(x):
    result = gof_test(x, serial=True)
    assert "short_series" in [each.kind for each in result.cautions if each.undermines]


@pytest.mark.parametrize("n", [10, 11, 73, 241])
@pytest.mark.parametrize("families", [["weibull"], ["normal"] * 2, ["gamma", "lognormal"]])
def test_any_size_and_family(n, families):
    result = gof_test(hours(n=n, memory=0.3), serial=True, families=families)
    lower, upper = result.fit.quantile_interval(0.5)
    assert 0 < result.pvalue <= 1
    assert lower < result.fit.ppf(0.5) < upper


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "bootstrap"}, "for independent values"),
        ({"censored": np.arange(4000) % 2}, "not censored"),
        ({"serial": "yes"}, "true or false"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(ValueError, match=cause):
        gof_test(hours(), **{"serial": True} | options)


def test_nothing_but_gaps():
    with pytest.raises(SampleError, match="too few points"):
        gof_test([np.nan] * 50, serial=True)


def test_the_procedure_is_the_function():
    x, rng, shared = hours(gaps=0.1), np.random.default_rng(0), {}
    found, direct = gof(x, rng, shared, serial=True), gof_test(x, serial=True)
    assert (found["pvalue"], found["effective_n"]) == (direct.pvalue, direct.fit.effective_n)
    thinned = x[::20]
    assert gof(x, rng, shared, thin=20)["pvalue"] == gof_test(thinned[~np.isnan(thinned)]).pvalue
