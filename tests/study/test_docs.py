"""Run the examples of the docs, in order, as a reader would."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from simstudy._launch._compose import compose_study
from simstudy.study import read_config
from tests.study.helpers import missing

pytestmark = pytest.mark.slow

CHECKOUT = Path(__file__).parents[2]


def follow(page, home, **variables):
    """A block that starts with a file's name is saved as that file; the others are run."""
    shutil.copytree(CHECKOUT / "examples", home / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    text = (CHECKOUT / "docs" / page).read_text(encoding="utf-8")
    session = {}
    for language, code in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", text):
        if named := re.match(r"# (\w+\.(py|yaml))\n", code):
            (home / named[1]).write_text(code)
            if named[2] == "yaml":
                read_config(*compose_study(named[1], {}))
        elif language == "bash":
            environment = os.environ | {"PATH": path} | variables
            subprocess.run(["bash", "-ec", code], env=environment, check=True)
        elif language == "python":
            exec(code, session)
    return session


@pytest.fixture
def home(tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    monkeypatch.chdir(home)
    return home


def test_the_format_page(home):
    assert len(follow("format.md", home)["stored"]) == 2


def test_the_python_page(home):
    assert follow("python.md", home)["result"].method == "calibrated"


def test_the_studies_page(home):
    assert len(follow("studies.md", home)["rows"]) == 2 * 600
    assert (home / "results/runs/coverage/summary.csv").exists()
    assert len((home / "sample.csv").read_text().splitlines()) == 10


def test_the_reference_page(home):
    follow("reference.md", home)
    assert (home / "seeds/report/index.html").exists()


def test_the_estimators_page(home):
    assert len(follow("estimators.md", home)["measures"]) == 2 * 3
    assert (home / "estimates-report/report/index.html").exists()


def test_the_planning_page(home):
    found = follow("planning.md", home)["found"]
    assert found.interval[0] < found.n


@pytest.mark.usefixtures("slurm")
def test_the_clusters_page(home, scheduler):
    follow("clusters.md", home, SCHEDULER=scheduler)
    assert [missing(home / "runs" / name) for name in ("dask", "slurm", "shards")] == [0, 0, 0]


def test_the_benchmark_runs():
    script = CHECKOUT / "scripts/benchmark_framework.py"
    command = [sys.executable, script, "--rows=1000", "--cells=20"]
    assert "resume" in subprocess.run(command, capture_output=True, text=True, check=True).stdout
