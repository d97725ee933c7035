import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from simstudy import load_results
from simstudy.analysis import estimate_performance, figures
from simstudy.analysis._measures import PERFORMANCE
from simstudy.cli import main
from simstudy.study import StudyError, StudyWarning
from tests.analysis.studies import population, procedure, run

ROLES = {"estimate": "b", "se": "se", "truth": 0.5, "method": "model", "by": ["n", "fix"]}
NUMBERS = [name + suffix for name in PERFORMANCE for suffix in ("", "_se")]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def table():
    levels = [[50, 200], ["none", "Firth"], ["A", "B"], range(1, 31)]
    rows = pd.MultiIndex.from_product(levels, names=["n", "fix", "model", "rep"]).to_frame(False)
    rng = np.random.default_rng(1)
    b, se = rng.normal(0.5, 0.2, len(rows)), rng.uniform(0.1, 0.3, len(rows))
    return rows.assign(b=b.round(6), se=se.round(6))


def test_a_studys_own_rows_give_the_same_measures():
    populations = {"a": population(grid={"shift": [0.2, 1]}, truth={"mean": "$shift"})}
    folder = run("out", populations, {"z": procedure(), "wide": procedure(sd=2, fail_above=1.5)})
    outside = estimate_performance(
        load_results(folder).sample(frac=1, random_state=0),
        estimate="mean",
        se="mean_se",
        truth="shift",
        method="procedure",
        reference="wide",
        by=["population", "n"],
        replicate="replicate",
    )
    keys, columns = ["population", "n", "procedure"], [*NUMBERS, "truth", "failed"]
    own = estimate_performance(folder=folder, reference="wide")
    assert own["failed"].any()
    assert_frame_equal(*(each.set_index(keys).sort_index()[columns] for each in (outside, own)))


def test_factors_and_methods_keep_their_columns(table):
    found = estimate_performance(table, **ROLES, reference="B", replicate="rep")
    assert found[["n", "fix", "model"]].equals(
        table[["n", "fix", "model"]].drop_duplicates().reset_index(drop=True)
    )
    variances = table.groupby(["n", "fix", "model"], sort=False)["b"].var().to_numpy()
    assert found["relative_precision"][::2].tolist() == pytest.approx(
        variances[1::2] / variances[::2] - 1
    )


def test_with_no_true_value_what_needs_none_is_given(table):
    found = estimate_performance(table, **ROLES | {"truth": None})
    known = estimate_performance(table, **ROLES)
    assert found[["bias", "rmse", "coverage"]].isna().all(axis=None)
    same = ["empirical_se", "model_se_error", "bias_eliminated_coverage", "power", "estimates"]
    assert_frame_equal(found[same], known[same])


def as_r_saves_it(table):
    lines = table.to_csv(sep=" ", index=False, na_rep="NA").splitlines()
    return "\n".join([lines[0], *(f'"{k}" {line}' for k, line in enumerate(lines[1:], 1))]).encode()


def as_workbook(table):
    table.to_excel(content := io.BytesIO(), index=False, startrow=2)
    return content.getvalue()


SAVED = {
    "plain": lambda t: t.to_csv().encode(),
    "german": lambda t: t.to_csv(sep=";", decimal=",", index=False).encode("utf-8-sig"),
    "utf-16": lambda t: ("Results\n\n" + t.to_csv(sep="\t", index=False)).encode("utf-16"),
    "joined": lambda t: (t[:90].to_csv(index=False) + t[90:].to_csv(index=False)).encode(),
    "capitals": lambda t: t.rename(columns=str.upper).to_csv(index=False).encode(),
    "r": as_r_saves_it,
    "parquet": lambda t: t.set_index(["model", "rep"]).to_parquet(),
    "workbook": as_workbook,
}


@pytest.mark.parametrize("form", SAVED)
def test_files_as_people_save_them(table, form):
    table.loc[5, ["b", "se"]] = np.nan
    Path("saved").write_bytes(SAVED[form](table))
    found = estimate_performance("saved", **ROLES, replicate="rep")
    assert_frame_equal(found, estimate_performance(table, **ROLES, replicate="rep"))
    assert found["failed"].tolist() == [1] + [0] * 7


