import numpy as np
import pandas as pd
import pytest
from scipy import stats

from simstudy import load_results
from simstudy.study import StudyError, open_results
from tests.study import toys
from tests.study.helpers import entry, run


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    run(folder, sample_sizes=[100, 3])
    return folder


def test_rows_come_in_the_order_of_the_config(folder):
    rows = load_results(folder)
    assert list(rows[["population", "n", "procedure", "replicate"]].itertuples(index=False)) == [
        (population, n, procedure, replicate)
        for population in "ab"
        for n in (100, 3)
        for procedure in ("mean", "noisy")
        for replicate in range(20)
    ]
    cell = open_results(folder).read_cell("a", 3)
    assert cell.equals(rows[40:80].reset_index(drop=True))


@pytest.mark.parametrize(
    ("filters", "query"),
    [
        ({"n": 3, "population": ["b"]}, "n == 3 and population == 'b'"),
        ([("noise", "<", 0.5)], "noise < 0.5"),
        ([[("n", "==", 3)], [("replicate", "in", [1])]], "n == 3 or replicate == 1"),
    ],
)
def test_columns_and_filters(folder, filters, query):
    expected = load_results(folder).query(query)[["first"]].reset_index(drop=True)
    assert len(expected) > 0
    assert load_results(folder, columns=["first"], filters=filters).equals(expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": ["nosie"]}, "did you mean 'noise'"),
        ({"filters": {"populaton": "a"}}, "did you mean 'population'"),
        ({"filters": [("n", "==", "three")]}, "does not suit"),
        ({"filters": {"n": "three"}}, "does not suit"),
    ],
)
def test_mistakes_in_a_query_are_named(folder, options, message):
    with pytest.raises(StudyError, match=message):
        load_results(folder, **options)


def test_a_cell_with_nothing_stored_is_an_empty_table(tmp_path):
    run(tmp_path, replications=1, shard="3/4")
    results = open_results(tmp_path)
    assert [len(results.read_cell(*cell.key)) for cell in results.cells] == [2, 0, 0, 0]
    assert {"status", "pvalue"} < set(results.read_cell("b", 5).columns)
    assert results.density("b") is None


def test_a_users_population_gets_a_histogram(folder):
    x, y = open_results(folder).density("b")
    # Bins hold up to 900 of 20,000 values, so five standard errors are 0.07.
    assert np.abs(y - stats.norm(2).pdf(x)).max() < 0.07


def test_factors_of_every_type_are_columns_for_every_reader(tmp_path):
    populations = {
        "plain": entry(toys.normal),
        "one": entry(toys.normal, grid={"mu": [1, 2.5], "label": [None, 3]}),
    }
    assert set(run(tmp_path, populations=populations).label.dropna()) == {3}
    populations["two"] = entry(toys.normal, grid={"label": ["text", [1, 2.0], True]})
    for rows in (run(tmp_path, populations=populations), load_results(tmp_path)):
        assert set(rows.mu.dropna()) == {1, 2.5}
        assert set(rows.label.dropna()) == {"3", "text", "[1, 2]", "true"}


def test_a_column_of_zeros_can_be_filtered_on(tmp_path):
    run(tmp_path, populations={"g": entry(toys.normal, grid={"mu": [0, 1]})})
    assert len(load_results(tmp_path, filters={"mu": 0})) == 80
    assert len(pd.read_parquet(tmp_path / "replicates", filters=[("mu", "in", [0])])) == 80
