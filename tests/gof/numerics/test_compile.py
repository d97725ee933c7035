import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import simstudy
from simstudy.gof._numerics import _compile

ONE_TEST = """
import numpy, simstudy
for seed in range(20):
    x = numpy.random.default_rng(seed).weibull(2, 300)
    print(*(repr(simstudy.gof_test(x, method=m).pvalue) for m in ("paper", "expected")))
"""


def run(code, **options):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, capture_output=True, text=True, check=True, **options)


def test_importing_loads_neither_numba_nor_pandas():
    code = "import sys, simstudy; simstudy.uniformity_test([0.5]); print(*sys.modules)"
    assert not {"numba", "pandas"} & set(run(code).stdout.split())


def test_a_change_in_any_file_changes_the_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(_compile, "_PACKAGE", tmp_path)
    (tmp_path / "helper.py").write_text("one")
    before = _compile._fingerprint()
    (tmp_path / "helper.py").write_text("two")
    assert _compile._fingerprint() != before


@pytest.mark.slow
def test_compiles_once_where_package_and_home_cannot_be_written(tmp_path):
    # Files in place of the folders stop root too, as permissions would not.
    package = tmp_path / "simstudy"
    shutil.copytree(
        Path(simstudy.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__")
    )
    for blocked in (
        package / "gof/__pycache__",
        package / "gof/_model/_families/__pycache__",
        tmp_path / "home",
    ):
        blocked.touch()
    environment = {
        "PATH": os.environ["PATH"],
        "HOME": str(tmp_path / "home"),
        "TMPDIR": str(tmp_path),
    }
    cold, warm = (run(ONE_TEST, cwd=tmp_path, env=environment) for _ in range(2))
    assert "compiling" in cold.stderr
    assert not warm.stderr
    assert warm.stdout == cold.stdout
    assert list(tmp_path.glob("simstudy-cache-*/**/*.nbc"))
