import threading

import numpy as np
import pytest
from scipy import stats

from simstudy import gof_test
from simstudy.gof._fitting._estimate import estimate
from simstudy.gof._model._families import model_of
from simstudy.gof._pvalue import STATISTICS, _bootstrap
from simstudy.gof._pvalue._bootstrap import resample, resampling_model
from simstudy.gof._sample._observations import observe
from tests.gof.samples import draw


def fitted(x, families=("weibull", "weibull"), resolution=None, truncated_at=None):
    return estimate(observe(x, True, resolution, truncated_at), model_of(families))


def test_pvalue_is_on_its_grid_and_follows_the_seed():
    x = draw(2, 100)
    first, again = (gof_test(x, method="bootstrap", resamples=199, rng=1) for _ in range(2))
    assert first.pvalue == again.pvalue
    assert first.pvalue * 200 == pytest.approx(round(first.pvalue * 200))
    assert first.pvalue_se == pytest.approx(
        np.sqrt(first.pvalue * (1 - first.pvalue) / 199), rel=0.05
    )
    assert len({gof_test(x, resamples=199, rng=seed).pvalue for seed in range(5)}) > 1


def test_a_gross_misfit_gets_the_least_pvalue_and_still_an_error():
    x = np.random.default_rng(0).weibull(8, 90) * np.repeat([1, 2, 4], 30)
    result = gof_test(x, resamples=99, rng=0)
    assert result.pvalue == 0.01
    assert result.pvalue_se > 0


@pytest.mark.parametrize("statistic", ["cvm", "ad"])
def test_agrees_with_the_limit_where_that_holds(statistic):
    x = draw(5, 500)
    bootstrap = gof_test(x, statistic=statistic, method="bootstrap", rng=0)
    limit = gof_test(x, statistic=statistic, method="expected")
    assert abs(bootstrap.pvalue - limit.pvalue) < 3 * bootstrap.pvalue_se


@pytest.mark.parametrize(
    ("population", "n", "options", "method"),
    [
        (2, 300, {}, "bootstrap"),
        (5, 100, {}, "bootstrap"),
        (5, 300, {}, "expected"),
        (2, 20_000, {}, "expected"),
        (5, 300, {"statistic": "ks"}, "bootstrap"),
        (2, 100, {"families": ("gamma",)}, "bootstrap"),
        (2, 300, {"families": ("gamma",)}, "expected"),
        (5, 300, {"families": ("lognormal", "gamma")}, "bootstrap"),
        (5, 3000, {"families": ("lognormal", "gamma")}, "expected"),
    ],
)
def test_auto_says_what_it_took(population, n, options, method):
    result = gof_test(draw(population, n), resamples=9, rng=0, **options)
    assert result.method == method
    assert result.resamples == (9 if method == "bootstrap" else 0)
    assert f"({method}" in str(result)


@pytest.mark.parametrize("truncated_at", [None, 1.0])
@pytest.mark.parametrize("families", [("weibull", "gamma"), ("lognormal",)], ids="+".join)
def test_resamples_follow_the_fit(families, truncated_at):
    x = draw(5, 500)
    mixture = fitted(x[x > (truncated_at or 0)], families, None, truncated_at).mixture
    y = resample(mixture, mixture.draw_lots(20_000, np.random.default_rng(0))).data.y
    assert stats.kstest(mixture.tails(y)[0], "uniform").pvalue > 0.001


def test_resamples_are_rounded_as_the_data_were():
    mixture = fitted(np.ceil(draw(5, 500) * 4) / 4, resolution=0.25, truncated_at=0.125).mixture
    data = resample(mixture, mixture.draw_lots(20_000, np.random.default_rng(0))).data
    expected = data.n * (mixture.tails(data.upper)[0] - mixture.tails(data.lower)[0])
    assert mixture.axis.to_x(data.upper) % 0.25 == pytest.approx(0.125)
    assert np.abs((data.counts - expected) / np.sqrt(expected + 1)).max() < 4


def test_resamples_have_one_component_unless_the_data_show_two():
    x = np.random.default_rng(0).weibull(2, 300)
    source, points = resampling_model(fitted(x), STATISTICS["cvm"]), np.linspace(0.1, 3, 9)
    alone = stats.weibull_min(*stats.weibull_min.fit(x, floc=0))
    assert source.tails(source.axis.to_y(points))[0] == pytest.approx(alone.cdf(points), abs=1e-3)
    apart = fitted(draw(5, 100))
    assert resampling_model(apart, STATISTICS["cvm"]) is apart.mixture


@pytest.mark.parametrize(
    ("x", "caution"),
    [
        ([1, 2, 3, 4, 5, 6, 6, 7, 8, 10, 13, 15, 16, 17, 17, 18, 19], "only 17 values"),
        (np.random.default_rng(0).weibull(2, 300), "One component fits about as well"),
        (np.append(draw(1, 300), [6.0] * 60), "passed over as irregular"),
    ],
)
def test_cautions(x, caution):
    assert caution in " ".join(gof_test(x, resamples=9, rng=0).cautions)


def test_a_sound_sample_gets_no_caution():
    assert gof_test(draw(5, 1000)).cautions == ()


@pytest.mark.parametrize("resolution", [None, 0.5])
def test_any_number_of_threads_gives_the_same_digits(monkeypatch, resolution):
    x, threads, found = draw(2, 200), set(), []
    fit = fitted(np.ceil(2 * x) / 2 if resolution else x, resolution=resolution)

    def loglik(refitted):
        threads.add(threading.get_ident())
        return refitted.loglik

    monkeypatch.setattr(_bootstrap, "_SECONDS_WORTH_A_THREAD", 0)
    for count in (1, 2, 5):
        monkeypatch.setattr(_bootstrap, "cores", lambda count=count: count)
        rng = np.random.default_rng(0)
        found.append(_bootstrap.bootstrap(fit.mixture, fit.observations, [loglik], 200, rng))
        assert (len(threads) > 1) == (count > 1)
    assert found[0].tolist() == found[1].tolist() == found[2].tolist()
    assert np.unique(found[0]).size == 200


def test_an_error_in_any_thread_ends_the_bootstrap(monkeypatch):
    monkeypatch.setattr(_bootstrap, "cores", lambda: 3)
    monkeypatch.setattr(_bootstrap, "_SECONDS_WORTH_A_THREAD", 0)

    def fail_elsewhere(_):
        return 1 / (threading.current_thread() is threading.main_thread())

    fit, rng = fitted(draw(2, 50)), np.random.default_rng(0)
    with pytest.raises(ZeroDivisionError):
        _bootstrap.bootstrap(fit.mixture, fit.observations, [fail_elsewhere], 100_000, rng)


def test_only_a_long_bootstrap_shows_its_progress(monkeypatch, caplog):
    gof_test(draw(2, 50), resamples=19, rng=0)
    assert "resamples" not in caplog.text
    monkeypatch.setattr(_bootstrap, "_PATIENCE_SECONDS", 0.0)
    gof_test(draw(2, 50), resamples=19, rng=0)
    assert "1 of 19 resamples, about" in caplog.text
