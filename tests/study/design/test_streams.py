import hashlib
import random
import time

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from simstudy.study import StudyWarning
from tests.study import toys
from tests.study.helpers import entry, run


def test_against_the_recipe_in_the_format_page(tmp_path):
    rows = run(tmp_path).query("population == 'b' and n == 5 and replicate == 11")
    population = '{"parameters":{"mu":2},"target":"tests.study.toys.normal"}'
    procedure = '{"parameters":{},"target":"tests.study.toys.noisy"}'

    def generator(text):
        key = int.from_bytes(hashlib.sha256(text.encode()).digest()[:16], "little")
        return np.random.Generator(np.random.Philox(key=key, counter=[0, 0, 0, 11]))

    row = rows.set_index("procedure").loc["noisy"]
    assert row["first"] == generator(f'["sample",7,{population},5]').normal(2, 1, 5)[0]
    assert row["noise"] == generator(f'["procedure",7,{population},5,{procedure}]').random()


def test_rows_do_not_depend_on_names_order_or_company(tmp_path):
    whole = run(tmp_path / "whole").query("population == 'b' and n == 5 and procedure == 'noisy'")
    alone = run(
        tmp_path / "alone",
        sample_sizes=[5.0],
        populations={"other": entry(toys.normal, mu=2.0, under_null=False, truth={"first": 2})},
        procedures={"renamed": entry(toys.noisy)},
    )
    assert np.array_equal(whole[["first", "noise"]], alone[["first", "noise"]])


def test_no_two_replicates_cells_or_seeds_share_numbers(tmp_path):
    procedures = {"noisy": entry(toys.noisy), "spawning": entry(toys.spawning)}
    frames = [run(tmp_path / str(seed), seed=seed, procedures=procedures) for seed in (1, 2**70)]
    values = np.concatenate([frame[["first", "noise", "child"]] for frame in frames], axis=None)
    assert len(np.unique(values[~np.isnan(values)])) == 2 * 4 * 20 * 3


def test_chunking_and_workers_change_nothing(tmp_path, monkeypatch):
    procedures = {"noisy": entry(toys.noisy), "spawning": entry(toys.spawning)}
    expected = run(tmp_path / "one", procedures=procedures)
    monkeypatch.setattr("simstudy.study._run._schedule.MOST_ROWS", 14)
    assert_frame_equal(run(tmp_path / "two", procedures=procedures, n_jobs=2), expected)


def test_a_procedure_can_spoil_neither_the_sample_nor_its_parameters(tmp_path):
    clean = run(tmp_path / "clean", procedures={"mean": entry(toys.mean)})
    both = run(
        tmp_path / "both",
        procedures={"vandal": entry(toys.vandal, levels=[1, 2]), "mean": entry(toys.mean)},
    )
    assert list(both.query("procedure == 'mean'").statistic) == list(clean.statistic)
    assert set(both.query("procedure == 'vandal'").level) == {2}


def test_shared_lives_for_one_replicate(tmp_path):
    def count(sample, shared, tag):
        shared[tag] = True
        return {"seen": len(shared)}

    rows = run(tmp_path, procedures={tag: entry(count, tag=tag) for tag in ("one", "two")})
    assert set(zip(rows.procedure, rows.seen, strict=True)) == {("one", 1), ("two", 2)}


@pytest.mark.parametrize("draw", [lambda: np.random.rand(), random.random])
def test_global_generators_are_pointed_out(tmp_path, draw):
    def careless(sample):
        return {"value": draw()}

    with pytest.warns(StudyWarning, match="global random generator"):
        run(tmp_path, procedures={"careless": entry(careless)})


def test_a_constant_global_seed_is_pointed_out(tmp_path):
    def reseeding(n, rng):
        np.random.seed(1)
        return np.random.normal(size=n)

    with pytest.warns(StudyWarning, match="global random generator"):
        run(tmp_path, populations={"a": entry(reseeding)})


@pytest.mark.filterwarnings("error::simstudy.study.StudyWarning")
def test_a_global_draw_that_changes_nothing_is_let_pass(tmp_path):
    from sklearn.linear_model import Lasso, LassoCV

    def lasso(sample, rng):
        began, x = time.perf_counter(), np.column_stack([sample, sample**2])
        chosen = LassoCV(alphas=[0.1, 0.2], cv=2, random_state=int(rng.integers(1000))).fit(
            x, sample
        )
        return {"b": Lasso(chosen.alpha_).fit(x, sample).coef_, "time": time.perf_counter() - began}

    before = np.random.get_state()[2]
    rows = run(tmp_path, procedures={"p": entry(lasso)}, replications=2, sample_sizes=[20])
    assert np.random.get_state()[2] != before
    assert set(rows.status) == {"ok"}
