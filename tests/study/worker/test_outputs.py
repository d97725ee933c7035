"""Outputs that are more than single numbers, from the procedure to the report."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

from simstudy import Sample, analysis, load_results
from simstudy.cli import main
from simstudy.study import StudyError
from tests.study import toys
from tests.study.helpers import chunk_files, entry, run

ONE_CELL = {"populations": {"a": entry(toys.normal)}, "sample_sizes": [3]}


def apply(folder, function, **changes):
    return run(folder, **ONE_CELL | {"procedures": {"p": entry(function)}} | changes)


def test_each_entry_gets_a_column(tmp_path):
    outputs = {
        "b": np.array([1, 2]),
        "b_se": (3, None),
        "s_lower": pd.Series({"age": 4.0}),
        "d": {"x": {"y": True}, "z": [5]},
        "m": np.eye(2)[:1],
        "code": np.str_("0110"),
        "printed": "0.25",
        "names": np.array(["u", "v"]),
    }
    row = apply(tmp_path, lambda sample: outputs).iloc[0].dropna()
    assert row.drop(
        ["population", "n", "replicate", "procedure", "status", "message"]
    ).to_dict() == {
        **{"b[0]": 1, "b[1]": 2, "b[0]_se": 3, "s[age]_lower": 4, "d[x][y]": 1, "d[z][0]": 5},
        **{"m[0,0]": 1, "m[0,1]": 0, "code": "0110", "printed": 0.25},
        **{"names[0]": "u", "names[1]": "v"},
    }


def chosen(sample):
    return {"model": "1+2" if sample[0] > 0 else "1", "none": None if sample[1] > 0 else "=x"}


def test_text_is_the_same_however_it_is_chunked_and_is_tallied(tmp_path):
    whole = apply(tmp_path / "whole", chosen)
    for count in range(1, 21):
        pieces = apply(tmp_path / "pieces", chosen, replications=count)
    assert_frame_equal(pieces, whole)
    assert set(load_results(tmp_path / "pieces").model) == {"1", "1+2"}
    analysis.write_report(tmp_path / "pieces")
    tally = pd.read_csv(tmp_path / "pieces/report/tables/texts.csv").set_index("value")["count"]
    assert tally.to_dict() == {**whole.model.value_counts(), "'=x": whole["none"].count()}
    for replicate in (0, 1, 2):
        assert (
            main(["replay", str(tmp_path / "whole"), "--population=a", f"--replicate={replicate}"])
            == 0
        )


@pytest.mark.parametrize("later", [[1, 2, 3], 5])
@pytest.mark.parametrize("stored", [0, 4])
def test_a_shape_that_changes_stops_the_run_and_loses_nothing(tmp_path, later, stored):
    first = set(apply(tmp_path / "first", toys.noisy, replications=4)["first"])

    def changing(sample):
        return {"b": [1, 2] if sample[0] in first else later}

    if stored:
        apply(tmp_path, changing, replications=stored)
    files = chunk_files(tmp_path)
    with pytest.raises(
        StudyError, match=r"p on a at n = 3: the output 'b' has \w+ entries.*Pad it"
    ):
        apply(tmp_path, changing)
    assert chunk_files(tmp_path) == files


def test_nan_may_stand_for_a_whole_vector(tmp_path):
    rows = apply(tmp_path, lambda sample: {"b": sample if sample[0] > 0 else np.nan})
    assert set(rows.status) == {"ok"}
    assert 0 < rows["b[2]"].count() < 20


def test_too_many_outputs_are_refused_at_once(tmp_path):
    with pytest.raises(StudyError, match="10,000,000 columns, and the limit is 20,000"):
        apply(tmp_path, lambda sample: {"b": np.zeros(10**7)})


def test_further_pvalues_are_tests_of_their_own(tmp_path):
    def tests(sample):
        t = stats.ttest_1samp(sample, 0)
        return {"t_pvalue": t.pvalue, "b_pvalue": [t.pvalue, 1], "nested": t}

    populations = {"a": entry(toys.normal, grid={"mu": [0, 2]}, under_null={"mu": 0})}
    rows = apply(tmp_path, tests, populations=populations, replications=200)
    power = analysis.power(tmp_path).set_index("procedure")
    assert set(power.index) == {"p:t", "p:b[0]", "p:b[1]", "p:nested"}
    assert power.loc["p:t", "power"] == (rows.query("mu == 2").t_pvalue <= 0.05).mean()
    assert power.loc["p:nested", "size"] == (rows.query("mu == 0").t_pvalue <= 0.05).mean()
    assert "None of the 400 results failed." in analysis.write_report(tmp_path).findings


def test_a_truth_of_each_replicates_own(tmp_path):
    def random_means(n, rng):
        means = rng.normal(0, 10, 2)
        return Sample(rng.normal(means, 1, (n, 2)), truth={"mean": means})

    def means(sample):
        return {"mean": sample.mean(axis=0), "mean_se": [3**-0.5] * 2}

    rows = apply(
        tmp_path, means, populations={"a": entry(random_means)}, replications=1000, confidence=0.8
    )
    found = analysis.estimate_performance(tmp_path).set_index("estimand").loc["mean[1]"]
    assert found["bias"] == pytest.approx((rows["mean[1]"] - rows["truth[mean][1]"]).mean())
    assert found["empirical_se"] == pytest.approx(3**-0.5, abs=3 * found["empirical_se_se"])
    assert found["coverage"] == pytest.approx(0.8, abs=3 * found["coverage_se"])
    assert "own truth" in analysis.write_report(tmp_path).page.read_text()


def test_one_true_value_serves_a_whole_vector(tmp_path):
    apply(
        tmp_path,
        lambda sample: {"x": sample},
        populations={"a": entry(toys.normal, truth={"x": 0})},
    )
    assert analysis.estimate_performance(tmp_path)["estimand"].tolist() == ["x[0]", "x[1]", "x[2]"]


def test_times_are_in_the_report_and_not_in_the_rows(tmp_path):
    procedures = {"slow": entry(toys.noisy, pause=0.01), "quick": entry(toys.mean)}
    rows = run(tmp_path, procedures=procedures, replications=5, **ONE_CELL)
    analysis.write_report(tmp_path)
    seconds = pd.read_csv(tmp_path / "report/tables/times.csv").set_index("procedure")["seconds"]
    assert seconds["slow"] >= 0.01
    assert "seconds" not in rows
