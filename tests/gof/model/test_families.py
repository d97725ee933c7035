"""Every model, on exact, truncated and rounded data, against the likelihood as SciPy writes it."""

from itertools import combinations_with_replacement

import numpy as np
import pytest
from scipy import optimize, special, stats

from simstudy import fit_mixture, gof_test, weighted_chi2_sf
from simstudy.gof import SampleError
from simstudy.gof._model import model_of, tails
from tests.gof import plain
from tests.gof.samples import draw

POSITIVE = ("weibull", "lognormal", "gamma")
MODELS = [
    *combinations_with_replacement(POSITIVE, 2),
    ("normal", "normal"),
    *((name,) for name in (*POSITIVE, "normal")),
]
RECORDINGS = {
    "exact": {},
    "truncated": {"truncated_at": 0.3},
    "rounded": {"resolution": 0.25, "truncated_at": 0.125},
}


def recorded(recording):
    x = draw(5, 400)
    if step := recording.get("resolution"):
        x = np.round(x / step) * step
    return x[x > recording.get("truncated_at", 0)]


def scipy_loglik(x, families, values, resolution=None, truncated_at=None):
    if resolution:
        left, right = (
            plain.mixed("sf", x + side * resolution, families, values) for side in (-0.5, 0.5)
        )
        terms = left - right
    else:
        terms = plain.mixed("pdf", x, families, values)
    return np.log(terms / plain.mixed("sf", truncated_at or -np.inf, families, values)).sum()


@pytest.mark.parametrize("recording", RECORDINGS.values(), ids=RECORDINGS)
@pytest.mark.parametrize("families", MODELS, ids="+".join)
def test_against_scipy_likelihood(families, recording):
    x = recorded(recording)
    fit = fit_mixture(x, families=families, **recording)
    values = np.array(list(fit.parameters.values())[:5])
    errors = np.array(list(fit.standard_errors.values())[:5])

    def loglik(at):
        return scipy_loglik(x, families, at, **recording)

    assert fit.loglik == pytest.approx(loglik(values), abs=1e-7)
    for step in 1e-4 * np.diag(errors):
        assert abs(loglik(values + step) - loglik(values - step)) / 2e-4 < 1e-4
    covariance = np.linalg.inv(
        -plain.hessian(lambda at: loglik(values + (at - 1) * errors), np.ones(values.size), 1e-2)
    )
    assert covariance.diagonal() == pytest.approx(1, rel=5e-3)
    above = plain.mixed("sf", recording.get("truncated_at", -np.inf), families, values)
    assert fit.cdf(x) == pytest.approx(1 - plain.mixed("sf", x, families, values) / above)
    assert fit.pdf(x) == pytest.approx(plain.mixed("pdf", x, families, values) / above)
    assert fit.aic == pytest.approx(2 * values.size - 2 * fit.loglik)


@pytest.mark.parametrize("recording", list(RECORDINGS.values())[:2], ids=list(RECORDINGS)[:2])
@pytest.mark.parametrize("families", MODELS, ids="+".join)
def test_converged_eigenvalues_against_a_fine_grid(families, recording):
    options = {"families": families, "method": "paper", **recording}
    x = recorded(recording)
    grid = gof_test(x, grid_size=400, **options).eigenvalues[:5] * 400 / 401
    assert gof_test(x, **options).eigenvalues[:5] == pytest.approx(grid, rel=3e-3)


def test_the_order_of_families_only_orders_the_components():
    x = draw(4, 300)
    one, other = (
        fit_mixture(x, families=pair) for pair in [("gamma", "weibull"), ("weibull", "gamma")]
    )
    assert one.shapes == pytest.approx(other.shapes[::-1], rel=1e-6)
    assert one.weight == pytest.approx(1 - other.weight, rel=1e-6)


def test_normals_follow_any_shift_and_scale():
    x = draw(5, 200)
    before, after = (
        gof_test(v, families=("normal", "normal"), method="expected") for v in (x, 1e-3 * x - 1e4)
    )
    assert after.pvalue == pytest.approx(before.pvalue, abs=1e-5)


