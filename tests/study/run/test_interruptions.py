"""Real processes, really killed. Each ends with the table of an uninterrupted run."""

import os
import random
import signal
import time

import psutil
import pytest
from pandas.testing import assert_frame_equal

from simstudy import run_study
from tests.study.helpers import (
    chunk_files,
    has_ended,
    missing,
    pids_in,
    start,
    table,
    wait_for,
    write_study,
)

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")


class Project:
    def __init__(self, home, replications):
        self.study = write_study(home, replications=replications)
        self.expected = table(run_study(self.study, output=home / "whole"))
        self.folder = home / "out"
        self.home = home
        self.started = []

    def start(self, *overrides, workers=2):
        """Start a slowed run, and wait until its workers are at work."""
        pids = self.home / f"pids-{len(self.started)}"
        pids.mkdir()
        process = start(
            *["run", f"study={self.study}", f"output={self.folder}", f"n_jobs={workers}"],
            *overrides,
            env=os.environ | {"TOY_PIDS": str(pids)},
            start_new_session=True,
        )
        self.started.append(process)
        wait_for(lambda: len(pids_in(pids)) >= workers or process.poll() is not None)
        return process, pids_in(pids)

    def finish(self):
        kept = chunk_files(self.folder)
        assert_frame_equal(table(run_study(self.study, output=self.folder)), self.expected)
        assert kept.items() <= chunk_files(self.folder).items()


@pytest.fixture
def project(tmp_path, request):
    project = Project(tmp_path, getattr(request, "param", 1000))
    yield project
    for process in project.started:
        process.kill()
        process.communicate()


@pytest.mark.parametrize("rounds", [1, pytest.param(12, marks=pytest.mark.slow)])
def test_the_parent_and_a_worker_killed_at_random_points(project, rounds):
    chance = random.Random(rounds)
    for _ in range(rounds):
        parent, workers = project.start()
        time.sleep(chance.uniform(0, 1.5))
        os.kill(chance.choice(workers), signal.SIGKILL)
        before = missing(project.folder)
        wait_for(lambda before=before: missing(project.folder) < before)
        time.sleep(chance.uniform(0, 1))
        family = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
        wait_for(lambda family=family: all(map(has_ended, family)), seconds=20)
        assert 0 < len(table(project.folder)) < len(project.expected)
    project.finish()


@pytest.mark.parametrize(
    ("send", "number", "workers"),
    [
        (os.killpg, signal.SIGINT, 1),
        pytest.param(os.kill, signal.SIGTERM, 1, marks=pytest.mark.slow),
        pytest.param(os.killpg, signal.SIGINT, 2, marks=pytest.mark.slow),
        pytest.param(os.kill, signal.SIGTERM, 2, marks=pytest.mark.slow),
        pytest.param(os.killpg, signal.SIGTERM, 2, marks=pytest.mark.slow),
    ],
)
def test_a_polite_stop_says_how_to_go_on(project, send, number, workers):
    parent, _ = project.start(workers=workers)
    wait_for(lambda: chunk_files(project.folder))
    family = psutil.Process(parent.pid).children(recursive=True)
    send(parent.pid, number)
    _, errors = parent.communicate(timeout=60)
    assert parent.returncode == 130
    assert "the same command does the rest" in errors
    assert "Traceback" not in errors
    wait_for(lambda: all(map(has_ended, family)), seconds=20)
    project.finish()


@pytest.mark.slow
@pytest.mark.parametrize("project", [60], indirect=True)
def test_a_run_outlives_a_killed_worker(project):
    parent, workers = project.start()
    os.kill(workers[0], signal.SIGKILL)
    assert "a worker died" in parent.communicate(timeout=120)[1]
    assert parent.returncode == 0
    assert_frame_equal(table(project.folder), project.expected)


@pytest.mark.slow
@pytest.mark.parametrize("project", [60], indirect=True)
@pytest.mark.parametrize("shards", [("0/1", "0/1"), ("0/3", "1/3", "2/3")])
def test_runs_at_once_on_one_folder(project, shards):
    runs = [project.start(f"shard={shard}", workers=1)[0] for shard in shards]
    assert [process.wait(timeout=120) for process in runs] == [0] * len(shards)
    assert_frame_equal(table(project.folder), project.expected)


@pytest.mark.parametrize("project", [2, 20], indirect=True)
def test_shards_in_turn(project):
    for shard in ("2/3", "0/3", "1/3"):
        assert not project.folder.exists() or missing(project.folder)
        run_study(project.study, output=project.folder, shard=shard)
    assert_frame_equal(table(project.folder), project.expected)
