"""What a fit to a dependent series is worth: its effective size, standard errors and intervals."""

import math
from dataclasses import dataclass

import numpy as np

from simstudy.gof._basics import Floats, expit
from simstudy.gof._fitting import Estimate
from simstudy.gof._model import Mixture
from simstudy.gof._pvalue import fine_grid
from simstudy.gof._sample import Selection
from simstudy.gof._serial._swings import swings

# The parameters follow the slowest part of the weather, so a short series has fewer cosines to
# spare for them than for the test: one for so many effective values.
_WORTH_OF_A_COSINE = 6
_FEWEST_COSINES = 8
_NEGLIGIBLE = 1e-10
# Of singular values, whose squares are the information's.
_RANK_TOLERANCE = 3e-6
_TAIL = 0.02


@dataclass(frozen=True, slots=True, eq=False)
class Memory:
    """The empirical process of a fitted series on a grid, and its slow swings in time."""

    fitted: Estimate
    y: Floats
    s: Floats
    """F at each y."""
    psi: Floats
    """Its gradient."""
    process: Floats
    """√n·(Fₙ − F), and under it a row for each cosine."""

    @classmethod
    def of(cls, fitted: Estimate, selection: Selection) -> "Memory | None":
        """None unless the selection is serial.

        Gaps and calms are closed up: what is left is as good a series as the whole.
        """
        if not selection.serial:
            return None
        mixture, (y, s) = fitted.mixture, fine_grid(fitted)
        process = swings(selection.values, mixture.axis.to_x(y), s)
        return cls(fitted, y, s, mixture.cdf_gradient(y), process)

    @property
    def widths(self) -> Floats:
        ends = np.concatenate(([0.0], self.s, [1.0]))
        return np.asarray((ends[2:] - ends[:-2]) / 2)

    @property
    def slow(self) -> Floats:
        """The swings that are slow enough to show the error of the estimates."""
        pilot = self._worth(self.process[1 : _FEWEST_COSINES + 1])
        return self.process[1 : max(int(pilot / _WORTH_OF_A_COSINE), _FEWEST_COSINES) + 1]

    @property
    def effective_n(self) -> float:
        """So many independent values would give as good an empirical distribution function."""
        return self._worth(self.slow)

    def _worth(self, rows: Floats) -> float:
        widths = self.widths
        independent = float(widths @ (self.s * (1 - self.s)))
        found = float(np.mean(rows**2 @ widths))
        return self.fitted.n * (independent / found if found > independent else 1.0)

    def spells(self) -> tuple[float, float]:
        """How many values come together in the lower tail, and in the upper."""
        seen = self.s + self.process[0] / math.sqrt(self.fitted.n)
        places = np.minimum(seen.searchsorted((_TAIL, 1 - _TAIL)), seen.size - 1)
        variances = np.maximum(seen[places] * (1 - seen[places]), _TAIL / 2)
        low, high = np.maximum(np.mean(self.process[1:, places] ** 2, axis=0) / variances, 1.0)
        return float(low), float(high)

    def score_swings(self) -> Floats:
        """Draws of the log-likelihood's gradient, a column each: the filling of the sandwich."""
        scores = _by_cell(self.psi) / self._masses(self.s)
        return scores @ _by_cell(self.slow).T * math.sqrt(self.fitted.n)

    def quantile(self, q: float, confidence: float) -> tuple[float, float]:
        """The ends in y."""
        mixture = self.fitted.mixture
        shares = expit(np.array(self.share(mixture.quantile(np.array([q])).item(), confidence)))
        lower, upper = mixture.quantile(np.clip(shares, 2.0**-53, 1 - 2.0**-53)).tolist()
        return lower, upper

    def share(self, y: float, confidence: float) -> tuple[float, float]:
        """The ends for the logit of F(y).

        Unlike a parameter, F stays well determined where the components overlap.
        """
        from scipy.special import stdtrit  # slow to import, and independent values do without

        mixture, slow, roots = self.fitted.mixture, self.slow, np.sqrt(self._masses(self.s))
        moves = np.linalg.lstsq(
            (_by_cell(self.psi) / roots).T, (_by_cell(slow) / roots).T, rcond=_RANK_TOLERANCE
        )[0]
        place = np.array([y])
        error = math.sqrt(np.mean((mixture.cdf_gradient(place).T @ moves) ** 2) / self.fitted.n)
        below, above = (max(tail.item(), 1e-300) for tail in mixture.tails(place))
        margin = float(stdtrit(len(slow), (1 + confidence) / 2)) * error / (below * above)
        return math.log(below / above) - margin, math.log(below / above) + margin

    def ratio_inflation(self, single: Mixture) -> float:
        """How much the dependence inflates the likelihood ratio against this one component."""
        masses = self._masses(single.tails(self.y)[0])
        roots = np.sqrt(masses)
        gain = np.log(self._masses(self.s) / masses) * roots
        # What the one component's own parameters could follow is no part of the ratio.
        own = np.column_stack((roots, (_by_cell(single.cdf_gradient(self.y)[:2]) / roots).T))
        gain = (gain - own @ np.linalg.lstsq(own, gain, rcond=None)[0]) / roots
        seen = self._masses(self.s + self.process[0] / math.sqrt(self.fitted.n))
        independent = float(seen @ gain**2 - (seen @ gain) ** 2)
        found = float(np.mean((_by_cell(self.process[1:]) @ gain) ** 2))
        return found / independent if min(found, independent) > 0 else 1.0

    @staticmethod
    def _masses(s: Floats) -> Floats:
        return np.maximum(np.diff(s, prepend=0.0, append=1.0), _NEGLIGIBLE)


def beyond(directions: Floats, rows: Floats) -> Floats:
    """What is left of each row once any mix of the directions has been taken from it."""
    _, sizes, axes = np.linalg.svd(directions, full_matrices=False)
    axes = axes[sizes > _RANK_TOLERANCE * sizes.max(initial=0.0)]
    return np.asarray(rows - rows @ axes.T @ axes)


def _by_cell(rows: Floats) -> Floats:
    """From values at the edges, which vanish at both ends, to their changes between them."""
    return np.diff(rows, prepend=0.0, append=0.0)
