"""The kernel on a grid of points: the paper's matrix Q, and the test for rounded data."""

import math
from dataclasses import dataclass

import numpy as np
from numba import types

from simstudy.gof._basics import Floats, Integers
from simstudy.gof._fitting import Estimate
from simstudy.gof._model import Mixture
from simstudy.gof._numerics import GRIDS, MATRIX, VECTOR, eigenvalues, entry_point, principal_axes
from simstudy.gof._pvalue._spectrum import RANK_TOLERANCE
from simstudy.gof._pvalue._statistics import Quadratic, Statistic
from simstudy.gof._sample import runs

# Rounding intervals are pooled to these probabilities, which crowd towards both tails. All of
# them serve the information, and every fourth the statistic.
_PROBABILITIES = np.sin(np.arange(1, 320) * math.pi / 640) ** 2
_EVERY_FOURTH = slice(3, None, 4)
_EXTREMES = _PROBABILITIES[[0, -1]]
_NEGLIGIBLE = 1e-10
# Up to here it is quicker to work out F at every step than to invert it.
_MOST_STEPS = 10_000
# From this size LAPACK is the quicker.
_SMALL = 100


def paper_grid_eigenvalues(fitted: Estimate, form: Quadratic, size: int) -> Floats:
    """The eigenvalues of Q as printed: weight 1/m on points 1/(m + 1) apart."""
    s = np.arange(1, size + 1) / (size + 1)
    psi = fitted.mixture.cdf_gradient(fitted.mixture.quantile(s))
    return _eigenvalues(s, np.full(size, 1 / size), psi, fitted.observed_information(), form)


@entry_point(VECTOR, VECTOR, VECTOR, MATRIX, MATRIX, types.boolean, need=GRIDS)
def _kernel(
    s: Floats, widths: Floats, roots: Floats, psi: Floats, information: Floats, centred: bool
) -> Floats:
    """The kernel at the rising points `s`, times `roots` on both sides."""
    values, axes = principal_axes(information)
    largest, size = 0.0, s.size
    for a in range(5):
        largest = max(largest, abs(values[a]))
    kernel, along = np.empty((size, size)), np.empty(size)
    for i in range(size):
        for j in range(size):
            kernel[i, j] = (s[i] if i < j else s[j]) - s[i] * s[j]
    for a in range(5):
        if abs(values[a]) > RANK_TOLERANCE * largest:
            for i in range(size):
                along[i] = 0.0
                for b in range(5):
                    along[i] += axes[b, a] * psi[b, i]
            for i in range(size):
                multiple = along[i] / values[a]
                for j in range(size):
                    kernel[i, j] -= multiple * along[j]
    total = mean = 0.0
    for i in range(size):
        total, along[i] = total + widths[i], 0.0
        for j in range(size if centred else 0):
            along[i] += kernel[i, j] * widths[j]
        mean += along[i] * widths[i]
    for i in range(size):
        shift = (mean / total - along[i]) / total
        for j in range(size):
            kernel[i, j] = (kernel[i, j] + shift - along[j] / total) * roots[i] * roots[j]
    return kernel


@entry_point(MATRIX, need=GRIDS)
def _small_eigenvalues(matrix: Floats) -> Floats:
    return eigenvalues(matrix)


def _eigenvalues(
    s: Floats, widths: Floats, psi: Floats, information: Floats, form: Quadratic
) -> Floats:
    roots = np.sqrt(widths * form.weight(s))
    kernel = _kernel(s, widths, roots, np.ascontiguousarray(psi), information, form.centred)
    found = _small_eigenvalues(kernel) if s.size < _SMALL else np.linalg.eigvalsh(kernel)
    return -np.sort(-found).astype(np.float64)


@dataclass(frozen=True, slots=True)
class RoundingEdges:
    """The edges of rounding intervals: the only places where rounded data's EDF is exact."""

    fitted: Estimate
    fine: Floats
    fine_s: Floats
    """F at each."""
    chosen: Integers
    """Those of the fine edges that serve the statistic."""
    s: Floats
    widths: Floats

    @classmethod
    def of(cls, fitted: Estimate) -> "RoundingEdges":
        """Take the distinct edges that have probability on both sides."""
        y = fitted.mixture.axis.lower_edges(_steps_above_quantiles(fitted.mixture))
        edges = runs(y[np.isfinite(y)])[0]
        below, above = fitted.mixture.tails(edges)
        inner = np.minimum(below, above) > _NEGLIGIBLE
        fine, fine_s, fourths = edges[inner], below[inner], y[_EVERY_FOURTH]
        chosen = (fourths.searchsorted(fine, "right") > fourths.searchsorted(fine)).nonzero()[0]
        s = fine_s[chosen]
        ends = np.concatenate(([0.0], s, [1.0]))
        return cls(fitted, fine, fine_s, chosen, s, (ends[2:] - ends[:-2]) / 2)

    def statistic(self, statistic: Statistic) -> float:
        data, form = self.fitted.observations.data, statistic.quadratic
        counted = np.concatenate(([0.0], data.counts.cumsum()))
        deviations = counted[data.y.searchsorted(self.fine[self.chosen])] / data.n - self.s
        if form is None:
            return float(np.abs(deviations).max(initial=0.0))
        if form.centred:
            deviations -= self.widths @ deviations / self.widths.sum()
        return data.n * float((self.widths * form.weight(self.s)) @ deviations**2)

    def eigenvalues(self, form: Quadratic, observed: Floats | None) -> Floats:
        psi = self.fitted.mixture.cdf_gradient(self.fine)
        information = _information(self.fine_s, psi) if observed is None else observed
        return _eigenvalues(self.s, self.widths, psi.take(self.chosen, 1), information, form)


@entry_point(VECTOR, MATRIX, need=GRIDS)
def _information(s: Floats, psi: Floats) -> Floats:
    """Fisher's information in the counts between edges, from F and its gradient at them."""
    information, change = np.zeros((5, 5)), np.empty(5)
    for i in range(s.size + 1):
        mass = (s[i] if i < s.size else 1.0) - (s[i - 1] if i else 0.0)
        for a in range(5):
            change[a] = (psi[a, i] if i < s.size else 0.0) - (psi[a, i - 1] if i else 0.0)
        for a in range(5):
            for b in range(5):
                information[a, b] += change[a] * change[b] / max(mass, _NEGLIGIBLE)
    return information


def _steps_above_quantiles(mixture: Mixture) -> Floats:
    """For each probability, the first step above that quantile; its lower edge is the nearest."""
    axis = mixture.axis
    assert axis.resolution is not None
    low, high = mixture.bracket(_EXTREMES)
    first, last = axis.steps(axis.to_x(np.array((low[0], high[1])))).tolist()
    if not last - first < _MOST_STEPS:
        return axis.steps(axis.to_x(mixture.quantile(_PROBABILITIES)) + axis.resolution / 2)
    steps = np.arange(first - 1, last + 2)
    y = axis.to_y(axis.origin + steps * axis.resolution)
    below = np.where(y > axis.floor, mixture.tails(y)[0], 0.0)
    above: Floats = first - 1 + below.searchsorted(_PROBABILITIES, "right")
    return above
