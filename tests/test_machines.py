"""Machines that the tests cannot run on, simulated from their documented behaviour."""

import errno
import os
import signal
import sys
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from packaging.requirements import Requirement

from simstudy._cores import granted_cores
from simstudy._launch._hydra_main import _stop_cleanly_on_signals
from simstudy._shell import _for_cmd, command
from simstudy.study import StudyWarning
from tests.study.helpers import run


@pytest.fixture
def large_machine(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(48)), raising=False)
    monkeypatch.setattr(os, "environ", {})


@pytest.mark.usefixtures("large_machine")
@pytest.mark.parametrize(
    ("own", "files", "cores"),
    [
        ("0::/", {}, 48),
        ("0::/", {"cpu.max": "max 100000"}, 48),
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "400000 100000"}, 4),
        ("0::/unseen", {"cpu.max": "50000 100000"}, 1),
        (
            "4:cpu,cpuacct:/job\n3:memory:/job",
            {"cpu,cpuacct/job/cpu.cfs_quota_us": "600", "cpu,cpuacct/job/cpu.cfs_period_us": "100"},
            6,
        ),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, 48),
    ],
)
def test_cores_under_cgroups(tmp_path, own, files, cores):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": own}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert granted_cores(tmp_path) == cores


@pytest.mark.usefixtures("large_machine")
@pytest.mark.parametrize(
    ("variables", "cores"),
    [
        ({"SLURM_JOB_ID": "1", "SLURM_CPUS_ON_NODE": "8"}, 8),
        ({"SLURM_JOB_ID": "1", "SLURM_CPUS_ON_NODE": "8", "SLURM_CPUS_PER_TASK": "2"}, 2),
        ({"PBS_JOBID": "1.head", "NCPUS": "12"}, 12),
        ({"NCPUS": "12"}, 48),
        ({"LOKY_MAX_CPU_COUNT": "5"}, 5),
    ],
)
def test_cores_that_a_scheduler_grants(tmp_path, variables, cores):
    os.environ.update(variables)
    assert granted_cores(tmp_path) == cores


def as_windows_reads(line):
    """cmd's pass over the line, and then the C runtime's, which splits it into arguments."""
    passed, quoted, characters = "", False, iter(line)
    for each in characters:
        quoted ^= each == '"'
        assert each != "%"
        assert quoted or each not in "&|<>(),; "
        passed += next(characters) if each == "^" and not quoted else each
    word, quoted, rest = "", False, passed
    while rest:
        slashes = len(rest) - len(rest.lstrip("\\"))
        if rest[slashes:].startswith('"'):
            word += "\\" * (slashes // 2)
            doubled = quoted and not slashes % 2 and rest[slashes:].startswith('""')
            word += '"' * (slashes % 2 or doubled)
            quoted ^= not (slashes % 2 or doubled)
            rest = rest[slashes + 1 + doubled :]
        else:
            assert quoted or rest[0] != " "
            word, rest = word + rest[0], rest[1:]
    return word


@given(st.text('ab \\"%&^(),=', max_size=8))
def test_quoting_for_cmd(text):
    assert as_windows_reads(_for_cmd(text)) == text


def test_commands_suit_the_system(monkeypatch):
    words = ["simstudy", r"C:\my runs", "--population=g(a=1, b=2)"]
    assert command(words) == r"simstudy 'C:\my runs' '--population=g(a=1, b=2)'"
    monkeypatch.setattr(sys, "platform", "win32")
    assert command(words) == r'simstudy "C:\my runs" "--population=g(a=1, b=2)"'


def test_intel_macs_get_a_numba_that_has_wheels():
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
    numba = [each for each in map(Requirement, project["dependencies"]) if each.name == "numba"]

    def allows(version, machine):
        mac = {"sys_platform": "darwin", "platform_machine": machine}
        return all(version in r.specifier for r in numba if not r.marker or r.marker.evaluate(mac))

    assert allows("0.62.1", "x86_64")
    assert not allows("0.63", "x86_64")
    assert allows("0.68", "arm64")


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS])
def test_a_disk_without_locks(tmp_path, monkeypatch, number):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    expected = run(tmp_path / "locked")
    monkeypatch.setattr("fcntl.flock", refuse)
    with pytest.warns(StudyWarning, match="has no file locks"):
        run(tmp_path / "out", shard="0/2")
    with pytest.warns(StudyWarning, match="has no file locks"):
        assert run(tmp_path / "out", shard="1/2").equals(expected)


def test_a_launchers_pre_emption_is_no_replicates_failure():
    before = {number: signal.getsignal(number) for number in signal.valid_signals()}
    try:
        signal.signal(signal.SIGUSR2, lambda *_: sys.exit(-1))
        _stop_cleanly_on_signals()
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGUSR2)
    finally:
        for number, handler in before.items():
            if callable(signal.getsignal(number)):
                signal.signal(number, handler)
