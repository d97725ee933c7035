import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import ndtr

from simstudy.gof import SampleError, find_step, select
from simstudy.gof._sample import screen

KNOT = 1852 / 3600


def winds(n, seed=0):
    rng = np.random.default_rng(seed)
    return np.where(rng.random(n) < 0.5, 4 * rng.weibull(2, n), 9 * rng.weibull(4, n))


def rounded(values, step):
    return np.round(values / step) * step


def prepare(values, **options):
    return select(np.asarray(values, dtype=float), **options)


def cautions(values, **options):
    return screen(prepare(values, **options), options.get("positive", True))[1]


def remedies(values, **options):
    """What each broken assumption calls for."""
    return {
        each.breach: {mend.name: mend.value for mend in each.mends}
        for each in cautions(values, **options)
        if each.breach
    }


def with_code(values, code, count):
    values = values.copy()
    values[np.random.default_rng(1).choice(values.size, count, replace=False)] = code
    return values


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng, n: winds(n, rng),
        lambda rng, n: 100 * rng.weibull(0.5, n),
        lambda rng, n: rng.lognormal(0, 2, n),
        lambda rng, n: 50 * rng.weibull(20, n),
    ],
    ids=["winds", "early failures", "long tail", "narrow"],
)
@pytest.mark.parametrize("n", [30, 1000])
def test_clean_samples_seldom_draw_a_warning(draw, n):
    rng = np.random.default_rng(3)
    assert sum(bool(remedies(draw(rng, n))) for _ in range(100)) <= 5


@pytest.mark.parametrize("step", [0.1, 0.25, 0.5, 1.0])
@pytest.mark.parametrize("n", [500, 20_000])
def test_the_step_is_suggested_and_settles_the_warning(step, n):
    values = rounded(winds(n), step).round(6)
    assert remedies(values) == {"rounding": {"resolution": step}}
    assert remedies(values, resolution=step) == {}


@pytest.mark.parametrize(("unit", "step"), [(KNOT, 0.5144), (0.44704, 0.447), (1 / 3.6, 0.2778)])
def test_whole_units_printed_in_another_unit(unit, step):
    assert find_step(rounded(winds(3000), unit).round(2 if unit < 0.4 else 1)) == step


def test_unrounded_values_have_no_step():
    assert find_step(winds(1000)) is None


def test_fine_rounding_is_harmless():
    assert remedies(winds(500).round(2)) == {}


def test_too_fine_a_resolution_is_pointed_out():
    values = rounded(winds(1000), KNOT).round(1)
    assert remedies(values, resolution=0.1) == {"rounding": {"resolution": 0.5144}}


def test_a_resolution_that_the_values_do_not_have_is_refused():
    with pytest.raises(SampleError, match=r"pass resolution=0\.1$"):
        prepare(winds(1000).round(1), resolution=0.5)


def test_a_few_values_between_the_steps_are_moved_and_counted():
    sample = prepare([*(rounded(winds(500), 0.5) + 1), 3.2, 4.3], resolution=0.5)
    assert sample.values[-2:].tolist() == [3.0, 4.5]
    assert "Moved 2 values" in sample.notes[-1]


def test_class_midpoints_keep_their_offset():
    values = np.floor(winds(500)) + 0.5
    sample = prepare(values, resolution=1.0, calm_below=1.0)
    assert sample.truncated_at == 1.0
    assert sample.values.tolist() == values[values > 1].tolist()


def test_zeros_are_left_out_and_their_share_reported():
    sample = prepare(with_code(winds(200), 0, 30))
    assert (sample.values.size, sample.calm_share, sample.truncated_at) == (170, 0.15, None)
    assert sample.left_out == {"zero": 30}
    assert "15.0%" in sample.notes[-1]


@pytest.mark.parametrize(
    ("calm_below", "edge", "least"),
    [(None, 0.25, 0.5), (0.1, 0.25, 0.5), (1.0, 0.75, 1.0), (1.01, 1.25, 1.5), (1.3, 1.25, 1.5)],
)
def test_rounded_calms_are_cut_at_the_edge_of_an_interval(calm_below, edge, least):
    values = rounded(winds(5000), 0.5)
    sample = prepare(values, resolution=0.5, calm_below=calm_below)
    assert (sample.truncated_at, sample.values.min()) == (edge, least)
    assert sample.values.size == np.count_nonzero(values >= least)


def test_a_threshold_typed_as_it_is_printed_keeps_that_value():
    values = rounded(winds(5000), KNOT).round(1)
    sample = prepare(values, resolution=0.5144, calm_below=2.6)
    assert sample.truncated_at == pytest.approx(4.5 * 0.5144)
    assert sample.values.size == np.count_nonzero(values >= 2.6)


def test_a_floor_is_pointed_out_and_its_remedy_works():
    values = np.maximum(winds(2000).round(3), 0.8)
    threshold = remedies(values)["a pile-up at the minimum"]["calm_below"]
    assert prepare(values, calm_below=threshold).values.size == np.count_nonzero(values > 0.8)
    assert remedies(values, calm_below=threshold) == {}


