import subprocess
import sys

import psutil
import pytest

from simstudy.cli import main
from tests.study import toys
from tests.study.helpers import entry, has_ended, run, wait_for

ONE_CELL = {"populations": {"a": entry(toys.normal)}, "sample_sizes": [3], "replications": 6}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return run(tmp_path_factory.mktemp("plain"), procedures={"p": entry(toys.noisy)}, **ONE_CELL)


def test_code_that_holds_the_interpreter_is_ended_with_one_worker(tmp_path, plain, capsys):
    procedures = {
        "stuck": entry(toys.stuck, at=plain["first"][2], timeout=0.5),
        "p": entry(toys.noisy),
    }
    rows = run(tmp_path, procedures=procedures, **ONE_CELL)
    assert rows.query("procedure == 'stuck'").status.tolist() == [
        "ok",
        "ok",
        "timeout",
        *["ok"] * 3,
    ]
    assert rows.query("procedure == 'p'").noise.tolist() == plain.noise.tolist()
    assert main(["replay", str(tmp_path), "--population=a", "--replicate=2"]) == 0
    assert "ran past the timeout of 0.5 s" in capsys.readouterr().out


def test_a_population_that_hangs_takes_its_programs_with_it(tmp_path, plain):
    at, note = plain["first"][4], tmp_path / "pid"

    def calling_out(n, rng):
        if (sample := toys.normal(n, rng))[0] == at:
            program = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
            note.write_text(str(program.pid))
            program.wait()
        return sample

    population = entry(calling_out, stream="tests.study.toys.normal")
    # The fifth replicate is beyond the run, but within reach of the population's picture.
    for count, statuses in [(3, {"ok"}), (6, {"ok", "timeout"})]:
        rows = run(
            tmp_path / "out",
            **ONE_CELL | {"populations": {"a": population}, "replications": count},
            timeout=1,
        )
        assert set(rows.status) == statuses
    assert set(rows.query("replicate == 4").message) == {
        "the population ran past the timeout of 1 s"
    }
    pid = int(note.read_text())
    wait_for(lambda: not psutil.pid_exists(pid) or has_ended(psutil.Process(pid)), 10)


def test_a_crash_under_a_timeout_is_a_row_even_with_one_worker(tmp_path, plain):
    rows = run(
        tmp_path, procedures={"p": entry(toys.fatal, at=plain["first"][1])}, timeout=60, **ONE_CELL
    )
    assert rows.status.tolist() == ["ok", "crashed", *["ok"] * 4]
