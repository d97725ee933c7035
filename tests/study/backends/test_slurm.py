"""The same rows from a real Slurm (see .ci/slurm) as from a local run."""

import shutil
import signal
import subprocess

import pytest
from pandas.testing import assert_frame_equal

from simstudy import run_study
from simstudy.study import StudyError
from tests.study.helpers import (
    chunk_files,
    missing,
    pids_in,
    start,
    table,
    wait_for,
)

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("slurm")]


def job_ids(folder):
    return {log.name.rpartition("_0_log")[0] for log in folder.glob("slurm/*_log.out")}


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


def test_slurm_jobs_of_a_lost_command_are_awaited_not_repeated(study, expected, slowed, tmp_path):
    folder = tmp_path / "out"
    run = start("run", study, f"output={folder}", "backend=slurm", "slurm.jobs=2", env=slowed)
    wait_for(lambda: chunk_files(folder))
    run.kill()
    run.communicate()
    run_study(study, output=folder, backend="slurm")
    assert_frame_equal(table(folder), expected)
    assert len(job_ids(folder)) == 2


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


def test_slurms_refusal_is_passed_on(study, tmp_path):
    with pytest.raises(StudyError, match=r"(?s)Slurm refused.*partition"):
        run_study(
            study, output=tmp_path / "out", backend="slurm", slurm={"options": {"partition": "no"}}
        )


def test_jobs_in_a_hidden_partition_are_seen(study, expected, slowed, tmp_path):
    # Root sees every partition, so squeue is run as an ordinary user.
    (programs := tmp_path / "bin").mkdir()
    (squeue := programs / "squeue").write_text(
        f'#!/bin/sh\nexec setpriv --reuid=65534 {shutil.which("squeue")} "$@"\n'
    )
    squeue.chmod(0o755)
    folder = tmp_path / "out"
    environment = slowed | {"PATH": f"{programs}:{slowed['PATH']}", "SQUEUE_STATES": "failed"}
    overrides = ["backend=slurm", "slurm.jobs=2", "slurm.options.partition=hidden"]
    run = start("run", study, f"output={folder}", *overrides, env=environment)
    wait_for(lambda: chunk_files(folder))
    assert subprocess.check_output([squeue, "--noheader", "--all", "--partition=hidden"])
    assert b"hidden" not in subprocess.check_output([squeue, "--noheader"])
    errors = run.communicate(timeout=180)[1]
    assert run.returncode == 0, errors
    assert_frame_equal(table(folder), expected)
    assert len(job_ids(folder)) == 2


def test_a_requeued_job_does_only_what_is_left(study, expected, slowed, tmp_path):
    folder, pids = tmp_path / "out", tmp_path / "pids"
    run = start("run", study, f"output={folder}", "backend=slurm", "slurm.jobs=1", env=slowed)
    wait_for(lambda: len(chunk_files(folder)) >= 6)
    (job,), (first,) = job_ids(folder), pids_in(pids)
    stored = len(table(folder).query("procedure == 'watched'"))
    subprocess.run(["scontrol", "requeue", job], check=True)
    errors = run.communicate(timeout=300)[1]
    assert run.returncode == 0, errors
    assert_frame_equal(table(folder), expected)
    (second,) = set(pids_in(pids)) - {first}
    assert (pids / str(second)).stat().st_size <= 4 * 150 - stored


def test_arrays_are_split_at_the_clusters_limit(study, expected, tmp_path):
    options = {"requeue": False, "exclusive": False, "comment": None, "time_min": "0:30"}
    slurm = {"jobs": 5, "time": "1-2:30", "options": options}
    folder = run_study(study, output=tmp_path / "out", backend="slurm", slurm=slurm)
    assert_frame_equal(table(folder), expected)
    arrays = sorted(job.partition("_")[0] for job in job_ids(folder))
    assert [arrays.count(array) for array in dict.fromkeys(arrays)] in ([3, 2], [2, 3])
    shown = subprocess.check_output(["scontrol", "show", "job", arrays[0]], text=True)
    assert "TimeLimit=1-02:30:00" in shown
    assert "Requeue=0" in shown


LAUNCHER = ["--multirun", "hydra/launcher=submitit_slurm"]


def test_hydras_submitit_launcher(study, expected, tmp_path):
    home = tmp_path / "out"
    run = start("run", study, f"output={home}", "seed=7,8", *LAUNCHER)
    errors = run.communicate(timeout=300)[1]
    assert run.returncode == 0, errors
    assert_frame_equal(table(home / "seed=7"), expected)
    assert_frame_equal(
        table(home / "seed=8"), table(run_study(study, output=tmp_path / "8", seed=8))
    )


@pytest.mark.parametrize(
    ("override", "cause"),
    [("hydra.launcher.partition=no", "partition"), ("replications=0", "exit code 2")],
)
def test_a_launchers_failure_is_a_message(study, tmp_path, override, cause):
    run = start("run", study, f"output={tmp_path / 'out'}", override, *LAUNCHER)
    errors = run.communicate(timeout=300)[1]
    assert run.returncode == 2
    assert "Traceback" not in errors
    assert cause in errors.partition("simstudy: Hydra's launcher failed")[2]
