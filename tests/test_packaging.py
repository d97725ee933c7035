"""The installed package runs a study from a folder outside the checkout."""

import os
import subprocess
import sys
import venv
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.slow

CHECKOUT = Path(__file__).parents[1]


def call(*command, **options):
    options.setdefault("env", {k: v for k, v in os.environ.items() if k != "PYTHONPATH"})
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build_wheel(python, folder):
    call(python, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, CHECKOUT)
    (wheel,) = folder.glob("simstudy-*.whl")
    return wheel


def locked_dependencies(folder):
    """The package's own, at their locked versions, with no extra and no development group."""
    export = [CHECKOUT / ".uv/bin/uv", "export", "--frozen", "--no-dev", "--no-emit-project"]
    call(*export, "--no-hashes", "--output-file", folder / "locked.txt", cwd=CHECKOUT)
    return folder / "locked.txt"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installation_runs_the_quick_study_and_exits(tmp_path, source):
    venv.create(tmp_path / "venv", with_pip=True)
    programs = tmp_path / "venv" / Path(sys.executable).parent.name
    python = programs / "python"
    package = build_wheel(python, tmp_path) if source == "wheel" else f"git+{CHECKOUT.as_uri()}"
    install = [CHECKOUT / ".uv/bin/uv", "pip", "install", "--python", python]
    call(*install, "--constraint", locked_dependencies(tmp_path), package)
    assert "pytest" not in call(python, "-m", "pip", "list")

    # As in a slim container, which has no pgrep, no git and no shell.
    (elsewhere := tmp_path / "elsewhere").mkdir()
    slim = {"cwd": elsewhere, "env": {"PATH": str(programs), "HOME": str(tmp_path)}, "timeout": 600}
    assert call(python, "-c", "import simstudy; print(simstudy.__file__)", **slim).startswith(
        str(tmp_path)
    )
    assert "pop5" in call("simstudy", "run", "study=quick", "n_jobs=2", **slim)
    assert len(pd.read_csv(elsewhere / "results/runs/quick/summary.csv")) == 5 * 2 * 2
