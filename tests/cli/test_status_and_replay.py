import pickle

import numpy as np
import pytest
import yaml

from simstudy._launch._job import run_job
from simstudy.cli import main
from tests.study.helpers import entry, table, write_study

NAME = "[bold]a[/]"


@pytest.fixture
def folder(tmp_path):
    study = write_study(
        tmp_path / "project",
        populations={NAME: entry("mine.normal")},
        sample_sizes=[3],
        replications=100,
    )
    config = yaml.safe_load(study.read_text()) | {"output": study.parent / "out", "shard": "0/2"}
    return run_job(config, [study.parent]).folder


def first(folder, status):
    return table(folder).query("procedure == 'moody' and status == @status").iloc[0]


def replay(folder, replicate, *options):
    where = ["--population", NAME, "--n", 3, "--replicate", replicate]
    return main(list(map(str, ["replay", folder, *where, *options])))


def test_status_counts_without_reading_rows(folder, capsys, monkeypatch):
    counts = table(folder).query("procedure == 'moody'").status.value_counts()
    for reader in ("read_frame", "read_rows"):
        monkeypatch.delattr(f"simstudy.study._store._results.{reader}")
    assert main(["status", str(folder)]) == 0
    shown = capsys.readouterr().out
    numbers = [50 - counts["error"], counts["warning"], counts["error"], 50]
    assert shown.splitlines()[1].split() == [NAME, "3", "moody", *map(str, numbers)]
    assert "ZeroDivisionError: too large" in shown


@pytest.mark.parametrize("status", ["ok", "warning", "error"])
def test_a_replay_is_identical(folder, capsys, status):
    assert replay(folder, first(folder, status).replicate) == 0
    shown = capsys.readouterr()
    assert shown.out.count("identical to what is stored") == 2
    assert ('raise ZeroDivisionError("too large")' in shown.err) == (status == "error")


@pytest.mark.parametrize(
    ("suffix", "load"),
    [("csv", np.loadtxt), ("npy", np.load), ("pkl", lambda path: pickle.loads(path.read_bytes()))],
)
def test_the_sample_is_saved_exactly_and_overwrites_nothing(folder, suffix, load):
    row, path = first(folder, "ok"), folder / f"sample.{suffix}"
    assert replay(folder, row.replicate, "--save", path) == 0
    assert replay(folder, row.replicate + 1, "--save", path) == 2
    assert (len(load(path)), load(path)[0]) == (3, row["first"])


def test_a_saved_frame_has_its_names_as_text(folder):
    code = folder.parent / "mine.py"
    frame = "pd.DataFrame({'x': [1], '=1+1': [2], ' @y': [3]})"
    code.write_text(
        "import pandas as pd\n" + code.read_text().replace("rng.normal(mu, 1, n)", frame)
    )
    replay(folder, 0, "--save", folder / "frame.csv")
    assert (folder / "frame.csv").read_text().splitlines() == ["x,'=1+1,' @y", "1.0,2.0,3.0"]


def test_changed_code_is_noticed(folder, capsys):
    code = folder.parent / "mine.py"
    code.write_text(code.read_text().replace("rng.normal(mu, 1, n)", "rng.normal(mu, 0.5, n)"))
    assert replay(folder, first(folder, "ok").replicate, "--procedure", "moody") == 1
    assert "DIFFERS" in capsys.readouterr().out


def test_a_moved_project_replays_and_a_moved_output_needs_config_dir(folder, tmp_path, capsys):
    project = folder.parent.rename(tmp_path / "moved")
    assert replay(project / "out", 0) == 0
    alone = (project / "out").rename(tmp_path / "alone")
    assert replay(alone, 0) == 2
    assert "--config-dir" in capsys.readouterr().err
    assert replay(alone, 0, "--config-dir", project) == 0


def test_a_replicate_not_yet_stored_can_be_run(folder, capsys):
    assert replay(folder, 99) == 0
    assert "not stored yet" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--replicate", 100], "from 0 to 99"),
        (["--replicate", -1], "from 0 to 99"),
        (["--n", 4], "its sizes are [3]"),
        (["--population", "z"], "no population 'z'"),
        (["--procedure", "mody"], "did you mean 'moody'"),
    ],
)
def test_what_does_not_exist_is_named(folder, capsys, options, message):
    assert replay(folder, 0, *options) == 2
    assert message in capsys.readouterr().err
