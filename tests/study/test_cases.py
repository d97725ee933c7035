"""Small studies that once gave a wrong or misleading answer in silence."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from simstudy import analysis, load_results, run_study
from simstudy.cli import main
from simstudy.study import StudyWarning


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).parent / "cases", tmp_path / "cases"))
    monkeypatch.setattr("simstudy.analysis._figures.draw_figures", lambda analysis: [])


def run(name, **settings):
    return run_study(f"{name}.yaml", **{"n_jobs": 1, "report": False} | settings)


def findings(folder):
    return " ".join(analysis.write_report(folder).findings)


def test_regression_weights_are_not_relabelled():
    rows = analysis.estimate_performance(run("regression_weights"))
    assert (rows["bias"].abs() < 3 * rows["bias_se"]).all()
    assert not rows["relabelled"].any()


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [('"share": 0.0', '"share": 0.2', "cases.TRIM"), ('TRIM["share"])', "0.3)", "cases.centre")],
)
def test_an_edited_helper_is_named_until_it_is_accepted(old, new, name):
    run("edited_helper")
    Path("cases.py").write_text(Path("cases.py").read_text().replace(old, new))
    with pytest.warns(
        StudyWarning, match=rf"^{name} has been .*redo=\[centre\].*accept=\[centre\]"
    ):
        folder = run("edited_helper", replications=400)
    assert f"latest edit of {name}" in findings(folder)
    run("edited_helper", accept=["centre"])
    assert "edit" not in findings(run("edited_helper", replications=400))


@pytest.mark.parametrize("where", [{"confidence": 0.9}, {"procedures": {"t": {"confidence": 0.9}}}])
def test_intervals_are_judged_at_their_own_level(where):
    assert "90% intervals cover the true value in 89.8%" in findings(run("ninety_percent", **where))


def test_power_is_not_called_size(capsys):
    assert main(["run", "study=power_as_size.yaml", "n_jobs=1"]) == 0
    shown = " ".join(capsys.readouterr().out.partition("Report:")[0].split())
    assert "size" not in shown.lower().replace("sample size", "")
    assert "under_null:" in shown
    marked = run("power_as_size", populations={"normal": {"under_null": {"mean": 0}}})
    assert "Against the alternatives, a 5% test rejects 5" in findings(marked)


def test_a_replay_matches_on_everything_but_a_time(capsys):
    replay = ["replay", str(run("timing")), "--population=normal", "--n=20", "--replicate=3"]
    assert main(replay) == 0
    assert "everything that can repeat. Every run gives another seconds" in capsys.readouterr().out
    Path("cases.py").write_text(Path("cases.py").read_text().replace("np.median", "np.mean"))
    assert main(replay) == 1


def test_hangs_time_out_and_lose_no_neighbour():
    rows = load_results(run("hangs", timeout=0.3, n_jobs=2))
    Path("first.py").write_text(
        "def of(sample):\n    return {'first': sample[0], 'mean': sample.mean()}"
    )
    plain = load_results(
        run("hangs", output="plain", procedures={"mean": {"_target_": "first.of"}})
    )
    hung = plain["first"] > 2.2
    assert 5 < hung.sum() < 25
    assert rows["status"].tolist() == hung.map({True: "timeout", False: "ok"}).tolist()
    pd.testing.assert_series_equal(rows["mean"], plain["mean"].mask(hung))


def test_yaml_values_are_kept_and_pointed_out(capsys):
    assert main(["run", "study=yaml_values.yaml", "n_jobs=1", "report=false"]) == 0
    said = capsys.readouterr().err
    assert "line 4: YAML reads 0123 as 83, in base 8; write 123 for that number" in said
    assert 'reads 1:1 as 61, in base 60; write "1:1"' in said
    assert "reads 010 as 8" in said
    assert 'reads -.5 as the text "-.5"; write -0.5' in said
    assert load_results("results/runs/yaml_values")["value"].tolist() == [83, 61, 8, -0.5]
