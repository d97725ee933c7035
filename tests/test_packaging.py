"""The installed package runs a study from a folder outside the checkout."""

import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.slow

CHECKOUT = Path(__file__).parents[1]


def call(*command, **options):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, env=environment, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build_wheel(python, folder):
    call(python, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, CHECKOUT)
    (wheel,) = folder.glob("simstudy-*.whl")
    return wheel


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installation_runs_the_quick_study(tmp_path, source):
    venv.create(tmp_path / "venv", with_pip=True)
    programs = tmp_path / "venv" / Path(sys.executable).parent.name
    python = programs / "python"
    package = build_wheel(python, tmp_path) if source == "wheel" else f"git+{CHECKOUT.as_uri()}"
    call(python, "-m", "pip", "install", "--no-deps", package)

    # The dependencies are borrowed, at their locked versions. A folder named in a .pth file is not
    # searched for more of them, so the editable checkout stays out of sight.
    libraries = call(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip()
    Path(libraries, "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    (elsewhere := tmp_path / "elsewhere").mkdir()
    home = call(python, "-c", "import simstudy; print(simstudy.__file__)", cwd=elsewhere)
    assert home.startswith(libraries)

    assert "pop5" in call(programs / "simstudy", "run", "study=quick", cwd=elsewhere)
    assert len(pd.read_csv(elsewhere / "results/runs/quick/summary.csv")) == 5 * 2 * 2
