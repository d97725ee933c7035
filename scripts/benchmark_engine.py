"""The whole test's speed beside other packages' fits, on one core and the same samples.

python3 scripts/locked.py --group benchmark scripts/benchmark_engine.py [PART ...]

The parts are peers, censored, serial, scaling, variants, bootstrap, start, cold, runner and
accuracy; all by default. If SIMSTUDY_BASELINE names another checkout, `cold` compiles that one too.
"""

import os
import platform
import runpy
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numba
import numpy as np
from peers import PEERS, ROOT, censored_samples, paper_samples
from threadpoolctl import threadpool_limits

import simstudy
from simstudy.gof._basics._types import Floats
from simstudy.populations import series

SEED = 20261226
ours = simstudy.gof_test
by_the_limit = partial(simstudy.gof_test, method="expected")


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def each(function: Callable[[Floats], object], samples: list[Floats]) -> float:
    """Mean seconds a sample. Samples differ, so that no branch is learnt by heart."""
    start = time.perf_counter()
    for x in samples:
        function(x)
    return (time.perf_counter() - start) / len(samples)


def against_peers() -> None:
    rivals = {**PEERS, "plain SciPy": runpy.run_path(str(ROOT / "tests/gof/plain.py"))["pvalue"]}
    for n in (200, 1000):
        samples = paper_samples(n, 20, SEED)
        for function in (ours, *rivals.values()):
            function(samples[0])
        for name, rival in rivals.items():
            # Taking turns lets both feel the same changes in the machine's pace.
            turns = [(each(ours, 5 * samples), each(rival, [x])) for x in samples]
            own, theirs = np.mean(turns, axis=0)
            print(f"n = {n}: ours {own * 1e6:.0f} µs, {name} {theirs:.3f} s: {theirs / own:,.0f}×")


def censored() -> None:
    """The fit of 1,000 units, a third of them right-censored; then its test and B10's interval."""
    samples = censored_samples(1000, 10, SEED)

    def fit_all() -> list[simstudy.gof.MixtureFit]:
        return [simstudy.fit_mixture(x, censored=flags) for x, flags in samples]

    fits = fit_all()
    for name, rival in PEERS.items():
        rival(*censored_samples(100, 1, SEED)[0])
        turns = [(seconds(fit_all) / len(samples), seconds(partial(rival, *s))) for s in samples]
        own, theirs = np.mean(turns, axis=0)
        print(f"censored fit: ours {own * 1e6:.0f} µs, {name} {theirs:.3f} s: {theirs / own:,.0f}×")
    fits[0].quantile_interval(0.1)
    interval = np.mean([seconds(partial(fit.quantile_interval, 0.1)) for fit in fits])
    test = min(seconds(partial(ours, x, censored=flags, rng=0)) for x, flags in samples[:2])
    print(f"censored: B10's interval {interval * 1e3:.1f} ms, the test {test:.2f} s")


def serial() -> None:
    """Ten-minute wind, rounded and with calms, against the fit of as many independent values."""
    year, rng = 52_560, np.random.default_rng(SEED)
    parts = [
        {"distribution": "weibull_min", "c": shape, "scale": scale, "weight": 0.5}
        for shape, scale in ((2, 4), (3.5, 10))
    ]
    test = partial(ours, serial=True, resolution=0.1, truncated_at=0.05)
    one, ten = (
        [series(n, rng, parts, "vector", 0.99, resolution=0.1) for _ in range(3)]
        for n in (year, 10 * year)
    )
    test(one[0])
    PEERS["surpyval"](series(200, rng, parts))
    turns = [(each(test, one), each(PEERS["surpyval"], [series(year, rng, parts)])) for _ in one]
    own, theirs = np.mean(turns, axis=0)
    print(f"serial, a year: ours {own * 1e3:.1f} ms, surpyval {theirs:.2f} s: {theirs / own:,.0f}×")
    times = np.median([each(test, ten) / each(test, one) for _ in range(15)])
    memory = peak_bytes(partial(test, ten[0])) / peak_bytes(partial(test, one[0]))
    print(f"serial, ten years: {times:.1f}× the time of one, and {memory:.1f}× the memory")


def peak_bytes(action: Callable[[], object]) -> int:
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def scaling() -> None:
    for n in (200, 1000, 20_000, 10**5, 10**6, 10**7):
        samples = paper_samples(n, 5 if n > 20_000 else 50, SEED)
        rounds = [
            (each(ours, samples), each(np.exp, samples), each(np.exp, samples[:1] * len(samples)))
            for _ in range(3 if n > 10**5 else 15)
        ]
        own, floor, cached = np.median(rounds, axis=0)
        peak = peak_bytes(partial(ours, samples[1]))
        print(
            f"n = {n:,}: {own * 1e3:.3f} ms, {own / n * 1e9:.0f} ns "
            f"and {peak / n:.0f} bytes a value, {own / floor:.1f} np.exp passes "
            f"({own / cached:.1f} if np.exp repeats one sample)"
        )