# Stephens's asymptotic upper points at 10%, 5%, 2.5% and 1%, both parameters estimated. The tables
# are themselves approximate: the Weibull's A² is off by 0.4% at both ends, as the next test shows.
@pytest.mark.parametrize(
    ("family", "statistic", "points"),
    [
        ("weibull", "cvm", (0.102, 0.124, 0.146, 0.175)),
        ("weibull", "ad", (0.637, 0.757, 0.877, 1.038)),
        ("weibull", "watson", (0.097, 0.117, 0.138, 0.165)),
        ("normal", "cvm", (0.104, 0.126, 0.148, 0.178)),
        ("normal", "ad", (0.631, 0.752, 0.873, 1.035)),
    ],
)
def test_against_stephens(family, statistic, points):
    weights = gof_test(
        draw(2, 50), families=(family,), statistic=statistic, method="expected"
    ).eigenvalues
    found = [
        optimize.brentq(lambda x, level=level: weighted_chi2_sf(x, weights) - level, 0.01, 5)
        for level in (0.1, 0.05, 0.025, 0.01)
    ]
    assert found == pytest.approx(points, abs=1e-3, rel=5e-3)


def test_against_the_closed_form_kernel_of_one_weibull():
    angles = (np.arange(600) + 0.5) * np.pi / 1200
    s, widths = np.sin(angles) ** 2, np.sin(2 * angles) * np.pi / 1200
    hazard, c = -np.log1p(-s), 1 - np.euler_gamma
    psi = hazard * (1 - s) * np.array([np.ones(s.size), np.log(hazard)])
    information = [[1, c], [c, np.pi**2 / 6 + c**2]]
    kernel = np.minimum.outer(s, s) - np.outer(s, s) - psi.T @ np.linalg.solve(information, psi)
    root = np.sqrt(widths / (s - s * s))
    theirs = np.linalg.eigvalsh(kernel * np.outer(root, root))
    ours = gof_test(
        draw(2, 50), families=("weibull",), statistic="ad", method="expected"
    ).eigenvalues
    for x in (0.637, 1.038):
        assert weighted_chi2_sf(x, ours) == pytest.approx(weighted_chi2_sf(x, theirs), rel=2e-4)


def test_against_edftest():
    weights = gof_test(draw(2, 50), families=("weibull",), method="expected").eigenvalues
    assert weighted_chi2_sf(0.046013393, weights) == pytest.approx(0.5660, abs=1e-3)


@pytest.mark.parametrize("statistic", ["cvm", "ad", "ks"])
@pytest.mark.parametrize("family", ["weibull", "normal"])
def test_against_scipy_goodness_of_fit(family, statistic):
    rng, resamples = np.random.default_rng(0), 1999
    if family == "weibull":
        # SciPy fits the extreme-value law of log x far faster than the Weibull of x.
        x = rng.weibull(1.7, 300)
        law, y = stats.gumbel_l, np.log(x)
    else:
        law, x = stats.norm, rng.normal(5, 2, 300)
        y = x
    theirs = stats.goodness_of_fit(law, y, statistic=statistic, n_mc_samples=resamples, rng=rng)
    error = np.sqrt(theirs.pvalue * (1 - theirs.pvalue) / resamples)
    for method in ("bootstrap",) if statistic == "ks" else ("bootstrap", "expected"):
        ours = gof_test(x, families=(family,), statistic=statistic, method=method, rng=rng)
        # SciPy's normal fit divides by n − 1, and maximum likelihood by n.
        tolerance = 0.02 if family == "normal" else 1e-6
        assert ours.statistic == pytest.approx(theirs.statistic, rel=tolerance)
        assert abs(ours.pvalue - theirs.pvalue) < 3 * np.hypot(error, ours.pvalue_se)


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"families": "weibull"}, ValueError, "one or two names"),
        ({"families": ("weibull",) * 3}, ValueError, "one or two names"),
        ({"families": ("weibul",)}, ValueError, "got 'weibul'"),
        ({"families": ("normal", "gamma")}, ValueError, "cannot be mixed"),
        ({"resolution": 0}, ValueError, "positive"),
        ({"resolution": 0.1}, SampleError, "do not lie on steps of 0.1"),
        ({"truncated_at": 1}, SampleError, "values below truncated_at"),
    ],
)
def test_bad_options_are_named(options, error, cause):
    with pytest.raises(error, match=cause):
        fit_mixture(draw(1, 100), **options)


@pytest.mark.parametrize("shape", [0.02, 0.051, 0.3, 1, 2, 2.5, 7, 45, 300, 999, 5000])
def test_both_gamma_tails_against_scipy(shape):
    small = np.append(np.logspace(-250, -1, 150), np.linspace(0.1, 0.5, 50))
    x = np.concatenate([special.gammaincinv(shape, small), special.gammainccinv(shape, small)])
    x = x[x > 1e-290]
    theta = np.array([np.log(shape), np.log(shape) / 2, 0, 0, 0])
    below, above = tails(model_of(["gamma"]).loops, theta, np.log(x))
    assert below == pytest.approx(special.gammainc(shape, x), rel=1e-10, abs=0)
    assert above == pytest.approx(special.gammaincc(shape, x), rel=1e-10, abs=0)
