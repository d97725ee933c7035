import numpy as np
import pytest

from simstudy import gof_test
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
    assert f"Every value occurs {copies} times" in said(np.tile(WINDS, copies))
