import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import simstudy
from simstudy._cores import granted_cores
from simstudy.gof._numerics import _cache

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


def test_the_cache_follows_what_a_function_reaches_and_nothing_else(tmp_path):
    (tmp_path / "outer.py").write_text("def outer(): return inner() + LIMIT")

    def fingerprint(inner="1", limit=1, unused=1):
        _cache._source.cache_clear()
        (tmp_path / "inner.py").write_text(
            f"import numba\n@numba.njit\ndef inner(): return {inner}"
        )
        names = runpy.run_path(str(tmp_path / "inner.py")) | {"LIMIT": limit, "UNUSED": unused}
        exec(compile((tmp_path / "outer.py").read_text(), tmp_path / "outer.py", "exec"), names)
        return _cache.fingerprint(names["outer"])

    assert fingerprint() == fingerprint(unused=2)
    assert len({fingerprint(), fingerprint(inner="2"), fingerprint(limit=2)}) == 3


def test_a_plain_test_loads_nothing_for_rounding_or_ties():
    loaded = "print(*{each.need for each in _DECLARED if each._code}, sep=';')"
    code = f"{ONE_TEST}\nfrom simstudy.gof._numerics._compile import _DECLARED\n{loaded}"
    assert run(code).stdout.splitlines()[-1] == "any sample"


@pytest.mark.parametrize(("variable", "call"), [("1", ""), ("2", "numba.set_num_threads(1)")])
def test_numbas_number_of_threads_limits_the_cores(variable, call):
    imports = "import numba\nfrom simstudy.gof._numerics import cores"
    code = f"{imports}\nprint(cores())\n{call}\nprint(cores())"
    found = run(code, env=os.environ | {"NUMBA_NUM_THREADS": variable})
    assert found.stdout.split() == [str(min(int(variable), granted_cores())), "1"]


def test_on_windows_the_cache_is_near_the_top_and_its_paths_are_short(monkeypatch):
    simstudy.gof_test(range(1, 99), families=["lognormal"], resolution=1, method="expected")
    folder = _cache.cache_folder()
    longest = max(len(str(file.relative_to(folder.parent))) for file in folder.rglob("*.nbc"))
    local = rf"C:\Users\{'n' * 64}\AppData\Local"
    monkeypatch.setattr(_cache, "_WINDOWS", True)
    monkeypatch.setenv("LOCALAPPDATA", local)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    root = next(_cache._cache_roots())
    assert root == Path(local) / "simstudy"
    # Numba first writes each file under a longer name.
    assert len(f"{root}/") + longest + len(".tmp.0123456789abcdef") < 260


def test_two_copies_of_the_package_do_not_share_a_cache(monkeypatch):
    ours = _cache._compiler()
    monkeypatch.setattr(_cache, "_PACKAGE", Path("elsewhere"))
    assert _cache._compiler() != ours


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
