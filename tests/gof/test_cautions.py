import copy
import pickle

import numpy as np
import pytest

from simstudy import gof_test
from simstudy.gof import Caution
from tests.gof.samples import draw

WINDS = 3 * draw(5, 2000)


def said(x, **options):
    return " ".join(gof_test(x, method="expected", **options).cautions)


@pytest.mark.parametrize("step", [None, 0.01, 0.1, 1.0])
def test_true_mixtures_seldom_draw_a_caution(step):
    cautioned = 0
    for seed in range(100):
        x, options = 3 * draw(5, 1000, seed), {}
        if step:
            x, options = np.round(x / step) * step, {"resolution": step, "truncated_at": step / 2}
        cautioned += bool(said(x[x > 0], **options))
    assert cautioned <= 2


def test_a_floor_is_noticed_and_truncation_settles_it():
    kept = WINDS[WINDS > 1.0]
    assert "below the least" in said(kept)
    assert said(kept, truncated_at=1) == ""


def test_a_ceiling_is_noticed():
    assert "above the greatest" in said(WINDS[WINDS < 12.5])


def test_truncation_within_a_rounding_interval_names_both_edges():
    kept = WINDS.round()[WINDS.round() >= 2]
    assert "give 1.5 if that interval was kept, or 2.5" in said(kept, resolution=1, truncated_at=2)
    assert said(kept, resolution=1, truncated_at=1.5) == ""


def test_two_roundings_in_one_sample_are_noticed():
    mixed = np.append(WINDS[:1000].round(), WINDS[1000:].round(1))
    assert "more coarsely" in said(mixed[mixed > 0], resolution=0.1, truncated_at=0.05)


@pytest.mark.parametrize("copies", [2, 3])
def test_copies_of_every_record_are_noticed(copies):
    shuffled = np.random.default_rng(0).permutation(np.tile(WINDS, copies))
    assert f"Every value occurs {copies} times" in said(shuffled)
    assert "From x[2000] the values repeat those from x[0]" in said(np.tile(WINDS, copies))


@pytest.mark.parametrize(
    ("x", "options", "kind"),
    [
        (WINDS[WINDS > 1.0], {}, "floor"),
        (WINDS[WINDS > 1.25].round(1), {"resolution": 0.1}, "floor"),
        (np.ceil(WINDS) - 0.5, {}, "ties"),
        (np.ceil(WINDS) - 0.5, {"resolution": 0.5}, "ties"),
        (WINDS[:100], {}, "approximation"),
        (WINDS[:100], {"statistic": "watson"}, "approximation"),
    ],
)
def test_a_remedy_is_options_that_end_its_caution(x, options, kind):
    options = {"method": "expected", "resamples": 9, "rng": 0} | options
    result = gof_test(x, **options)
    (caution,) = (each for each in result.cautions if each.kind == kind)
    assert isinstance(caution, str)
    assert caution.undermines
    assert not result.reliable
    assert kind not in {each.kind for each in gof_test(x, **options | caution.remedy).cautions}


def test_a_note_leaves_the_result_reliable():
    result = gof_test(np.sort(WINDS))
    assert [(each.kind, each.remedy) for each in result.cautions] == [("sorted", {})]
    assert result.reliable


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_cautions_and_errors_survive_copying(clone):
    caution = gof_test(np.ceil(WINDS), method="expected").cautions[0]
    assert isinstance(clone(caution), Caution)
    assert (clone(caution), clone(caution).remedy) == (caution, {"resolution": 1})
    with pytest.raises(ValueError, match="resamples must be") as refusal:
        gof_test(WINDS, resamples=0)
    assert (str(clone(refusal.value)), clone(refusal.value).option) == (
        str(refusal.value),
        "resamples",
    )


def test_views_and_read_only_arrays_are_checked_like_any_other():
    table = np.column_stack([np.repeat(WINDS, 2)[:2000] + WINDS / 100, WINDS])
    table.flags.writeable = False
    assert said(table[:, 0]) == said(table[:, 0].tolist())
    assert "dependent" in said(table[:, 0])
