"""The public DataFrames against the same figures worked out from the Parquet files with pandas."""

import gc
import math
import weakref

import numpy as np
import pandas as pd
import pytest

from simstudy import analysis, uniformity_test
from simstudy.study import Results, StudyError
from tests.analysis.studies import population, procedure, run

KEYS = ["population", "n", "procedure"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    grid = population(
        grid={"shift": [0, 0.5], "sd": [1, 2]}, under_null={"shift": 0}, truth={"mean": "$shift"}
    )
    named = population(shift=1, under_null=False, size_from="g(sd=2, shift=0)")
    procedures = {"z": procedure(), "narrow": procedure(sd=0.8, fail_above=1.5, warn_above=1)}
    place = tmp_path_factory.mktemp("frames") / "out"
    return run(
        place, {"g": grid, "named": named}, procedures, replications=200, sample_sizes=[5, 9]
    )


@pytest.fixture(scope="module")
def rows(folder):
    return pd.read_parquet(folder / "replicates").astype({"population": str, "procedure": str})


def usable(rows, row, **other):
    wanted = {key: row[key] for key in KEYS} | other
    chosen = rows[(rows[KEYS] == pd.Series(wanted)).all(axis=1) & (rows["status"] != "error")]
    return chosen.set_index("replicate")


def test_summary_counts_and_rates(folder, rows):
    summary = analysis.summary(folder)
    assert len(summary) == 20
    assert summary["failed"].sum() == (rows["status"] == "error").sum() > 0
    assert summary["warned"].sum() == (rows["status"] == "warning").sum() > 0
    for row in summary.to_dict("records"):
        p = usable(rows, row)["pvalue"]
        assert (row["done"], row["failed"], row["missing"]) == (len(p), 200 - len(p), 0)
        assert row["rejection_rate"] == pytest.approx((p <= 0.05).mean())
        expected = uniformity_test(p).statistic if row["under_null"] else math.nan
        assert row["ad_statistic"] == pytest.approx(expected, nan_ok=True)


def test_rejection_rates_at_chosen_levels(folder, rows):
    rates = analysis.rejection_rates(folder, levels=[0.2, 0.01])
    assert set(rates["level"]) == {0.2, 0.01}
    assert list(rates.columns[:3]) == ["population", "shift", "sd"]
    for row in rates.to_dict("records"):
        rate = (usable(rows, row)["pvalue"] <= row["level"]).mean()
        assert row["rejection_rate_se"] == pytest.approx(math.sqrt(rate * (1 - rate) / row["done"]))


def test_uniformity_is_tested_under_the_null_alone_and_corrected_over_the_study(folder):
    found = analysis.uniformity(folder)
    assert len(found) == 8
    assert found["ad_pvalue_holm"].min() == pytest.approx(8 * found["ad_pvalue"].min())
    assert found[found["sd"] == 2]["uniformity_rejected"].all()


def test_power_is_adjusted_by_the_named_null_or_the_nearest_in_the_grid(folder, rows):
    power = analysis.power(folder)
    assert dict(zip(power["population"], power["size_from"], strict=True)) == {
        "g(sd=1, shift=0.5)": "g(sd=1, shift=0)",
        "g(sd=2, shift=0.5)": "g(sd=2, shift=0)",
        "named": "g(sd=2, shift=0)",
    }
    for row in power[power["procedure"] == "z"].to_dict("records"):
        null = np.sort(usable(rows, row, population=row["size_from"])["pvalue"])
        assert row["size"] == pytest.approx((null <= 0.05).mean())
        assert row["adjusted_power"] == pytest.approx(
            (usable(rows, row)["pvalue"] <= null[9]).mean()
        )


def test_paired_differences_use_the_replicates_that_both_have(folder, rows):
    found = analysis.paired_differences(folder)
    assert set(found["measure"]) == {"rejection_rate", "adjusted_power", "bias", "mse", "coverage"}
    for row in found[found["measure"] == "rejection_rate"].to_dict("records"):
        a, b = (usable(rows, row, procedure=row[name])["pvalue"] for name in ("procedure", "minus"))
        apart = (a.le(0.05).astype(int) - b.le(0.05).astype(int)).dropna()
        assert (row["pairs"], row["failed"]) == (len(apart), 200 - len(apart))
        assert (row["difference"], row["difference_se"]) == pytest.approx(
            (apart.mean(), apart.sem())
        )


def test_estimate_performance(folder, rows):
    found = analysis.estimate_performance(folder)
    assert len(found) == 16
    for row in found.to_dict("records"):
        own = usable(rows, row)
        errors = own["mean"] - row["shift"]
        assert (row["bias"], row["empirical_se"]) == pytest.approx((errors.mean(), errors.std()))
        assert row["coverage"] == pytest.approx((errors.abs() <= 1.959964 * own["mean_se"]).mean())


def test_no_cell_is_held_while_the_next_is_read(folder, monkeypatch):
    read_rows, seen = Results.read_rows, []

    def watched(self, *key):
        gc.collect(0)
        assert not any(alive() is not None for alive in seen)
        rows = read_rows(self, *key)
        seen.append(weakref.ref(next(iter(rows.values())).replicates))
        return rows

    monkeypatch.setattr(Results, "read_rows", watched)
    analysis.summary(folder)
    assert len(seen) == 10


@pytest.mark.parametrize("levels", [5, 0, [], "0.05", [0.05, math.nan], None])
def test_bad_levels_are_refused(folder, levels):
    with pytest.raises(StudyError, match="level"):
        analysis.rejection_rates(folder, levels=levels)


def swapped_fit(sample, families):
    return {"shape_1": 5, "weight_1": 0.5, "shape_2": 1, "weight_2": 0.5}


def test_components_of_two_families_are_never_swapped(tmp_path):
    procedures = {
        "alike": procedure(swapped_fit, families=["weibull", "weibull"]),
        "unlike": procedure(swapped_fit, families=["weibull", "gamma"]),
    }
    populations = {"p": population(truth={"shape_1": 1, "shape_2": 5})}
    found = analysis.estimate_performance(run(tmp_path, populations, procedures, replications=3))
    assert found["bias"].tolist() == [0, 0, 4, -4]


def test_a_config_turns_relabelling_off(tmp_path):
    truth = {"mu_1": 0, "mu_2": 5}
    swapped = procedure(lambda sample: {"mu_1": 5, "mu_2": 0, "weight_1": 0.5, "weight_2": 0.5})
    procedures = {"on": swapped, "off": swapped | {"relabel": False}}
    rows = analysis.estimate_performance(run(tmp_path, {"a": population(truth=truth)}, procedures))
    assert rows["bias"].tolist() == [0, 0, 5, -5]


def test_a_procedures_own_confidence_parameter_labels_its_limits(tmp_path):
    def limits(sample, confidence=0.8):
        return {"mean_lower": -confidence, "mean_upper": confidence}

    procedures = {
        "default": procedure(limits),
        "set": procedure(limits, confidence=0.5),
        "z": procedure(),
    }
    rows = analysis.estimate_performance(
        run(tmp_path, {"a": population(truth={"mean": 0})}, procedures)
    )
    assert rows["confidence"].tolist() == [0.8, 0.5, 0.95]
