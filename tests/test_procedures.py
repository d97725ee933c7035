import numpy as np
import pytest
from scipy import stats

import simstudy
from simstudy import procedures
from tests.gof.samples import draw

X = draw(4, 200)


def gof(shared=None, **options):
    return procedures.gof(X, np.random.default_rng(0), {} if shared is None else shared, **options)


@pytest.mark.parametrize("method", ["paper", "expected", "bootstrap"])
def test_gof_is_gof_test_whether_or_not_the_fit_is_shared(method):
    shared = {}
    procedures.ks_table(X, shared)
    outputs = gof(shared, method=method, resamples=19)
    result = simstudy.gof_test(X, method=method, resamples=19, rng=0)
    assert len(shared) == 1
    assert outputs == gof(method=method, resamples=19)
    assert (outputs["pvalue"], outputs["shape_2"]) == (result.pvalue, result.fit.shapes[1])
    assert outputs.get("resamples", 0) == result.resamples


def test_warp_speed_leaves_the_pvalue_to_the_analysis():
    outputs = gof(method="bootstrap", warp_speed=True)
    assert "pvalue" not in outputs
    assert outputs["warp_observed"] == -gof(method="expected")["pvalue"]
    assert -1 < outputs["warp_resampled"] < 0


def test_intervals_are_about_two_standard_errors_wide_each_way():
    outputs = gof(method="expected", intervals=True)
    for name in ("shape_1", "scale_2", "weight_1"):
        lower, upper = outputs[f"{name}_lower"], outputs[f"{name}_upper"]
        assert lower < outputs[name] < upper
        assert upper - lower == pytest.approx(3.92 * outputs[f"{name}_se"], rel=0.02)


def test_against_scipy_kstest():
    theirs = stats.kstest(X, simstudy.fit_mixture(X).cdf)
    assert procedures.ks_table(X, {}) == pytest.approx(
        {"statistic": theirs.statistic, "pvalue": theirs.pvalue}
    )


def test_against_scipy_chisquare():
    counts, _ = np.histogram(simstudy.fit_mixture(X).cdf(X), bins=17, range=(0, 1))
    theirs = stats.chisquare(counts, ddof=5)
    assert procedures.chi_square(X, {}) == pytest.approx(
        {"statistic": theirs.statistic, "pvalue": theirs.pvalue}
    )


@pytest.mark.parametrize("study", ["bootstrap", "calibration", "power", "rounding"])
def test_shipped_studies_run_without_failures(study, tmp_path):
    folder = simstudy.run_study(
        study, replications=2, output=tmp_path / study, n_jobs=1, report=False
    )
    assert set(simstudy.load_results(folder)["status"]) == {"ok"}
