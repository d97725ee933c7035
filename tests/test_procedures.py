import numpy as np
import pytest
from scipy import stats

import simstudy
from simstudy import populations, procedures
from simstudy._launch._compose import compose_study
from simstudy.gof._numerics import cores
from simstudy.populations import weibull_mixture
from simstudy.study import StudyWarning
from tests.gof.samples import draw

X = draw(4, 200)
ONE_WEIBULL = {"shapes": [2, 2], "scales": [1, 1], "weight": 0.5}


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


def test_the_default_is_calibrated_and_gives_the_likelihood_ratio_if_asked():
    result = simstudy.gof_test(X, method="calibrated")
    assert gof()["pvalue"] == result.pvalue
    assert gof(lr=True) == gof() | {"lr": result.lr, "lr_pvalue": result.lr_pvalue}


@pytest.mark.parametrize(
    ("options", "revision"),
    [
        ({}, 2),
        ({"statistic": "ad", "families": ["weibull"], "intervals": True}, 2),
        ({"resamples": 999}, 1),
        ({"warp_speed": True}, 1),
        ({"method": "expected"}, 1),
        ({"statistic": "watson"}, 1),
        ({"families": ["lognormal"]}, 1),
        ({"truncated_at": 1e-3}, 1),
    ],
)
def test_the_revision_is_new_just_where_auto_now_calibrates(options, revision):
    assert procedures.gof.revision(**options) == revision
    assert (gof(**options) != gof(**{"resamples": 999} | options)) == (revision == 2)


def test_a_folder_of_the_old_auto_is_not_silently_extended(tmp_path, monkeypatch):
    def run(**overrides):
        entries = {"auto": {}, "bootstrap": {"resamples": 3}}
        study = {
            "sample_sizes": [40],
            "populations": {"one": {"_target_": weibull_mixture, **ONE_WEIBULL}},
            "procedures": {k: {"_target_": procedures.gof, **v} for k, v in entries.items()},
        }
        simstudy.run_study(study, output=tmp_path, n_jobs=1, report=False, **overrides)

    with monkeypatch.context() as as_released:
        as_released.delattr(procedures.gof, "revision")
        run(replications=1)
    with pytest.warns(StudyWarning, match=r"revision 1, now 2.*'redo=\[auto\]'"):
        run(replications=2)


def test_intervals_follow_the_confidence():
    outputs = gof(method="expected", intervals=True, confidence=0.8)
    margin = np.log(outputs["shape_1_upper"] / outputs["shape_1"]) * outputs["shape_1"]
    assert margin == pytest.approx(stats.norm.ppf(0.9) * outputs["shape_1_se"])
    with pytest.raises(ValueError, match="confidence must lie between 0 and 1"):
        procedures.gof.check(confidence=90)


def test_a_studys_worker_leaves_a_bootstrap_one_core(tmp_path):
    study = {
        "sample_sizes": [10],
        "populations": {"one": {"_target_": weibull_mixture, **ONE_WEIBULL}},
        "procedures": {"cores": {"_target_": lambda sample: {"cores": cores()}}},
    }
    simstudy.run_study(study, output=tmp_path, replications=1, n_jobs=1, report=False)
    assert simstudy.load_results(tmp_path)["cores"].tolist() == [1]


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


@pytest.mark.parametrize(
    "study",
    [
        "bootstrap",
        "calibration",
        "paper_default",
        "power",
        "rounding",
        "unseen",
        pytest.param("censoring", marks=pytest.mark.slow),
        pytest.param("dependence", marks=pytest.mark.slow),
    ],
)
def test_shipped_studies_run_without_failures(study, tmp_path):
    written = compose_study(study, {})[0]["populations"]
    own = {name: {"replications": 2} for name in written if "replications" in (written[name] or ())}
    folder = simstudy.run_study(
        study, replications=2, populations=own, output=tmp_path / study, n_jobs=1, report=False
    )
    assert set(simstudy.load_results(folder)["status"]) == {"ok"}


def test_a_censored_sample_gives_b10_and_its_interval():
    rng, options = np.random.default_rng(0), {"censoring": "time", "censored_share": 0.2}
    sample = populations.weibull_mixture(300, rng, [2, 8], [1, 4], 0.5, **options)
    true = populations.weibull_mixture.truth([2, 8], [1, 4], 0.5, **options)["b10"]
    found = procedures.gof(sample, rng, {}, warp_speed=True, b10=True)
    assert true == pytest.approx(np.sqrt(-np.log(0.8)), rel=1e-5)
    assert 0.7 * true < found["b10_lower"] < found["b10"] < found["b10_upper"] < 1.4 * true
    with pytest.raises(ValueError, match="uncensored"):
        procedures.ks_table(sample, {})
