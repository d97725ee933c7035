import pickle
from math import inf

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from simstudy import fit_mixture
from simstudy.gof import SampleError, empirical_steps
from tests.gof.life.units import (
    SCHEMES,
    lifetimes,
    loglik_of_parts,
    loglik_of_weibulls,
    parts_of,
    watched,
)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_against_scipy_from_the_truth(scheme):
    data = watched(scheme)
    fit = fit_mixture(**data)
    assert fit.loglik == pytest.approx(loglik_of_parts(parts_of(fit), **data), abs=1e-6)
    assert (fit.n, fit.censored) == (200, np.isinf(data["upper"]).sum())
    found = optimize.minimize(
        lambda v: -loglik_of_weibulls(np.exp(v[:2]), np.exp(v[2:4]), special.expit(v[4]), **data),
        [*np.log([1.5, 4.5, 300, 2000]), 0],
    )
    assert fit.loglik > -found.fun - 1e-4


def test_standard_errors_against_differences_in_scipy():
    data = watched("late")
    fit = fit_mixture(**data)
    best = np.array([*fit.shapes, *fit.scales, fit.weight])
    steps = np.diag(1e-3 * best)

    def at(v):
        return loglik_of_weibulls(v[:2], v[2:4], v[4], **data)

    bends = [
        [at(best + a + b) - at(best + a - b) - at(best - a + b) + at(best - a - b) for a in steps]
        for b in steps
    ]
    errors = 2e-3 * best * np.sqrt(np.diag(np.linalg.inv(-np.array(bends))))
    names = ("shape_1", "shape_2", "scale_1", "scale_2", "weight_1")
    assert [fit.standard_errors[name] for name in names] == pytest.approx(errors, rel=1e-3)


@pytest.mark.parametrize("families", [("gamma", "lognormal"), ("lognormal",), ("weibull", "gamma")])
@pytest.mark.parametrize("scheme", ["late", "inspected"])
def test_every_family_has_the_likelihood_of_scipy(families, scheme):
    fit = fit_mixture(**watched(scheme), families=families)
    assert fit.loglik == pytest.approx(loglik_of_parts(parts_of(fit), **watched(scheme)), abs=1e-6)


def test_censored_data_of_scipy_against_its_own_fit():
    x = np.random.default_rng(1).normal(0, 2, 60)
    ends = np.column_stack([np.floor(x[40:]), np.ceil(x[40:])])
    data = stats.CensoredData(x[:20], left=x[20:30] + 1, right=x[30:40] - 1, interval=ends)
    fit = fit_mixture(data, families=["normal"])
    assert list(fit.parameters.values()) == pytest.approx(stats.norm.fit(data), abs=1e-3)


def test_counts_are_repeated_rows_and_cost_nothing():
    data = watched("late")
    counts = np.random.default_rng(0).integers(0, 4, 200)
    repeated = fit_mixture(**{name: np.repeat(v, counts) for name, v in data.items()})
    assert fit_mixture(**data, counts=counts).loglik == pytest.approx(repeated.loglik)
    many = fit_mixture(**data, counts=counts * 10**9)
    assert (many.n, many.converged) == (repeated.n * 10**9, True)
    assert many.shapes == pytest.approx(repeated.shapes, rel=1e-4)


def test_truncation_and_rounding_are_special_cases():
    x = lifetimes(300, np.random.default_rng(2))
    x = np.round(x[x > 105], -1)
    pairs = [
        ({"truncated_at": 105.0}, {"x": x, "entry": np.full(x.size, 105)}),
        ({"resolution": 10}, {"x": x - 5, "upper": x + 5}),
    ]
    for plain, life in pairs:
        assert fit_mixture(**life).loglik == pytest.approx(fit_mixture(x, **plain).loglik)
    running = x > 2000
    rounded = fit_mixture(np.minimum(x, 2005), censored=running, resolution=10)
    ends = np.minimum(x - 5, 2005), np.where(running, inf, x + 5)
    assert rounded.loglik == pytest.approx(fit_mixture(ends[0], upper=ends[1]).loglik)


def test_a_change_of_unit_and_power_changes_nothing():
    data = watched("late")
    fit, other = fit_mixture(**data), fit_mixture(**{k: 1e-6 * v**2 for k, v in data.items()})
    assert 2 * np.array(other.shapes) == pytest.approx(fit.shapes, rel=1e-4)
    ends = 1e-6 * np.square(fit.quantile_interval(0.1))
    assert other.quantile_interval(0.1) == pytest.approx(ends, rel=0.01)


def test_a_component_that_never_fails():
    early = 30 * np.random.default_rng(3).weibull(0.8, 60)
    fit = fit_mixture([*early, 5000], censored=[0] * 60 + [1], counts=[1] * 60 + [1940])
    shape, _, scale = stats.weibull_min.fit(early, floc=0)
    assert (fit.shapes[0], fit.scales[0], fit.weight) == pytest.approx(
        (shape, scale, 0.03), rel=1e-3
    )
    assert (fit.scales[1], fit.ppf(0.1), fit.moment(1), fit.sf(1e9)) == pytest.approx(
        (inf, inf, inf, 0.97)
    )
    assert fit.standard_errors["weight_1"] == pytest.approx(np.sqrt(0.03 * 0.97 / 2000), rel=1e-3)
    lower, upper = fit.quantile_interval(0.1)
    assert 5000 < lower < upper == inf
    assert np.isinf(fit.rvs(1000, 0)).mean() == pytest.approx(0.97, abs=0.02)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (
            {"x": [3, 5, 8, 13, 20], "censored": [0, 0, 0, 0, 1], "counts": [1, 1, 1, 1, 90]},
            "4 failures",
        ),
        ({"x": [0, 1, 2, 3], "upper": [1, 2, 3, inf], "counts": [9, 20, 14, 90]}, "3 ages"),
    ],
)
def test_what_cannot_be_determined_says_so(data, reason):
    fit = fit_mixture(**data)
    assert not fit.determined
    assert reason in str(fit)
    assert np.isnan(list(fit.standard_errors.values())).all()
    assert fit_mixture(**data, families=["weibull"]).determined


