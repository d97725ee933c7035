import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import yaml

from simstudy._launch._job import run_job
from simstudy.study import open_results
from tests.study import toys

COMMAND = [sys.executable, "-c", "import sys, simstudy.cli; sys.exit(simstudy.cli.main())"]


def entry(function, **parameters):
    return {"_target_": function, **parameters}


def config(**changes):
    return {
        "seed": 7,
        "replications": 20,
        "sample_sizes": [3, 5],
        "populations": {"a": entry(toys.normal), "b": entry(toys.normal, mu=2)},
        "procedures": {"mean": entry(toys.mean), "noisy": entry(toys.noisy)},
        "n_jobs": 1,
        "report": False,
    } | changes


def run(folder, **changes):
    """Run a config that is already composed; Hydra would take most of the tests' time."""
    run_job(config(output=folder, **changes), [])
    return table(folder)


def table(folder):
    """The rows as someone without this package reads them, in the order of the files."""
    frame = pd.read_parquet(f"{folder}/replicates")
    assert not frame.duplicated(["population", "n", "replicate", "procedure"]).any()
    return frame[sorted(frame.columns)]


def chunk_files(folder):
    return {path: path.stat().st_mtime_ns for path in sorted(folder.glob("replicates/*/*"))}


def write_study(folder, **changes):
    """A user's project: a config, and the functions in a file beside it."""
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(toys.__file__, folder / "mine.py")
    own = {
        "populations": {"a": entry("mine.normal"), "b": entry("mine.normal", mu=2)},
        "procedures": {"moody": entry("mine.moody"), "watched": entry("mine.watched")},
    }
    path = folder / "own.yaml"
    path.write_text(yaml.safe_dump(config(**own | changes), sort_keys=False))
    return path


def start(*arguments, **options):
    return subprocess.Popen(
        [*COMMAND, *map(str, arguments)], stderr=subprocess.PIPE, text=True, **options
    )


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


def missing(folder):
    return sum(tally.missing for tally in open_results(folder).tallies())


def pids_in(folder):
    return sorted(int(path.name) for path in Path(folder).iterdir())


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
