"""Folders that releases wrote, and what they reported of them. Never write them again."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from simstudy import load_results, run_study
from simstudy.cli import main
from simstudy.study import StudyWarning, open_results
from tests.study.helpers import chunk_files, missing, table

HERE = Path(__file__).parent
# The commit that wrote each, and its number of rows.
WRITTEN = {"format-1": ("53f3396", 108), "format-2": ("eb40d50", 54)}


@pytest.fixture(params=WRITTEN)
def release(request):
    return request.param


@pytest.fixture
def project(release, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / release / "whole", tmp_path / "project"))
    return Path("stored")


def test_it_opens_whole(project, release):
    rows, (commit, count) = load_results(project), WRITTEN[release]
    assert len(rows) == count
    assert set(rows.status) == {"ok", "warning", "error", "population_error"}
    as_stored = table(project).sort_values(["population", "procedure", "replicate"])
    loaded = rows.sort_values(["population", "procedure", "replicate"])[as_stored.columns]
    assert_frame_equal(loaded.reset_index(drop=True), as_stored.reset_index(drop=True))
    assert open_results(project).provenance["runs"][0]["commit"].startswith(commit)


def test_its_report_has_the_releases_numbers(project):
    assert main(["report", "stored"]) == 0
    for released, now in [
        ("summary.csv", "summary.csv"),
        ("estimates.csv", "report/tables/estimates.csv"),
    ]:
        before = pd.read_csv(released)
        assert_frame_equal(pd.read_csv(project / now)[before.columns], before, rtol=1e-9)


def test_every_kind_of_row_replays(project, capsys):
    kinds = load_results(project).drop_duplicates(["population", "status"])
    for row in kinds.itertuples():
        place = [f"--population={row.population}", f"--n={row.n}", f"--replicate={row.replicate}"]
        assert main(["replay", "stored", *place]) == 0, capsys.readouterr().out


@pytest.mark.filterwarnings("error::simstudy.study.StudyWarning")
def test_it_extends_to_the_rows_of_a_new_run(project):
    files = chunk_files(project)
    run_study("study.yaml", output=project, replications=16)
    assert files.items() < chunk_files(project).items()
    fresh = run_study("study.yaml", output="fresh", replications=16)
    # The built-in test's last digits depend on the processor.
    assert_frame_equal(table(project), table(fresh), rtol=1e-6)
    assert set(table(project).echo.dropna()) == {32.5}


def test_a_study_of_functions_opens_and_grows(tmp_path):
    folder = shutil.copytree(HERE / "format-1/tiny", tmp_path / "old")
    results = open_results(folder)
    assert (results.name, results.seed, missing(folder)) == ("tiny", 7, 0)
    assert results.populations["g(mu=1)"].factors == {"mu": 1}
    assert results.density("g(mu=1)") is not None
    stored = load_results(folder)
    assert len(stored) == 16
    assert set(stored.status) == {"ok", "warning", "error"}
    files = chunk_files(folder)
    run_study(results.config, output=folder, replications=6)
    assert files.items() < chunk_files(folder).items()
    fresh = run_study(results.config, output=tmp_path / "new", replications=6)
    assert_frame_equal(table(folder), table(fresh))


@pytest.mark.parametrize(("old", "new"), [("LIMIT = 1.0", "LIMIT = 2.0"), ("too large", "large")])
def test_an_edit_since_the_release_is_noticed_until_it_is_accepted(project, old, new):
    Path("own.py").write_text(Path("own.py").read_text().replace(old, new))
    for _ in range(2):
        with pytest.warns(StudyWarning, match=r"own\.(moody|LIMIT) has been edited"):
            run_study("study.yaml", output=project)
    run_study("study.yaml", output=project, accept=["moody"])
    assert open_results(project).provenance["runs"][-1]["edited"] == []
