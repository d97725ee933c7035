"""Small populations and procedures. Tests also copy this file beside a config, as a user's own."""

import itertools
import os
import signal
import sys
import time
import warnings
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_info


def normal(n, rng, mu=0.0, label=None):
    return rng.normal(mu, 1, n)


def mean(sample):
    return {"statistic": sample.mean()}


def noisy(sample, rng, pause=0.0):
    time.sleep(pause)
    return {"first": sample[0], "noise": rng.random()}


def spawning(sample, rng):
    return {"child": rng.spawn(1)[0].random()}


def vandal(sample, levels):
    sample[:] = 0
    return {"level": levels.pop()}


def moody(sample):
    if sample[0] > 1:
        raise ZeroDivisionError("too large")
    if sample[0] < -1:
        warnings.warn("rather small", stacklevel=1)
    return {"first": sample[0]}


def broken(sample):
    sys.exit("out of order")


def fatal(sample, at):
    if sample[0] == at:
        os.kill(os.getpid(), signal.SIGKILL)
    return {"first": sample[0]}


def stuck(sample, at):
    """A sum in C, which looks at no signal and lets no other thread run."""
    return {"first": sum(itertools.count()) if sample[0] == at else sample[0]}


def watched(sample, rng):
    """Slow, and tells the test which processes are at work, only while TOY_PIDS is set."""
    if folder := os.environ.get("TOY_PIDS"):
        with Path(folder, str(os.getpid())).open("a") as calls:
            calls.write(".")
        time.sleep(0.02)
    return noisy(sample, rng)


def threads(sample):
    import numba

    np.linalg.inv(np.eye(2))
    pools = [pool["num_threads"] for pool in threadpool_info()]
    return {"most": max([*pools, numba.get_num_threads()])}


threads.prepare = lambda: __import__("numba")
