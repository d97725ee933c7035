"""The same rows from real Dask schedulers as from a local run."""

import subprocess
import sys

import psutil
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


@slow
def test_dask_with_a_killed_worker(study, expected, scheduler, tmp_path):
    folder = tmp_path / "out"
    run = start("run", study, f"output={folder}", "backend=dask", f"dask.address={scheduler}")
    wait_for(lambda: pids_in(tmp_path / "pids") and chunk_files(folder))
    psutil.Process(pids_in(tmp_path / "pids")[0]).parent().kill()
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


@slow
def test_a_script_needs_no_main_guard(study, expected, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        f"import simstudy\nsimstudy.run_study({str(study)!r}, output='out', backend='dask')"
    )
    subprocess.run([sys.executable, script], cwd=tmp_path, check=True, timeout=180)
    assert_frame_equal(table(tmp_path / "out"), expected)


@slow
@pytest.mark.filterwarnings("ignore:a worker died")
def test_a_crash_or_a_hang_costs_no_dask_worker(scheduler, tmp_path):
    from distributed import Client

    cell = {"populations": {"a": entry("mine.normal")}, "sample_sizes": [3], "replications": 4}
    study = write_study(tmp_path / "project", procedures={"p": entry("mine.noisy")}, **cell)
    first = table(run_study(study, output=tmp_path / "plain"))["first"]
    with Client(scheduler, set_as_default=False) as client:
        client.wait_for_workers(2)
        workers = client.nthreads()
        for name, extra, status in [("fatal", {}, "crashed"), ("stuck", {"timeout": 3}, "timeout")]:
            procedures = {"p": entry(f"mine.{name}", at=first[1], **extra)}
            options = {"backend": "dask", "dask": {"address": scheduler}, "procedures": procedures}
            rows = table(run_study(study, output=tmp_path / name, **options))
            assert rows["status"].tolist() == ["ok", status, "ok", "ok"]
        assert client.nthreads() == workers


@slow
@needs_slurm
def test_an_adaptive_cluster_starts_from_nothing_and_grows(study, expected, tmp_path):
    from dask_jobqueue import SLURMCluster

    (pids := tmp_path / "pids").mkdir()
    with SLURMCluster(
        cores=1,
        memory="1GB",
        job_directives_skip=["--mem"],
        job_script_prologue=[f"export TOY_PIDS={pids}"],
        worker_extra_args=["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"],
        log_directory=str(tmp_path / "logs"),
        scheduler_options={
            "host": "127.0.0.1",
            "dashboard": False,
            "dashboard_address": "127.0.0.1:0",
        },
    ) as cluster:
        cluster.adapt(minimum=0, maximum=2)
        options = {"backend": "dask", "dask": {"address": cluster.scheduler_address}}
        rows = table(run_study(study, output=tmp_path / "out", replications=500, **options))
    assert len(pids_in(pids)) >= 2
    assert_frame_equal(rows[rows["replicate"] < 150].reset_index(drop=True), expected)


@slow
def test_dask_over_tls(study, expected, tmp_path):
    from distributed import LocalCluster, Security

    key, cert = str(tmp_path / "key.pem"), str(tmp_path / "cert.pem")
    make = "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test".split()  # noqa: SIM905
    subprocess.run([*make, "-keyout", key, "-out", cert], check=True, capture_output=True)
    roles = ("client", "scheduler", "worker")
    files = {f"tls_{role}_{k}": v for role in roles for k, v in [("key", key), ("cert", cert)]}
    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        protocol="tls",
        security=Security(tls_ca_file=cert, **files),
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
    ) as cluster:
        dask = {"address": cluster.scheduler_address}
        with pytest.raises(StudyError, match=r"check dask\.tls_ca_file"):
            run_study(study, output=tmp_path / "out", backend="dask", dask=dask)
        dask |= {"tls_ca_file": cert, "tls_cert": cert, "tls_key": key}
        folder = run_study(study, output=tmp_path / "out", backend="dask", dask=dask)
    assert_frame_equal(table(folder), expected)
