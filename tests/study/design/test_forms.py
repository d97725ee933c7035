"""Forms of study beyond one n and one crossed grid of populations."""

import numpy as np
import pytest

from simstudy import analysis, load_results
from simstudy.study import StudyError, StudyWarning, open_results, read_config
from tests.study import toys
from tests.study.helpers import config, entry, missing, run


def given(sample, power=1):
    return {"value": np.power(sample, power)}


def test_a_grid_of_procedures_has_columns_and_answers_to_its_name(tmp_path):
    study = {
        "populations": {"a": entry(toys.normal, procedures=["raised"])},
        "procedures": {"raised": entry(given, grid={"power": [1, 2]}), "mean": entry(toys.mean)},
        "sample_sizes": [1],
    }
    rows = run(tmp_path, **study)
    assert set(rows.procedure) == {"raised(power=1)", "raised(power=2)"}
    first, second = (rows[rows.power == power]["value[0]"].to_numpy() for power in (1, 2))
    assert (second == first**2).all()
    assert analysis.summary(tmp_path)["power"].tolist() == [1, 2]
    with pytest.warns(StudyWarning, match="set-aside"):
        run(tmp_path, redo=["raised"], **study)


def test_a_factor_belongs_to_one_side():
    populations = {"a": entry(toys.normal, mu="$pause", grid={"pause": [0]})}
    with pytest.raises(StudyError, match="a population has a factor of that name"):
        read_config(
            config(
                populations=populations, procedures={"p": entry(toys.noisy, grid={"pause": [0]})}
            )
        )


def test_rows_may_set_n_and_leave_keys_to_the_entry():
    rows = [
        {"mu": 0, "n": 5},
        {"mu": 0, "n": 9},
        {"mu": 1, "n": 5},
        {"mu": 1, "n": 7, "label": "x"},
    ]
    design, _ = read_config(
        config(
            populations={"a": entry(toys.normal, label="usual", grid=rows, under_null={"mu": 0})}
        )
    )
    assert [cell.key for cell in design.cells] == [
        ("a(mu=0)", 5),
        ("a(mu=0)", 9),
        ("a(mu=1)", 5),
        ("a(label=x, mu=1)", 7),
    ]
    found = [
        (p.parameters["label"], p.under_null, p.size_from) for p in design.populations.values()
    ]
    assert found == [("usual", True, None), ("usual", False, "a(mu=0)"), ("x", False, None)]


def test_a_population_has_its_own_number_of_replications(tmp_path):
    rows = run(
        tmp_path, populations={"a": entry(toys.normal), "b": entry(toys.normal, replications=3)}
    )
    assert rows.groupby("population").replicate.max().to_dict() == {"a": 19, "b": 2}
    assert missing(tmp_path) == 0


@pytest.mark.parametrize(
    "draw",
    [lambda rng, first, second: [first, second], lambda first, second, rng: [first, second]],
)
def test_a_study_with_no_n(tmp_path, draw):
    populations = {"a": entry(draw, first=3, grid={"second": [4, 5]})}
    procedures = {"p": entry(lambda sample, rng: {"total": sum(sample), "pvalue": rng.random()})}
    rows = run(tmp_path, sample_sizes=None, populations=populations, procedures=procedures)
    assert (set(rows.total), set(rows.n)) == ({7, 8}, {0})
    assert "n = 0" not in analysis.write_report(tmp_path).page.read_text().replace("\xa0", " ")


def test_two_group_sizes_with_one_sum_are_two_cells(tmp_path):
    populations = {
        "null": entry(lambda n, rng: n),
        "other": entry(lambda n, rng: n, under_null=False, size_from="null"),
    }
    rows = run(
        tmp_path,
        sample_sizes=[[2, 4], [4, 2]],
        populations=populations,
        procedures={"p": entry(given)},
    )
    assert set(zip(rows.n, rows.n1, rows["value[0]"], rows["value[1]"], strict=True)) == {
        (6, 2, 2, 4),
        (6, 4, 4, 2),
    }
    assert open_results(tmp_path).populations["other(n1=4, n2=2)"].size_from == "null(n1=4, n2=2)"


def test_common_random_numbers_hold_as_the_grid_grows(tmp_path):
    for levels in ([0], [0, 10]):
        population = entry(toys.normal, grid={"mu": levels}, common_random_numbers=True)
        rows = run(tmp_path, populations={"a": population}, procedures={"p": entry(toys.noisy)})
    low, high = (rows[rows.mu == mu] for mu in (0, 10))
    assert high["first"].to_numpy() == pytest.approx(low["first"].to_numpy() + 10)
    assert low["first"].is_unique
    with pytest.raises(StudyError, match="common_random_numbers: stored true, now not set"):
        run(tmp_path, populations={"a": entry(toys.normal, grid={"mu": [0]})})


def test_a_fixed_object_is_one_for_a_cell_whoever_alters_it(tmp_path):
    def spoiling(n, rng, fixed):
        fixed += 1
        return fixed

    population = entry(spoiling, fixed=entry(toys.normal, mu=5))
    rows = run(
        tmp_path, populations={"a": population}, procedures={"mean": entry(toys.mean)}, n_jobs=2
    )
    assert rows.groupby("n").statistic.nunique().tolist() == [1, 1]
    assert rows.statistic.nunique() == 2


def test_the_new_keys_are_parameters_for_a_function_that_has_them(tmp_path):
    def draw(n, rng, replications, fixed, stream, common_random_numbers):
        return replications + fixed["k"] + stream + common_random_numbers

    def apply(sample, **keys):
        return {"value": sample + keys["timeout"]}

    keys = {"replications": 1, "fixed": {"k": 2}, "stream": 4, "common_random_numbers": 8}
    with pytest.warns(StudyWarning, match="timeout is passed on"):
        run(
            tmp_path,
            populations={"a": entry(draw, **keys)},
            procedures={"p": entry(apply, timeout=16)},
        )
    assert load_results(tmp_path).value.tolist() == [31] * 40
