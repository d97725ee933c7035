"""Whether p-values are uniform: the Anderson–Darling test, and the ECDF with its band.

With warp-speed p-values the ECDF errs by the difference between the ECDFs of the observed and
of the resampled statistics. The covariance of that difference is estimated from each replicate's
pair of ranks, which allows for any dependence within the pair.
"""

from dataclasses import replace
from functools import cache

import numpy as np
from numpy.polynomial.legendre import legvander

from simstudy import gof
from simstudy.analysis._measures._montecarlo import Floats
from simstudy.analysis._measures._pvalues import PValues

GRID = np.arange(1, 100) / 100
_SEED = 0
_COMPONENTS = 20
_BAND_DRAWS = 4000
# With fewer pairs than this their dependence cannot be estimated, and is taken to be none.
_FEWEST_PAIRS = 30


def smoothed(p: PValues) -> Floats:
    """Spread each discrete p-value over the step below it: exactly uniform if the test is exact."""
    if not p.steps.any():
        return p.values
    jitter = np.random.default_rng(_SEED).random(p.values.size)
    return p.values - jitter * np.minimum(p.steps, p.values)


def uniformity(p: PValues) -> gof.UniformityResult:
    result = gof.uniformity_test(smoothed(p))
    if not p.observed.size:
        return result
    return replace(result, pvalue=_warp_speed_tail(result.statistic, p))


def _warp_speed_tail(statistic: float, p: PValues) -> float:
    """A² is Σ Zₖ²/(k(k+1)), with Zₖ the standardised mean of the k-th Legendre polynomial."""
    k = np.arange(1, _COMPONENTS + 1)
    share = p.observed.size / p.values.size
    covariance = (1 + share) * np.eye(_COMPONENTS)
    if p.observed.size >= _FEWEST_PAIRS:
        observed, resampled = (legvander(2 * u - 1, _COMPONENTS)[:, 1:] for u in _paired_ranks(p))
        apart = (observed - resampled) * np.sqrt(2 * k + 1)
        covariance = (1 - share) * np.eye(_COMPONENTS) + apart.T @ apart / p.values.size
    scale = 1 / np.sqrt(k * (k + 1))
    weights = np.linalg.eigvalsh(covariance * np.outer(scale, scale))
    # The later components vary so little that their mean stands for them.
    beyond = statistic - float(np.diag(covariance)[-5:].mean()) / (_COMPONENTS + 1)
    if beyond <= 0 or weights[-1] < 1e-12:
        return 1.0
    return float(gof.weighted_chi2_sf(beyond, weights[weights > 1e-12]))


def _paired_ranks(p: PValues) -> tuple[Floats, Floats]:
    """Each statistic's rank from the top among its own kind, on (0, 1); ties fall at random."""
    rng = np.random.default_rng(_SEED + 1)

    def ranks(statistics: Floats) -> Floats:
        order = np.lexsort((rng.random(statistics.size), -statistics))
        return (np.argsort(order) + 0.5) / statistics.size

    return ranks(p.observed), ranks(p.resampled)


def ecdf_deviation(p: PValues) -> Floats:
    """The ECDF minus the uniform distribution function, on GRID."""
    return np.searchsorted(np.sort(smoothed(p)), GRID, "right") / p.values.size - GRID


def ecdf_band(p: PValues) -> tuple[Floats, Floats]:
    """Limits within which the whole of `ecdf_deviation` stays 95% of the time, if uniform."""
    count = p.values.size
    share = p.observed.size / count
    if p.observed.size >= _FEWEST_PAIRS:
        covariance = (1 - share) * _bridge() + share * _covariance_of_difference(*_paired_ranks(p))
        multiple = _simultaneous_multiple(covariance)
    else:
        covariance, multiple = (1 + share) * _bridge(), _bridge_multiple()
    half = multiple * np.sqrt(np.maximum(np.diag(covariance), 0) / count)
    # Counts near either end are skewed (Cornish–Fisher), and all of them are whole numbers.
    skew = (multiple**2 - 1) * (1 - 2 * GRID) / (6 * count) * (1 + 2 * share)
    lower, upper = np.minimum(skew - half, -0.5 / count), np.maximum(skew + half, 0.5 / count)
    return np.maximum(lower, -GRID), np.minimum(upper, 1 - GRID)


def _bridge() -> Floats:
    return np.asarray(np.minimum.outer(GRID, GRID) - np.outer(GRID, GRID))


def _covariance_of_difference(u: Floats, v: Floats) -> Floats:
    """Of 1{u ≤ t} − 1{v ≤ t} over the pairs, for t on GRID."""
    edges = np.concatenate([[0], GRID, [1]])
    joint = np.histogram2d(u, v, (edges, edges))[0].cumsum(0).cumsum(1) / u.size
    margin, both = joint[:-1, -1], joint[:-1, :-1]
    return np.asarray(2 * np.minimum.outer(margin, margin) - both - both.T)


@cache
def _bridge_multiple() -> float:
    return _simultaneous_multiple(_bridge())


def _simultaneous_multiple(covariance: Floats) -> float:
    """The 95% point of the largest standardised deviation of a Gaussian process."""
    values, vectors = np.linalg.eigh(covariance)
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    paths = _normal_draws() @ root / np.sqrt(np.maximum(np.diag(covariance), 1e-9))
    return float(np.quantile(np.abs(paths).max(axis=1), 0.95))


@cache
def _normal_draws() -> Floats:
    return np.random.default_rng(_SEED).standard_normal((_BAND_DRAWS, GRID.size))