def with_cell(column, value):
    def change(table):
        table = table.astype({column: object})
        table.loc[3, column] = value
        return table

    return change


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (with_cell("b", "diverged"), {}, r"(line 5|row 3) has 'diverged' in the column 'b'"),
        (with_cell("se", -1), {}, r"(line 5|row 3) has a negative standard error"),
        (with_cell("model", None), {}, r"(line 5|row 3) has nothing in the column 'model'"),
        (with_cell("rep", 1), {}, r"doubled: (line 2 and line 5|row 0 and row 3) both have"),
        (pd.DataFrame.copy, {"by": "n"}, r"doubled.*They differ in 'fix'"),
        (pd.DataFrame.copy, {"se": "stderr"}, r"no column 'stderr'"),
        (pd.DataFrame.copy, {"reference": "C"}, r"reference: there is no 'C'"),
        (pd.DataFrame.copy, {"lower": "se"}, r"'se' is named for two things"),
        (pd.DataFrame.copy, {"confidence": 95}, r"confidence: must lie between"),
        (pd.DataFrame.copy, {"estimate": None}, r"name the table's column of estimates"),
        (lambda table: table[:0], {}, r"no rows"),
    ],
)
def test_what_is_wrong_is_named(table, change, options, message):
    change(table).to_csv("t.csv", index=False)
    for source in (change(table), "t.csv"):
        with pytest.raises(StudyError, match=message):
            estimate_performance(source, **ROLES | {"replicate": "rep"} | options)


def test_a_forgotten_factor_is_pointed_out(table):
    with pytest.warns(StudyWarning, match="Rows that differ in 'fix' are pooled"):
        estimate_performance(table, **ROLES | {"by": "n"})


def test_a_level_typed_in_two_ways_and_a_row_of_units_are_pointed_out(table):
    table.loc[3, "model"] = "a."
    names, rows = table.to_csv(index=False).split("\n", 1)
    Path("t.csv").write_text(f"{names}\n,,,,(mm),(mm)\n{rows}")
    with pytest.warns(StudyWarning) as said:
        estimate_performance("t.csv", **ROLES)
    assert "Passed over as no row of the table: line 2" in str(said[0].message)
    assert "'A' and 'a.' in the column 'model'" in str(said[1].message)


@pytest.mark.filterwarnings("error")
def test_a_column_of_replicates_is_no_forgotten_factor(table):
    assert len(estimate_performance(table.assign(label=table["fix"] + "!"), **ROLES)) == 8


def test_a_users_own_measure(table):
    measures = {"mae": lambda rows: (rows["b"] - rows["truth"]).abs().mean()}
    table = table[:30]
    (found,) = estimate_performance(table, **ROLES, measures=measures).itertuples()
    errors = (table["b"] - 0.5).abs()
    assert found.mae == pytest.approx(errors.mean())
    assert found.mae_se == pytest.approx(errors.sem(), rel=0.1)
    with pytest.raises(StudyError, match="measures: mae failed with KeyError"):
        estimate_performance(table, **ROLES, measures={"mae": lambda rows: rows["c"]})


def test_wild_estimates_are_dropped_only_when_asked(table):
    table.loc[3, "b"] = 1e4
    kept, dropped = (estimate_performance(table, **ROLES, drop_wild=d) for d in (False, True))
    assert kept["wild"].tolist() == dropped["wild"].tolist() == [1] + [0] * 7
    assert (kept["failed"][0], dropped["failed"][0]) == (0, 1)
    assert kept["mean"][0] == pytest.approx(table["b"][:30].mean())
    assert dropped["mean"][0] == pytest.approx(table["b"][:30].drop(3).mean())


def test_the_report_on_a_table(table, capsys):
    table.loc[table["model"] == "B", "b"] += 0.4
    table.loc[3, "b"] = 1e4
    table.replace({"Firth": "<i>=x"}).to_csv("t.csv", index=False)
    flags = ["--estimate=b", "--se=se", "--truth", "5e-1", "--method=model", "--by", "n,fix"]
    assert main(["report", "t.csv", *flags]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "Bias exceeds Monte Carlo error in 4 of 4 cells for B." in said
    assert "Coverage is too low in 4 of 4 cells for B." in said
    assert "1, such as 1e+04 with SE" in said
    assert "<i>" not in Path("t-report/report/index.html").read_text()
    assert {path.stem for path in Path("t-report/report/figures").iterdir()} == {
        *("bias", "rmse", "coverage", "bias-grid", "rmse-grid", "coverage-grid"),
        *("lollipop", "nested-loop", "distributions", "zip"),
    }
    Path("mine/report").mkdir(parents=True)
    assert main(["report", "t.csv", *flags, "--output=mine"]) == 2
    assert "has a report of its own" in capsys.readouterr().err


def test_figures_can_be_restyled(table):
    table = table.query("fix == 'none'")
    roles = ROLES | {"se": None}
    drawn = figures(table, **roles)
    assert set(drawn) == {"bias", "rmse", "lollipop", "distributions"}
    line = drawn["bias"].axes[0].lines[0]
    assert line.get_ydata() == pytest.approx(estimate_performance(table, **roles)["bias"][::2])
    drawn["bias"].savefig("bias.svg")