def test_the_answers_against_scipy():
    fit = pickle.loads(pickle.dumps(fit_mixture(**watched("random"))))
    parts, x = parts_of(fit), np.array([1.0, 150, 900, 4000])
    pdfs, sfs = (np.array([w * getattr(law, f)(x) for w, law in parts]) for f in ("pdf", "sf"))
    assert fit.sf(x) == pytest.approx(sfs.sum(axis=0), rel=1e-9, abs=0)
    assert fit.hazard(x) == pytest.approx(pdfs.sum(axis=0) / sfs.sum(axis=0))
    assert fit.ppf(fit.cdf(x[:3])) == pytest.approx(x[:3])
    assert fit.ppf([0, 1, 2]) == pytest.approx([0, inf, np.nan], nan_ok=True)
    assert fit.moment(3) == pytest.approx(sum(w * law.moment(3) for w, law in parts))
    assert fit.membership(x) == pytest.approx((pdfs / pdfs.sum(axis=0)).T)
    mixed = np.where([0, 1, 1, 0], sfs, pdfs)
    assert fit.membership(x, censored=[0, 1, 1, 0]) == pytest.approx((mixed / mixed.sum(axis=0)).T)
    assert fit.membership(1e6).tolist() == [1, 0]
    draws = fit.rvs(4000, 1)
    assert stats.kstest(draws[:2000], fit.cdf).pvalue > 0.01


def test_the_answers_of_a_truncated_fit_are_conditional():
    x = lifetimes(300, np.random.default_rng(4))
    fit = fit_mixture(x[x > 100], truncated_at=100.0)
    assert fit.moment(1) == pytest.approx(100 + integrate.quad(fit.sf, 100, 9000)[0])
    lower, upper = fit.quantile_interval(0.1)
    assert 100 < lower < fit.ppf(0.1) < upper
    assert fit.sf_interval(50) == (1, 1)


@pytest.mark.parametrize("scheme", ["random", "inspected", "late"])
def test_intervals_against_a_profile_in_scipy(scheme):
    data = watched(scheme)
    fit = fit_mixture(**data)

    def deviance(age, share):
        def at(v):
            shapes, weight = np.exp(v[:2]), special.expit(v[3])
            first = (share + (1 - weight) * np.expm1(-((age / np.exp(v[2])) ** shapes[1]))) / weight
            scale = age / (-np.log1p(-first)) ** (1 / shapes[0])
            return -loglik_of_weibulls(shapes, (scale, np.exp(v[2])), weight, **data)

        start = [*np.log([*fit.shapes, fit.scales[1]]), special.logit(fit.weight)]
        return 2 * (fit.loglik + optimize.minimize(at, start).fun)

    limit = stats.chi2.ppf(0.9, 1) * (1 + 5 / (fit.n - fit.censored))
    ends = [(age, 0.1) for age in fit.quantile_interval(0.1, 0.9)]
    ends += [(100, 1 - share) for share in fit.sf_interval(100, 0.9)]
    assert [deviance(*end) for end in ends] == pytest.approx([limit] * 4, rel=0.01)


def test_against_kaplan_meier_in_scipy():
    data = watched("random")
    x, running = np.ceil(data["x"] / 20), np.isinf(data["upper"])
    ages, below = empirical_steps(fit_mixture(x, censored=running))
    theirs = stats.ecdf(stats.CensoredData.right_censored(x, running))
    assert below == pytest.approx(theirs.cdf.evaluate(ages + 1e-6))


def test_turnbull_of_single_inspections_against_isotonic_regression():
    data = watched("once")
    failed = np.isfinite(data["upper"])
    times, which, units = np.unique(np.where(failed, data["upper"], data["x"]), False, True, True)
    theirs = optimize.isotonic_regression(np.bincount(which, failed) / units, weights=units).x
    ages, below = empirical_steps(fit_mixture(**data))
    assert below == pytest.approx(theirs[times.searchsorted(ages - 1e-6)], abs=0.005)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("upper", 1.0, r"x\[7\] has an upper end, 1, below"),
        ("entry", 9999.0, r"x\[7\] enters at 9999, after its exit"),
        ("entry", -1.0, r"x\[7\] has an age at entry of -1"),
        ("counts", -2.0, r"x\[7\] has a count of -2"),
        ("counts", 0.5, r"x\[7\] has a count of 0.5"),
        ("x", np.nan, r"x\[7\] has the value nan"),
        ("x", -3.0, r"x\[7\] has the negative time -3"),
        ("censored", 2.0, "but holds 2"),
    ],
)
def test_an_impossible_row_is_named(name, value, message):
    data = watched("time") | {"counts": np.ones(200), "censored": np.zeros(200)}
    data[name][7] = value
    with pytest.raises(SampleError, match=message):
        fit_mixture(**data)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"x": range(1, 21), "censored": [True] * 20}, "no unit of x .* failed"),
        ({"x": range(1, 21), "censored": [True] * 19}, "censored has 19 values and x has 20"),
        ({"x": [0, 5], "upper": [5, inf], "counts": [8, 30]}, "two ages or more"),
        ({"x": [1, 2, 3], "censored": [0, 0, 1]}, "too few units"),
    ],
)
def test_refusals(data, message):
    with pytest.raises(SampleError, match=message):
        fit_mixture(**data)