def test_low_speeds_recorded_as_zero():
    values = rounded(winds(3000), 0.5)
    values[values < 1.5] = 0
    assert remedies(values, resolution=0.5) == {"a gap above zero": {"calm_below": 1.5}}


def test_a_ceiling_suggests_censoring():
    assert "a pile-up at the maximum" in remedies(np.minimum(winds(300), 9))


@pytest.mark.parametrize(("code", "count"), [(99, 1), (99.9, 40), (9999, 3), (9999, 200), (250, 1)])
def test_far_values(code, count):
    values = with_code(winds(500), code, count)
    assert remedies(values) == {"an isolated value": {"missing": code}}


def test_a_code_among_the_values():
    assert remedies(with_code(200 * winds(500), 999, 12)) == {
        "a spike at one value": {"missing": 999}
    }


def test_negative_codes_are_refused_and_never_taken_for_calms():
    values = with_code(winds(100), -999, 2)
    with pytest.raises(SampleError, match=r"2 negative values.*missing=-999$"):
        prepare(values, calm_below=0.5)
    assert remedies(values, positive=False) == {"an isolated value": {"missing": -999}}


def test_a_signed_model_keeps_zeros_and_negative_values():
    values = [*(winds(100) - 5), 0.0]
    assert prepare(values, positive=False).values.tolist() == values


@pytest.mark.parametrize("persistence", [0.5, 0.95])
def test_dependence_is_measured_and_the_remedy_is_the_serial_test(persistence):
    noise = np.random.default_rng(4).normal(size=20_000) * np.sqrt(1 - persistence**2)
    values = 7 * np.sqrt(-np.log(ndtr(lfilter([1], [1, -persistence], noise))))
    (caution,) = cautions(values)
    shown = float(caution.split("autocorrelation ")[1][:4])
    assert shown == pytest.approx(np.corrcoef(values[1:], values[:-1])[0, 1], abs=0.01)
    assert (caution.remedy, bool(caution.proof)) == ({"serial": True}, True)
    assert remedies(values, serial=True) == {}


def test_a_series_that_mostly_falls_is_dependent_and_not_sorted():
    gusts = np.random.default_rng(4).exponential(size=5000) ** 3
    values = lfilter([1], [1, -0.98], gusts * (gusts > 20)) + 1
    assert np.mean(np.diff(values) > 0) < 0.1
    assert remedies(values)["serial dependence"] == {"serial": True}


@pytest.mark.parametrize("sites", [2, 3, 12, 24])
def test_sites_that_take_turns_show_at_their_own_lag(sites):
    noise = np.random.default_rng(5).normal(size=(3000 // sites, sites)) * np.sqrt(1 - 0.8**2)
    values = 7 * np.sqrt(-np.log(ndtr(lfilter([1], [1, -0.8], noise, axis=0)))).ravel()
    (caution,) = cautions(values)
    assert (caution.kind, caution.remedy) == ("dependence", {"serial": True})
    assert f"lag-{sites} autocorrelation" in caution


@pytest.mark.parametrize("n", [20, 60, 400])
@pytest.mark.parametrize("gaps", [0, 0.3])
def test_independent_values_are_seldom_called_dependent(n, gaps):
    rng, alarms = np.random.default_rng(6), 0
    for _ in range(1000):
        values = np.append(
            rng.lognormal(0, 1, 10), np.where(rng.random(n) < gaps, np.nan, rng.lognormal(0, 1, n))
        )
        alarms += "serial dependence" in remedies(values)
    assert alarms <= 10


def test_sorting_is_not_dependence_but_rules_out_thinning():
    values = np.sort(winds(300))
    assert remedies(values) == {}
    assert "thinning of sorted values" in remedies(values, thin=3)


def test_thinning_keeps_the_spacing_across_gaps():
    sample = prepare([1, 2, np.nan, 4, 5, 6, 0, 8, 9], thin=2)
    assert sample.values.tolist() == [1, 5, 9]
    assert sample.left_out == {"thinned out": 4, "zero": 1}


def test_nothing_left():
    with pytest.raises(SampleError, match="x has 0"):
        cautions(winds(50), calm_below=100)


def test_a_nearly_right_resolution_is_refused():
    values = rounded(3 * np.random.default_rng(0).weibull(3.5, 3000) + 1.5, KNOT).round(1)
    with pytest.raises(SampleError, match=r"pass resolution=0\.5144"):
        prepare(values, resolution=0.5)


def test_overlapping_exports_are_noticed():
    values = winds(1000)
    (caution,) = cautions(np.append(values[:600], values[400:]))
    assert "From x[600] the values repeat those from x[400], and about 17%" in caution


def test_a_floor_shows_under_a_rising_density_but_a_few_strays_are_none():
    values = rounded(winds(5000), 0.1)
    assert "a pile-up at the minimum" in remedies(np.maximum(values, 1.0))
    knots = rounded(values, KNOT).round(1)
    assert "a pile-up at the minimum" not in remedies([1.6, 1.7, 1.8, *knots[knots > 1.4]])
