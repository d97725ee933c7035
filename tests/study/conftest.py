import json
import os
import subprocess
import sys

import pytest

from tests.study.helpers import wait_for


@pytest.fixture
def slurm():
    if "SLURM_CONF" not in os.environ:
        (pytest.fail if "CI" in os.environ else pytest.skip)("no SLURM_CONF; see .ci/slurm")


@pytest.fixture
def slowed(tmp_path):
    """An environment in which the procedure takes its time, and names its process."""
    (tmp_path / "pids").mkdir()
    return os.environ | {"TOY_PIDS": str(tmp_path / "pids")}


@pytest.fixture
def scheduler(tmp_path, slowed):
    """The address of a scheduler with two workers, none of which has a nanny to restart it."""
    (home := tmp_path / "dask").mkdir()
    processes = []

    def launch(role, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *options]
        command += ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        processes.append(subprocess.Popen(command, cwd=home, env=slowed))

    try:
        launch("scheduler", "--port=0", "--scheduler-file=at.json")
        wait_for(lambda: (home / "at.json").exists() and (home / "at.json").stat().st_size)
        address = json.loads((home / "at.json").read_text())["address"]
        for _ in range(2):
            launch("worker", address, "--no-nanny", "--nthreads=2", f"--local-directory={home}")
        yield address
    finally:
        for process in processes:
            process.kill()
            process.wait()
