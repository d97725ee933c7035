"""Stationary series of standard normal scores, with several kinds of memory and with cycles."""

import math
from collections.abc import Callable
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import special

Floats = NDArray[np.float64]

_DAY, _YEAR = 24, 8760
_VOLATILITY_MEMORY = 0.98
_LARGEST_AMPLITUDE = 3


def _gaussian(n: int, rng: Generator, memory: float) -> Floats:
    from scipy.signal import lfilter  # slow to import, and independent samples do without

    shocks = rng.standard_normal(n)
    shocks[1:] *= math.sqrt(1 - memory**2)
    return np.asarray(lfilter([1.0], [1.0, -memory], shocks))


def _vector(n: int, rng: Generator, memory: float) -> Floats:
    """The length of a vector whose two components are Gaussian AR(1), as a wind's speed is."""
    squared = _gaussian(n, rng, memory) ** 2 + _gaussian(n, rng, memory) ** 2
    return np.asarray(-special.ndtri_exp(-squared / 2))


def _volatile(n: int, rng: Generator, memory: float) -> Floats:
    """Gaussian AR(1) with a slowly changing spread, which makes it Student's t on four degrees."""
    spread = np.sqrt(np.mean([_gaussian(n, rng, _VOLATILITY_MEMORY) ** 2 for _ in range(4)], 0))
    t = _gaussian(n, rng, memory) / spread
    sine = t / np.sqrt(4 + t * t)
    return np.asarray(special.ndtri(0.5 + 0.75 * sine - 0.25 * sine**3))


def _lulls(n: int, rng: Generator, memory: float) -> Floats:
    """A Markov chain with Clayton's copula, whose low values last; `memory` is Kendall's τ."""
    theta, exponentials = 2 * memory / (1 - memory), rng.standard_exponential(n)
    # u^−θ is multiplied by a random factor and then grows by 1, which is summed in logarithms.
    factors = np.log(np.expm1(exponentials * theta / (1 + theta)))
    factors[0] = 0.0
    products = factors.cumsum()
    terms = np.concatenate(([theta * exponentials[0]], -products[1:]))
    return np.asarray(special.ndtri_exp(-(products + np.logaddexp.accumulate(terms)) / theta))


def _storms(n: int, rng: Generator, memory: float) -> Floats:
    """Max-autoregression: a sudden rise, and then a steady decay until the next."""
    decay, rises = math.log(memory) * np.arange(n), rng.gumbel(size=n)
    rises[1:] += math.log1p(-memory)
    return np.asarray(special.ndtri_exp(-np.exp(-decay - np.maximum.accumulate(rises - decay))))


def _long(n: int, rng: Generator, memory: float) -> Floats:
    """Fractional Gaussian noise with the Hurst exponent (1 + memory)/2, by circulant embedding."""
    return np.fft.irfft(np.fft.rfft(rng.standard_normal(2 * n)) * _long_filter(n, memory))[:n]


@lru_cache(maxsize=4)
def _long_filter(n: int, memory: float) -> Floats:
    covariances = np.diff(np.abs(np.arange(-1.0, n + 2)) ** (1 + memory), 2) / 2
    spectrum = np.fft.rfft(np.concatenate((covariances, covariances[-2:0:-1]))).real
    return np.sqrt(np.maximum(spectrum, 0.0))


PROCESSES: dict[str, Callable[[int, Generator, float], Floats]] = {
    "gaussian": _gaussian,
    "vector": _vector,
    "volatile": _volatile,
    "lulls": _lulls,
    "storms": _storms,
    "long": _long,
}


def check_dependence(process: Any, memory: Any, daily: Any, yearly: Any, gaps: Any) -> None:
    if not isinstance(process, str) or process not in PROCESSES:
        raise ValueError(f"process must be one of {', '.join(PROCESSES)}, not {process!r}")
    limits = {"memory": (memory, 1), "gaps": (gaps, 1)}
    limits |= {"daily": (daily, _LARGEST_AMPLITUDE), "yearly": (yearly, _LARGEST_AMPLITUDE)}
    for name, (value, limit) in limits.items():
        if isinstance(value, bool) or not (isinstance(value, Real) and 0 <= float(value) < limit):
            raise ValueError(f"{name} must be at least 0 and below {limit}, not {value!r}")


def normal_scores(
    n: int, rng: Generator, process: str, memory: float, daily: float, yearly: float
) -> Floats:
    """With cycles, it is the scores of whole years together that are standard normal."""
    scores = PROCESSES[process](n, rng, memory) if memory else rng.standard_normal(n)
    if not (daily or yearly):
        return scores
    for amplitude, period in ((daily, _DAY), (yearly, _YEAR)):
        scores += amplitude * np.sin(2 * math.pi * (np.arange(n) / period + rng.random()))
    return np.interp(scores, *_pooled_scores(daily, yearly))


@lru_cache(maxsize=64)
def _pooled_scores(daily: float, yearly: float) -> tuple[Floats, Floats]:
    """Sums of a score and the cycles, and their own normal scores."""
    waves = np.sin(2 * math.pi * (np.arange(_DAY) + 0.5) / _DAY)
    sums = np.linspace(-7 - daily - yearly, 0, 700)
    shares = special.ndtr(sums[:, None] - np.add.outer(daily * waves, yearly * waves).ravel())
    scores = special.ndtri(shares.mean(axis=1))
    return np.append(sums, -sums[-2::-1]), np.append(scores, -scores[-2::-1])


def outages(n: int, rng: Generator, share: float) -> NDArray[np.bool_]:
    """About this share of the hours, in runs of a day or so."""
    runs = np.cumsum(rng.random(n) < 1 / _DAY)
    return np.asarray((rng.random(runs[-1] + 1) < share)[runs])
