"""Ask Slurm's own commands about one study's jobs, and about the cluster's limits."""

import getpass
import os
import re
import subprocess
import time
from collections.abc import Callable
from contextlib import suppress

from simstudy.study._errors import StudyError, describe

_DEFAULT_ARRAY_SIZE = 1001


class Queue:
    def __init__(self, job_name: str, clusters: str | None) -> None:
        self._clusters = [f"--clusters={clusters}"] if clusters else []
        self._own = [*self._clusters, f"--name={job_name}", f"--user={getpass.getuser()}"]

    def wait(self, report: Callable[[int], None], silence_allowed: float) -> None:
        """Until no job is left. submitit's own watcher needs accounting, which some sites lack."""
        began = answered = time.monotonic()
        while True:
            try:
                # Without --all, jobs in hidden partitions would seem to have ended.
                listing = _ask("squeue", "--all", "--noheader", "--array", "-o%i", *self._own)
            except subprocess.CalledProcessError as error:
                if time.monotonic() - answered >= silence_allowed:
                    cause = error.stderr.strip() or describe(error)
                    raise StudyError(f"squeue does not answer: {cause}") from error
            else:
                answered = time.monotonic()
                if not (jobs := len(re.findall(r"(?m)^\s*\d", listing))):
                    return
                report(jobs)
            time.sleep(min(1 + (time.monotonic() - began) / 20, 30))

    def cancel(self) -> None:
        with suppress(OSError, subprocess.CalledProcessError):
            _ask("scancel", *self._own)

    def largest_array(self) -> int:
        """1 where arrays are turned off."""
        limits = []
        with suppress(OSError, subprocess.CalledProcessError):
            config = _ask("scontrol", *self._clusters, "show", "config")
            limits = re.findall(r"(?:MaxArraySize|max_array_tasks)\s*=\s*(\d+)", config)
        return max(min(map(int, limits), default=_DEFAULT_ARRAY_SIZE), 1)


def _ask(*command: str) -> str:
    # Such variables, often set in a profile, filter the jobs that a command sees.
    plain = {k: v for k, v in os.environ.items() if not k.startswith(("SQUEUE_", "SCANCEL_"))}
    return subprocess.run(command, capture_output=True, text=True, check=True, env=plain).stdout
