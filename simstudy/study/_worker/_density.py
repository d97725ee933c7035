"""A picture of a population, taken during the run so that reports need none of users' code."""

import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from simstudy.study._design import Population, plain
from simstudy.study._worker._calls import Sampler

Curve = tuple[list[float], list[float]]

_ENOUGH_VALUES = 20_000
_MOST_SAMPLES = 200
_MOST_SECONDS = 0.2


def density_of(
    function: Callable[..., Any], population: Population, sampler: Sampler
) -> Curve | None:
    """The function's own `density`, else a histogram; None unless samples are rows of numbers."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            own = getattr(function, "density", None)
            x, y = own(**plain(population.parameters)) if own else _histogram(sampler)
            points = np.array([x, y], dtype=float)
            return _rounded(points[:, np.isfinite(points).all(axis=0)])
        except (Exception, SystemExit):
            # A picture is optional, and a failing population is reported by its rows.
            return None


def _rounded(points: Any) -> Curve | None:
    x, y = ([float(f"{value:.8g}") for value in row] for row in points.tolist())
    return (x, y) if x else None


def _histogram(sampler: Sampler) -> tuple[Any, Any]:
    deadline = time.perf_counter() + _MOST_SECONDS
    samples = [np.array(sampler.data(0), dtype=float)]
    if samples[0].ndim != 1:
        return [], []
    for replicate in range(1, min(_MOST_SAMPLES, _ENOUGH_VALUES // len(samples[0]))):
        if time.perf_counter() > deadline:
            break
        samples.append(np.array(sampler.data(replicate), dtype=float))
    values = np.concatenate(samples)
    values = values[np.isfinite(values)]
    low, high = np.quantile(values, [0.002, 0.998])
    bins = min(int(2 * len(values) ** (1 / 3)), 100)  # Rice's rule
    counts, edges = np.histogram(values, bins=bins, range=(low, high))
    return (edges[:-1] + edges[1:]) / 2, counts / len(values) / np.diff(edges)
