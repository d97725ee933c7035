"""The kernel on a grid of points: the paper's matrix Q, and the test for rounded data."""

import math
from dataclasses import dataclass

import numpy as np

from simstudy.gof._basics import Floats
from simstudy.gof._fitting import Estimate
from simstudy.gof._model import Mixture
from simstudy.gof._pvalue._spectrum import RANK_TOLERANCE
from simstudy.gof._pvalue._statistics import Quadratic, Statistic

# Rounding intervals are pooled to these probabilities, which crowd towards both tails. All of
# them serve the information, and every fourth the statistic.
_PROBABILITIES = np.sin(np.arange(1, 320) * math.pi / 640) ** 2
_EVERY_FOURTH = slice(3, None, 4)
_NEGLIGIBLE = 1e-10


def paper_grid_eigenvalues(fitted: Estimate, form: Quadratic, size: int) -> Floats:
    """The eigenvalues of Q as printed: weight 1/m on points 1/(m + 1) apart."""
    s = np.arange(1, size + 1) / (size + 1)
    psi = fitted.mixture.cdf_gradient(fitted.mixture.quantile(s))
    return _eigenvalues(s, np.full(size, 1 / size), psi, fitted.observed_information(), form)


def _eigenvalues(
    s: Floats, widths: Floats, psi: Floats, information: Floats, form: Quadratic
) -> Floats:
    inverse = np.linalg.pinv(information, rtol=RANK_TOLERANCE, hermitian=True)
    kernel = np.minimum.outer(s, s) - np.outer(s, s) - psi.T @ inverse @ psi
    if form.centred:
        kernel -= widths @ kernel / widths.sum()
        kernel -= (kernel @ widths / widths.sum())[:, None]
    root = np.sqrt(widths * form.weight(s))
    return np.linalg.eigvalsh(kernel * np.outer(root, root))[::-1].astype(np.float64)


@dataclass(frozen=True, slots=True)
class RoundingEdges:
    """The edges of rounding intervals: the only places where rounded data's EDF is exact."""

    fitted: Estimate
    fine: Floats
    y: Floats
    s: Floats
    widths: Floats

    @classmethod
    def of(cls, fitted: Estimate) -> "RoundingEdges":
        mixture, axis = fitted.mixture, fitted.mixture.axis
        assert axis.resolution is not None
        x = axis.to_x(mixture.quantile(_PROBABILITIES))
        steps = axis.steps(x + axis.resolution / 2)
        fine, _ = _inner_edges(mixture, steps)
        y, s = _inner_edges(mixture, steps[_EVERY_FOURTH])
        masses = np.diff(s, prepend=0.0, append=1.0)
        return cls(fitted, fine, y, s, (masses[:-1] + masses[1:]) / 2)

    def statistic(self, statistic: Statistic) -> float:
        data, form = self.fitted.observations.data, statistic.quadratic
        counted = np.append(0.0, np.cumsum(data.counts))
        deviations = counted[np.searchsorted(data.y, self.y)] / data.n - self.s
        if form is None:
            return float(np.abs(deviations).max(initial=0.0))
        if form.centred:
            deviations -= self.widths @ deviations / self.widths.sum()
        return data.n * float(np.sum(self.widths * form.weight(self.s) * deviations**2))

    def eigenvalues(self, form: Quadratic, observed: Floats | None) -> Floats:
        information = self._information() if observed is None else observed
        psi = self.fitted.mixture.cdf_gradient(self.y)
        return _eigenvalues(self.s, self.widths, psi, information, form)

    def _information(self) -> Floats:
        """Fisher's information in the counts of the intervals."""
        mixture = self.fitted.mixture
        masses = np.diff(mixture.tails(self.fine)[0], prepend=0.0, append=1.0)
        changes = np.diff(mixture.cdf_gradient(self.fine), prepend=0.0, append=0.0)
        information: Floats = changes / np.maximum(masses, _NEGLIGIBLE) @ changes.T
        return information


def _inner_edges(mixture: Mixture, steps: Floats) -> tuple[Floats, Floats]:
    """The distinct edges that have probability on both sides, and F at each."""
    y = np.unique(mixture.axis.lower_edges(steps))
    y = y[np.isfinite(y)]
    below, above = mixture.tails(y)
    inner = np.minimum(below, above) > _NEGLIGIBLE
    return y[inner], below[inner]
