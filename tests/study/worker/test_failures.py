import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from simstudy import run_study
from simstudy.study import StudyError, StudyWarning, open_results
from tests.study import toys
from tests.study.helpers import entry, missing, run, table, write_study

ONE_CELL = {"populations": {"a": entry(toys.normal)}, "sample_sizes": [3]}


@pytest.mark.parametrize("users_filter", ["error", "ignore"])
def test_errors_and_warnings_become_rows(tmp_path, users_filter):
    procedures = {"moody": entry(toys.moody), "noisy": entry(toys.noisy)}
    with warnings.catch_warnings():
        warnings.simplefilter(users_filter, UserWarning)
        rows = run(tmp_path, replications=200, procedures=procedures, **ONE_CELL)
    moody, noisy = (rows[rows.procedure == name].reset_index() for name in procedures)
    large, small = noisy["first"] > 1, noisy["first"] < -1
    assert list(moody.status) == list(np.select([large, small], ["error", "warning"], "ok"))
    assert set(moody.message) == {"", "ZeroDivisionError: too large", "UserWarning: rather small"}
    assert moody["first"].equals(noisy["first"].mask(large))
    assert set(noisy.status) == {"ok"}
    tally = open_results(tmp_path).tallies()[0]
    assert (tally.done, tally.warned, tally.failed) == ((~large).sum(), small.sum(), large.sum())


def test_a_populations_trouble_reaches_all_its_rows(tmp_path):
    def unreliable(n, rng):
        sample = rng.normal(size=n)
        toys.moody(sample)
        return sample

    rows = run(tmp_path, replications=100, populations={"u": entry(unreliable)})
    assert set(rows.status) == {"ok", "warning", "population_error"}
    assert (rows.groupby(["n", "replicate"]).status.nunique() == 1).all()


@pytest.mark.parametrize(
    ("outputs", "message"),
    [
        (0.5, "must return named numbers"),
        (None, "not a NoneType"),
        ({}, "no numbers"),
        ({"x": [1, [2]]}, "'x[1]' must be one number, not a list"),
        ({"pvalue": "high"}, "'pvalue' must be one number, not a str"),
        ({"x": {1, 2}}, "'x' must be one number, not a set"),
        ({"x": "long" * 300}, "over 1,000 characters"),
        ({"x": [1], "x[0]": 2}, "two outputs are called 'x[0]'"),
        ({"n": 3}, "'n' has the name of a factor or a fixed column"),
        ({1: 3}, "must be plain text"),
    ],
)
def test_outputs_that_are_not_named_numbers_are_errors(tmp_path, outputs, message):
    def odd(sample):
        return outputs

    rows = run(tmp_path, procedures={"odd": entry(odd)}, **ONE_CELL)
    assert set(rows.status) == {"error"}
    assert message in rows.message[0]


def test_outputs_may_vary_and_may_be_flags_none_or_scipys_results(tmp_path):
    reused = {}

    def varied(sample):
        reused.clear()
        reused.update({"up": sample[0] > 0, "gap": None} if sample[0] > 0 else {"down": sample[0]})
        return reused

    def shapiro(sample):
        return stats.shapiro(sample)

    rows = run(tmp_path, procedures={"varied": entry(varied), "shapiro": entry(shapiro)})
    assert set(rows.status) == {"ok"}
    assert rows.query("procedure == 'shapiro'").pvalue.between(0, 1).all()
    varied = rows.query("procedure == 'varied'")
    assert ((varied.up == 1) ^ (varied.down < 0)).all()
    assert varied.down.nunique() == varied.down.count() > 1


def test_a_hopeless_procedure_stops_early_and_the_others_go_on(tmp_path, capsys):
    procedures = {"broken": entry(toys.broken), "mean": entry(toys.mean)}
    rows = run(tmp_path, replications=500, procedures=procedures, **ONE_CELL)
    assert dict(rows.procedure.value_counts()) == {"broken": 100, "mean": 500}
    assert "so it was stopped: SystemExit: out of order" in capsys.readouterr().err
    rows = run(tmp_path, replications=500, procedures=procedures, give_up_after=None, **ONE_CELL)
    assert len(rows) == 1000


def test_a_procedure_that_has_ever_worked_is_not_given_up(tmp_path):
    def rarely(sample):
        return {"x": 1 / int(sample[0] == lucky)}

    lucky = run(tmp_path / "look", **ONE_CELL)["first"].dropna().iloc[0]
    for replications in (10, 300):
        run(tmp_path, replications=replications, procedures={"r": entry(rarely)}, **ONE_CELL)
    (tally,) = open_results(tmp_path).tallies()
    assert (tally.done, tally.failed, tally.missing) == (1, 299, 0)


def test_a_mended_function_is_tried_again_by_the_same_command(tmp_path):
    study = write_study(tmp_path, procedures={"p": entry("mine.broken")}, replications=150)
    folder = run_study(study, output=tmp_path / "out")
    assert missing(folder) == 4 * 50
    code = tmp_path / "mine.py"
    code.write_text(code.read_text().replace('sys.exit("out of order")', "return mean(sample)"))
    run_study(study, output=folder)
    assert list(table(folder).status) == ["ok"] * 600


def test_a_replicate_that_kills_its_worker_is_found_and_recorded(tmp_path):
    small = {"replications": 2, **ONE_CELL}
    at = float(run(tmp_path / "look", **small)["first"].dropna().iloc[1])
    procedures = {"fatal": entry(toys.fatal, at=at), "mean": entry(toys.mean)}
    with pytest.warns(StudyWarning, match="a worker died"):
        rows = run(tmp_path / "out", procedures=procedures, n_jobs=2, **small)
    assert list(rows.status) == ["ok", "crashed", "ok", "ok"]


def test_prepare_runs_first_and_its_failure_stops_the_run(tmp_path):
    events = []

    def needy(sample, level):
        events.append("call")
        return {"x": 1}

    needy.prepare = lambda level: events.append(1 / level)
    run(tmp_path / "good", procedures={"p": entry(needy, level=2)}, replications=1, **ONE_CELL)
    assert events == [0.5, "call"]
    with pytest.raises(StudyError, match="prepare failed with ZeroDivisionError"):
        run(tmp_path / "bad", procedures={"p": entry(needy, level=0)})


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_numerical_libraries_get_one_thread(tmp_path, n_jobs):
    procedures = {"threads": entry(toys.threads)}
    rows = run(tmp_path, procedures=procedures, n_jobs=n_jobs, replications=1, **ONE_CELL)
    assert list(rows.most) == [1]


def test_scipy_results_and_series_are_named_numbers(tmp_path):
    def student(sample):
        return stats.ttest_1samp(sample, 0)

    def described(sample):
        return pd.Series(sample).describe()

    rows = run(tmp_path, procedures={"t": entry(student), "d": entry(described)})
    assert set(rows.status) == {"ok"}
    tests, series = (rows[rows.procedure == name].reset_index() for name in "td")
    expected = series["mean"] / series["std"] * series["count"] ** 0.5
    assert tests.statistic.tolist() == pytest.approx(expected.tolist())
