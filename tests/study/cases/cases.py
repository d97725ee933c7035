"""Functions for the studies beside this file."""

import time

import numpy as np
from scipy import stats

TRIM = {"share": 0.0}


def normal(n, rng, mean=0.0):
    return rng.normal(mean, 1, n)


def two_slopes(n, rng):
    x = rng.normal(size=(n, 2))
    return x, x @ [0.5, 0.6] + rng.normal(size=n)


def least_squares(sample):
    b = np.linalg.lstsq(*sample, rcond=None)[0]
    return {"weight_1": b[0], "weight_2": b[1]}


def centre(sample):
    return stats.trim_mean(sample, TRIM["share"])


def through_helper(sample):
    return {"mean": centre(sample)}


def interval_90(sample):
    mean, margin = sample.mean(), stats.t.ppf(0.95, len(sample) - 1) * stats.sem(sample)
    return {"mean": mean, "mean_lower": mean - margin, "mean_upper": mean + margin}


def t_test(sample):
    return stats.ttest_1samp(sample, 0)


def timed(sample):
    start = time.perf_counter()
    return {"median": np.median(sample), "seconds": time.perf_counter() - start}


def echo(n, rng, value):
    return value


def as_given(sample):
    return {"value": sample}