def variants() -> None:
    """One fit and its large-sample p-value, which each resample of a bootstrap costs too."""
    for n in (200, 1000, 20_000):
        # Like wind speeds in m/s, with means from 5 to 9.
        samples = [3 * x for x in paper_samples(n, 20, SEED)]
        cases = {"two gammas": (partial(by_the_limit, families=("gamma", "gamma")), samples)}
        for step in (0.01, 0.1, 0.5):
            test = partial(by_the_limit, resolution=step, truncated_at=step / 2)
            cases[f"steps of {step}"] = test, [rounded(x, step) for x in samples]
        for name, case in cases.items():
            each(*case)
            turns = np.array([(each(*case), each(by_the_limit, samples)) for _ in range(15)])
            own, ratio = np.median(turns[:, 0]), np.median(turns[:, 0] / turns[:, 1])
            print(f"n = {n:,}, {name}: {own * 1e6:.0f} µs, {ratio:.1f}× unrounded Weibulls")


def rounded(x: Floats, step: float) -> Floats:
    return np.round(x[x > step / 2] / step) * step


def bootstrap() -> None:
    most = numba.get_num_threads()
    for n, step in ((200, None), (1000, 0.1), (20_000, None)):
        x = 3 * paper_samples(n, 1, SEED)[0]
        options: dict[str, Any] = {"resolution": step, "truncated_at": step / 2} if step else {}
        test = partial(ours, rounded(x, step) if step else x, method="bootstrap", rng=0, **options)
        times = []
        for threads in (1, most) * 3:
            numba.set_num_threads(threads)
            times.append(seconds(test))
        one, many = np.reshape(times, (3, 2)).min(axis=0)
        print(
            f"bootstrap, n = {n:,}, step {step}: {one:.2f} s on one core, "
            f"{many:.2f} s on {most} ({one / many:.2f}×)"
        )


def cold() -> None:
    """A first test with an empty cache."""
    first = "import simstudy; simstudy.gof_test(range(1, 201), method='expected')"
    cases = [("this checkout", ROOT, {}), ("on one core", ROOT, {"NUMBA_NUM_THREADS": "1"})]
    if baseline := os.environ.get("SIMSTUDY_BASELINE"):
        cases.append(("the baseline", Path(baseline), {}))
    for name, checkout, variables in cases:
        with tempfile.TemporaryDirectory() as cache:
            variables |= {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(checkout)}
            with patch.dict(os.environ, variables):
                print(f"cold compile, {name}: {command('-P', '-c', first):.1f} s")


def command(*arguments: str) -> float:
    return seconds(
        partial(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True)
    )


def start_up() -> None:
    first = "import simstudy; simstudy.gof_test(range(1, 201))"
    rounds = [(command("-c", first), command("-c", "import numba, scipy.stats")) for _ in range(7)]
    own, imports = np.median(rounds, axis=0)
    print(
        f"first test {own:.2f} s, import numba, scipy.stats {imports:.2f} s: {own / imports:.2f}×"
    )


def paper_study(workers: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        overrides = [f"n_jobs={workers}", f"output={folder}/paper", "report=false"]
        return command(
            "-c", "from simstudy.cli import main; main()", "run", "study=paper", *overrides
        )


def bare_study(replications: int = 10_000, batch: int = 500) -> float:
    """The study's generator, populations and procedures in a plain loop, with nothing stored."""
    from simstudy.procedures import gof

    def run(n: int, seed: int) -> None:
        for x in paper_samples(n, batch, seed, np.random.Philox):
            shared: dict[object, object] = {}
            gof(x, rng, shared, method="paper")
            gof(x, rng, shared, method="expected")

    rng, batches = np.random.default_rng(SEED), range(5 * replications // batch)
    return sum(seconds(partial(run, n, seed)) for n in (100, 1000, 20_000) for seed in batches)


def runner() -> None:
    # Runs this long feel the machine's other load, which only ever adds time.
    rounds = [(bare_study(), paper_study(1), paper_study(2)) for _ in range(2)]
    bare, one, two = np.min(rounds, axis=0)
    print(f"study=paper: seconds in each round: {np.round(rounds).tolist()}")
    print(f"study=paper: plain loop {bare:.0f} s, one worker {one:.0f} s ({one / bare - 1:+.1%})")
    print(f"study=paper: two workers {two:.0f} s ({one / two:.2f}× one)")


def accuracy() -> None:
    """What the short series of eigenvalues costs, against one that is ten times as long."""
    samples = [x for n in (100, 1000) for x in paper_samples(n, 250, SEED)]
    usual = np.array([by_the_limit(x).pvalue for x in samples])
    with patch("simstudy.gof._pvalue._spectrum._EXPECTED_TERMS", (200, 640)):
        errors = np.abs(usual - [by_the_limit(x).pvalue for x in samples])
    print(f"p-value's error: median {np.median(errors):.1e}, largest {errors.max():.1e}")


PARTS = {
    "peers": against_peers,
    "censored": censored,
    "serial": serial,
    "scaling": scaling,
    "variants": variants,
    "bootstrap": bootstrap,
    "start": start_up,
    "cold": cold,
    "runner": runner,
    "accuracy": accuracy,
}


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"unknown part {min(unknown)}; choose from {', '.join(PARTS)}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    ours(np.arange(1.0, 51))
    with threadpool_limits(1):
        for part in sys.argv[1:] or PARTS:
            PARTS[part]()


if __name__ == "__main__":
    main()
