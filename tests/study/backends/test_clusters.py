"""The same rows from a real Dask scheduler and a real Slurm (see .ci/slurm) as from joblib."""

import os
import signal
import subprocess
import sys

import pytest
from pandas.testing import assert_frame_equal

from simstudy import run_study
from simstudy.study import StudyError
from tests.study.helpers import (
    chunk_files,
    entry,
    missing,
    pids_in,
    start,
    table,
    wait_for,
    write_study,
)

slow = pytest.mark.slow
needs_slurm = pytest.mark.usefixtures("slurm")


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path / "project", replications=150)


@pytest.fixture
def expected(study, tmp_path):
    return table(run_study(study, output=tmp_path / "joblib", n_jobs=2))


@slow
def test_dask_with_a_killed_worker(study, expected, scheduler, tmp_path):
    folder = tmp_path / "out"
    run = start("run", study, f"output={folder}", "backend=dask", f"dask.address={scheduler}")
    wait_for(lambda: len(pids_in(tmp_path / "pids")) == 2 and chunk_files(folder))
    os.kill(pids_in(tmp_path / "pids")[0], signal.SIGKILL)
    assert missing(folder)
    errors = run.communicate(timeout=180)[1]
    assert run.returncode == 0, errors
    assert_frame_equal(table(folder), expected)


@slow
def test_dask_workers_get_users_files_and_each_edit_of_them(scheduler, tmp_path):
    procedures = {"own": entry("lib.own.answer"), "threads": entry("mine.threads")}
    study = write_study(tmp_path / "project", procedures=procedures, replications=2)
    (library := study.parent / "lib").mkdir()
    (library / "own.py").write_text(
        "def answer(sample):\n"
        "    from lib.constants import VALUE\n"
        f"    return {{'value': VALUE, 'sent': not __file__.startswith({str(study.parent)!r})}}\n"
    )
    for value in (1, 22):
        (library / "constants.py").write_text(f"VALUE = {value}")
        options = {"backend": "dask", "dask": {"address": scheduler}}
        rows = table(run_study(study, output=tmp_path / str(value), **options))
        assert [set(rows[name].dropna()) for name in ("value", "sent", "most")] == [
            {value},
            {1},
            {1},
        ]


@slow
@pytest.mark.filterwarnings("error::simstudy.study.StudyWarning")
def test_a_local_dask_cluster(study, expected, tmp_path):
    folder = run_study(study, output=tmp_path / "out", backend="dask", n_jobs=2)
    assert_frame_equal(table(folder), expected)


@pytest.mark.parametrize(("backend", "package"), [("dask", "distributed"), ("slurm", "submitit")])
def test_a_missing_extra_is_named(study, tmp_path, monkeypatch, backend, package):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(StudyError, match=rf"needs the package {package}.*\[{backend}\] extra"):
        run_study(study, output=tmp_path / "out", backend=backend)


def job_ids(folder):
    return {log.name.rpartition("_0_log")[0] for log in folder.glob("slurm/*_log.out")}


@slow
@needs_slurm
def test_slurm_resumes_after_scancel(study, expected, slowed, tmp_path):
    folder = tmp_path / "a b; $(c)"
    run = start("run", study, f"output={folder}", "backend=slurm", "slurm.jobs=2", env=slowed)
    wait_for(lambda: chunk_files(folder))
    subprocess.run(["scancel", min(job_ids(folder)).partition("_")[0]], check=True)
    assert "submits only what is missing" in run.communicate(timeout=180)[1]
    assert run.returncode == 1
    kept = chunk_files(folder)
    assert missing(folder)

    run_study(study, output=folder, backend="slurm", slurm={"jobs": 1, "cpus_per_task": 2})
    assert_frame_equal(table(folder), expected)
    assert kept.items() < chunk_files(folder).items()
    jobs = job_ids(folder)
    run_study(study, output=folder, backend="slurm")
    assert job_ids(folder) == jobs


@slow
@needs_slurm
def test_slurm_jobs_of_a_lost_command_are_awaited_not_repeated(study, expected, slowed, tmp_path):
    folder = tmp_path / "out"
    run = start("run", study, f"output={folder}", "backend=slurm", "slurm.jobs=2", env=slowed)
    wait_for(lambda: chunk_files(folder))
    run.kill()
    run.communicate()
    run_study(study, output=folder, backend="slurm")
    assert_frame_equal(table(folder), expected)
    assert len(job_ids(folder)) == 2


@slow
@needs_slurm
def test_ctrl_c_cancels_the_slurm_jobs(study, slowed, tmp_path):
    folder = tmp_path / "out"
    overrides = ["backend=slurm", "slurm.jobs=2", "replications=100000"]
    run = start("run", study, f"output={folder}", *overrides, env=slowed)
    wait_for(lambda: chunk_files(folder))
    run.send_signal(signal.SIGINT)
    run.communicate(timeout=60)
    queued = ["squeue", "--noheader", "--jobs", min(job_ids(folder)).partition("_")[0]]
    wait_for(lambda: not subprocess.run(queued, capture_output=True, check=False).stdout)
    assert missing(folder)


@slow
@needs_slurm
def test_slurms_refusal_is_passed_on(study, tmp_path):
    with pytest.raises(StudyError, match=r"(?s)Slurm refused.*partition"):
        run_study(
            study, output=tmp_path / "out", backend="slurm", slurm={"options": {"partition": "no"}}
        )
