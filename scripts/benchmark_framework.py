"""Measure the framework's own cost, with a population and a procedure that do next to nothing.

    python scripts/benchmark_framework.py [--against COMMIT]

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
from itertools import product
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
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


def measure(*arguments: str, watch: Path | None = None, source: Path = ROOT) -> Measurement:
    began, first_chunk = time.perf_counter(), float("nan")
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen([*COMMAND, *arguments], stdout=log, stderr=log, cwd=source)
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


def benchmark_against(home: Path, rows: int, commit: str) -> None:
    """The two take turns, and each is charged only for what the further rows add."""
    (other := home / "other").mkdir()
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", other], input=archive.stdout, check=True)
    best: dict[tuple[Path, int], float] = {}
    for turn, size, source in product(range(5), (1, rows), (ROOT, other)):
        study = write_study(home, f"turn-{turn}-{size}-{source == ROOT}", 1, size)
        seconds = measure("run", str(study), "n_jobs=1", source=source).seconds
        best[source, size] = min(best.get((source, size), seconds), seconds)
    now, then = ((best[each, rows] - best[each, 1]) / rows * 1e6 for each in (ROOT, other))
    print(f"A replicate: {now:.2f} µs, and {then:.2f} at {commit}: {now / then:.2f} times\n")


def benchmark_grid(home: Path, cells: int) -> dict[str, Measurement]:
    study, folder = str(write_study(home, f"grid-{cells}", cells, 100)), home / f"grid-{cells}"
    found = {"the whole run": measure("run", study, "n_jobs=2", watch=folder)}
    for chunk in sorted(folder.glob("replicates/*/*.parquet"))[::100]:
        chunk.unlink()
    found["resume with 1% missing"] = measure("run", study, "n_jobs=2")
    found["simstudy status"] = measure("status", str(folder))
    found["simstudy report"] = measure("report", str(folder))
    print(f"A grid of {cells:,} cells with 100 replications, n_jobs=2")
    print(
        f"  {'first chunk stored after':26}{found['the whole run'].seconds_to_first_chunk:6.1f} s"
    )
    for name, each in found.items():
        print(f"  {name:26}{each.seconds:6.1f} s {each.peak_megabytes:6.0f} MB", flush=True)
    return found


def benchmark_grids(home: Path, cells: int) -> None:
    small, large = benchmark_grid(home, cells // 10), benchmark_grid(home, cells)
    print("Ten times the cells")
    for name in small:
        seconds = large[name].seconds / small[name].seconds
        memory = large[name].peak_megabytes / small[name].peak_megabytes
        print(f"  {name:26}{seconds:6.1f} times the time, {memory:.1f} times the memory")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=float, default=1e7, help="of the larger of the two runs")
    parser.add_argument("--cells", type=int, default=50_000, help="of the larger grid")
    parser.add_argument("--against", metavar="COMMIT", help="compare a replicate's cost with it")
    options = parser.parse_args()
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    with tempfile.TemporaryDirectory() as home:
        measure("run", str(write_study(Path(home), "warm-up", 1, 1)), "n_jobs=1")
        benchmark_rows(Path(home), int(options.rows))
        if options.against:
            benchmark_against(Path(home), int(options.rows) // 10, options.against)
        benchmark_grids(Path(home), options.cells)


if __name__ == "__main__":
    main()
