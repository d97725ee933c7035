"""How many cores this process may use, which on a cluster is rarely all that the machine has."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

# Schedulers' counts, each with the variable that shows a job of theirs. Many sites enforce none.
_GRANTS = (
    ("SLURM_CPUS_PER_TASK", "SLURM_JOB_ID"),
    ("SLURM_CPUS_ON_NODE", "SLURM_JOB_ID"),
    ("NCPUS", "PBS_JOBID"),
    ("NSLOTS", "SGE_ROOT"),
    ("LSB_DJOB_NUMPROC", "LSB_JOBID"),
    ("LOKY_MAX_CPU_COUNT", "LOKY_MAX_CPU_COUNT"),
)


def granted_cores(root: Path = Path("/")) -> int:
    """The least of the machine's cores, the affinity mask, cgroup quotas and a job's grant."""
    limits = [os.cpu_count() or 1, *_quotas(root)]
    if hasattr(os, "sched_getaffinity"):
        limits.append(len(os.sched_getaffinity(0)))
    for count, job in _GRANTS:
        if job in os.environ and os.environ.get(count, "").isdecimal():
            limits.append(int(os.environ[count]))
    return max(min(limits), 1)


def _quotas(root: Path) -> Iterator[int]:
    """Those of this process's cgroup and of each above it, in either version of cgroups."""
    groups = [("", "/"), ("cpu", "/")]
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                groups.append((controllers, path))
    for controllers, path in groups:
        own = PurePosixPath(path.lstrip("/"))
        files = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
        for group in (own, *own.parents):
            folder = root / "sys/fs/cgroup" / controllers / group
            with suppress(OSError, ValueError):  # no such file, or "max"
                text = " ".join((folder / name).read_text() for name in files)
                quota, period = map(int, text.split())
                if quota > 0 and period > 0:
                    yield math.ceil(quota / period)
