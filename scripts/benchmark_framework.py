"""Measure the framework's own cost, with a population and a procedure that do next to nothing.

    python scripts/benchmark_framework.py

Each figure is of a whole `simstudy run` process, start-up and writing included. POSIX only.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

# A child's peak memory starts from its parent's, so this script imports nothing heavy.
COMMAND = [sys.executable, "-c", "import sys, simstudy.cli; sys.exit(simstudy.cli.main())"]

TRIVIAL = """
def uniform(n, rng, level):
    return rng.random(n)


def first(sample):
    return {"pvalue": sample[0]}
"""


@dataclass(frozen=True)
class Measurement:
    seconds: float
    seconds_to_first_chunk: float
    peak_megabytes: float


def write_study(home: Path, name: str, cells: int, replications: int) -> Path:
    (home / "trivial.py").write_text(TRIVIAL)
    study = {
        "replications": replications,
        "sample_sizes": [1],
        "populations": {"u": {"_target_": "trivial.uniform", "grid": {"level": [*range(cells)]}}},
        "procedures": {"first": {"_target_": "trivial.first"}},
        "output": str(home / name),
        "report": False,
    }
    path = home / f"{name}.yaml"
    path.write_text(json.dumps(study))
    return path


def measure(*arguments: str, watch: Path | None = None) -> Measurement:
    began, first_chunk = time.perf_counter(), float("nan")
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen([*COMMAND, *arguments], stdout=log, stderr=log)
        while not (ended := os.wait4(process.pid, os.WNOHANG if watch else 0))[0]:
            if watch and any(watch.glob("replicates/*/*.parquet")):
                first_chunk, watch = time.perf_counter() - began, None
            time.sleep(0.01)
        process.returncode = os.waitstatus_to_exitcode(ended[1])
        if process.returncode:
            log.seek(0)
            sys.exit(log.read().decode())
    peak_bytes = ended[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Measurement(time.perf_counter() - began, first_chunk, peak_bytes / 1e6)


def benchmark_rows(home: Path, rows: int) -> None:
    print("One cell, n_jobs=1")
    print(f"{'rows':>12} {'seconds':>9} {'µs a replicate':>15} {'peak MB':>9}")
    runs = []
    for size in (rows // 10, rows):
        run = measure("run", str(write_study(home, f"rows-{size}", 1, size)), "n_jobs=1")
        cost = run.seconds / size * 1e6
        print(f"{size:12,} {run.seconds:9.1f} {cost:15.1f} {run.peak_megabytes:9.0f}", flush=True)
        runs.append(run)
    small, large = runs
    print(
        f"Ten times the rows: {large.seconds / small.seconds:.1f} times the time, "
        f"{large.peak_megabytes / small.peak_megabytes:.2f} times the memory\n"
    )


def benchmark_grid(home: Path, cells: int) -> None:
    study, folder = str(write_study(home, "grid", cells, 100)), home / "grid"
    print(f"A grid of {cells:,} cells with 100 replications, n_jobs=2")
    fresh = measure("run", study, "n_jobs=2", watch=folder)
    print(f"  first chunk stored after     {fresh.seconds_to_first_chunk:5.1f} s")
    print(f"  whole run                    {fresh.seconds:5.1f} s", flush=True)
    for chunk in sorted(folder.glob("replicates/*/*.parquet"))[::100]:
        chunk.unlink()
    print(f"  resume with 1% missing       {measure('run', study, 'n_jobs=2').seconds:5.1f} s")
    print(f"  resume with nothing missing  {measure('run', study, 'n_jobs=2').seconds:5.1f} s")
    print(f"  simstudy status              {measure('status', str(folder)).seconds:5.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=float, default=1e7, help="of the larger of the two runs")
    parser.add_argument("--cells", type=int, default=5000)
    options = parser.parse_args()
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    with tempfile.TemporaryDirectory() as home:
        measure("run", str(write_study(Path(home), "warm-up", 1, 1)), "n_jobs=1")
        benchmark_rows(Path(home), int(options.rows))
        benchmark_grid(Path(home), options.cells)


if __name__ == "__main__":
    main()
