"""The Anderson–Darling test that p-values are uniform."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from simstudy.gof._basics import Floats, SampleError, as_vector

# The closest that a float comes to 1, and so what an exact 0 or 1 is taken to mean.
_EDGE = 2.0**-53
# Below this tail the fitted finite-sample correction is all fitting error; its ratio is kept.
_LAST_CORRECTED = 1e-3


@dataclass(frozen=True, slots=True)
class UniformityResult:
    """A², its p-value, and how many p-values were moved off exactly 0 or 1 to keep A² finite."""

    statistic: float
    pvalue: float
    n: int
    clipped: int


def uniformity_test(pvalues: ArrayLike) -> UniformityResult:
    """Test that `pvalues` are independent draws from U(0, 1), by Anderson–Darling."""
    p = as_vector(pvalues, "pvalues")
    n = p.size
    if n == 0:
        raise SampleError("pvalues is empty")
    if outside := np.count_nonzero(~((p >= 0) & (p <= 1))):
        raise SampleError(f"{outside:,} of {n:,} p-values are NaN or outside [0, 1]; remove these")
    clipped = int(np.count_nonzero((p == 0) | (p == 1)))
    p = np.sort(np.where(p == 0, _EDGE, np.minimum(p, 1 - _EDGE)))
    odd = np.arange(1, 2 * n, 2)
    statistic = float(-n - np.mean(odd * (np.log(p) + np.log1p(-p[::-1]))))
    return UniformityResult(statistic, anderson_darling_sf(statistic, n), n, clipped)


def anderson_darling_sf(statistic: float, n: int) -> float:
    """P(A² > statistic) for n points from a fully specified distribution."""
    limit = _limiting_sf(statistic)
    anchor = max(limit, _LAST_CORRECTED)
    return min(max(limit * (1 - _finite_sample_error(1 - anchor, n) / anchor), 0.0), 1.0)


def _limiting_sf(statistic: float) -> float:
    """Smirnov's alternating series, which keeps its relative accuracy in the tail."""
    if statistic < 0.025:
        return 1.0
    nodes, weights = _smirnov_terms()
    # Later intervals add less than e⁻⁴⁰ of the first.
    needed = np.searchsorted(nodes[:, 0], nodes[0, -1] + 80 / statistic)
    with np.errstate(under="ignore"):
        return min(float(np.vdot(np.exp(-statistic / 2 * nodes[:needed]), weights[:needed])), 1.0)


@cache
def _smirnov_terms() -> tuple[Floats, Floats]:
    """Nodes and signed weights, with a row for each interval of the series."""
    j = np.arange(1, 80, 2)[:, None]
    start, half_width = j * (j + 1), j + 1
    # Chebyshev nodes absorb the inverse square roots at both ends of each interval.
    angles = (np.arange(128) + 0.5) * math.pi / 128
    u = start + half_width * (1 - np.cos(angles))
    determinant = np.abs(np.cos(math.pi / 2 * np.sqrt(1 + 4 * u))) / (math.pi * u)
    signs = (-1) ** (j // 2)
    return u, signs * half_width * np.sin(angles) / u / np.sqrt(determinant) / angles.size


def _finite_sample_error(cdf: float, n: int) -> float:
    """Exact minus limiting distribution function, as fitted by Marsaglia and Marsaglia (2004)."""
    if cdf > 0.8:
        upper = [-130.2137, 745.2337, -1705.091, 1950.646, -1116.360, 255.7844]
        return float(polyval(cdf, upper)) / n
    knee = 0.01265 + 0.1757 / n
    if cdf < knee:
        t = cdf / knee
        size = 0.0037 / n**3 + 0.00078 / n**2 + 0.00006 / n
        return math.sqrt(t) * (1 - t) * (49 * t - 102) * size
    middle = [-0.00022633, 6.54034, -14.6538, 14.458, -8.259, 1.91864]
    return float(polyval((cdf - knee) / (0.8 - knee), middle)) * (0.04213 / n + 0.01365 / n**2)
