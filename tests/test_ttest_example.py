import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from simstudy import load_results, run_study
from simstudy.cli import main

EXAMPLES = Path(__file__).parents[1] / "examples"
REPLICATIONS = 1000


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return run_study(
        EXAMPLES / "ttest.yaml",
        output=tmp_path_factory.mktemp("ttest"),
        replications=REPLICATIONS,
        sample_sizes=[10],
        n_jobs=1,
        report=False,
    )


def near(probability):
    return pytest.approx(
        probability, abs=4 * np.sqrt(probability * (1 - probability) / REPLICATIONS)
    )


@pytest.mark.parametrize("pooled", [True, False])
def test_against_scipy(pooled):
    example = runpy.run_path(str(EXAMPLES / "ttest.py"))
    sample = example["two_groups"](8, np.random.default_rng(0), shift=1, sd_ratio=2)
    ours, theirs = example["t_test"](sample, pooled), stats.ttest_ind(*sample, equal_var=pooled)
    names = ["statistic", "pvalue", "mean_difference_lower", "mean_difference_upper"]
    assert [ours[name] for name in names] == pytest.approx([*theirs, *theirs.confidence_interval()])


@pytest.mark.parametrize("shift", [0, 0.5, 1])
def test_size_power_and_coverage_against_theory(folder, shift):
    rows = load_results(folder, filters={"procedure": "student", "sd_ratio": 1, "shift": shift})
    critical, law = stats.t.isf(0.025, 28), stats.nct(28, shift / np.sqrt(1 / 10 + 1 / 20))
    assert (rows.pvalue < 0.05).mean() == near(law.sf(critical) + law.cdf(-critical))
    covered = (rows.mean_difference_lower < shift) & (shift < rows.mean_difference_upper)
    assert covered.mean() == near(0.95)


def test_only_welch_keeps_its_size_under_unequal_variances(folder):
    rows = load_results(folder, filters={"sd_ratio": 2, "shift": 0})
    size = (rows.pvalue < 0.05).groupby(rows.procedure).mean()
    assert size["welch"] == near(0.05)
    assert size["student"] != near(0.05)


def test_a_replayed_sample_has_a_column_for_each_group(folder, tmp_path):
    where = ["--population=normal(sd_ratio=1, shift=0)", "--n=10", "--replicate=4"]
    assert main(["replay", str(folder), *where, f"--save={tmp_path / 'sample.csv'}"]) == 0
    saved = np.genfromtxt(tmp_path / "sample.csv", delimiter=",")
    assert list(np.isfinite(saved).sum(axis=0)) == [10, 20]
