"""Likelihood-ratio intervals for a quantile, and for the share that fails by an age.

Both ask how far the log-likelihood must fall for F(y) to equal q. That is imposed by many imagined
units, inspected at y, of which the share q had failed: the fit's own climb then does the rest.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from statistics import NormalDist

import numpy as np

from simstudy.gof._basics import Floats, divergence, expit, logit
from simstudy.gof._fitting._life._climbs import climbs
from simstudy.gof._fitting._life._search import soon_after
from simstudy.gof._fitting._newton import ON_BOUND, Goal
from simstudy.gof._fitting._regularity import LOG_RATIO
from simstudy.gof._fitting._search import Summit
from simstudy.gof._model import NEVER, Mixture, loops_with_intervals
from simstudy.gof._sample import Lifetimes

# The imagined units say this many times as much about F(y) as the failures possibly can.
_STIFFNESS = 8.0
_TOLERANCE = 0.02
_MOST_TRIALS = 30
_LEAST_SHARE = 1e-12
# In standard deviations of the wider component: an end that lies farther off is infinite.
_FARTHEST = 60.0


class Profile:
    def __init__(
        self, sample: Lifetimes, mixture: Mixture, loglik: float, rivals: Sequence[Summit]
    ) -> None:
        self._sample, self._mixture, self._loglik, self._rivals = sample, mixture, loglik, rivals
        theta, self._loops = mixture.theta, loops_with_intervals(mixture.model)
        # A fit that has earned a wider ratio of shapes keeps it, with room to move.
        gap = abs(theta[1] - theta[3])
        ratio = gap + 2 if gap > LOG_RATIO + 0.01 else LOG_RATIO
        self._goal = Goal(gain=1e-3, gain_per_value=0.0, passes=100, log_ratio=ratio, flat=1e-4)
        self._sd = math.exp(-min(theta[1 : 2 * len(self._loops) : 2]))

    def quantile(self, q: float, confidence: float) -> tuple[float, float]:
        """The ends in y; one that the data do not bound is infinite."""
        z = self._limit(confidence)
        margin = z / math.sqrt(self._sample.data.n * q * (1 - q))
        shares = expit(logit(q) + np.clip((-margin, 0.0, margin), -2, 2))
        low, centre, high = self._mixture.quantile(shares).tolist()
        end = partial(self._end, lambda y: (y, q), z=z, limit=_FARTHEST * self._sd)
        if centre == math.inf:
            return end(self._sample.end + self._sd, -self._sd / 2), centre
        return end(centre, max(low - centre, -self._sd)), end(centre, min(high - centre, self._sd))

    def share(self, y: float, confidence: float) -> tuple[float, float]:
        """The ends for the logit of F(y)."""
        z, most = self._limit(confidence), -math.log(_LEAST_SHARE)
        below, above = np.maximum(self._mixture.tails(np.array([y])), _LEAST_SHARE).ravel()
        centre = math.log(below / above)
        step = min(z / math.sqrt(self._sample.data.n * below * above), 2)
        end = partial(self._end, lambda odds: (y, float(expit(odds))), centre, z=z)
        return end(-step, limit=most + centre), end(step, limit=most - centre)

    def _limit(self, confidence: float) -> float:
        """For the root of the deviance. A mixture's is widened as Student's t widens a normal."""
        excess = 5 / max(self._sample.data.failures, 10) if len(self._loops) == 2 else 0.0
        return NormalDist().inv_cdf((1 + confidence) / 2) * math.sqrt(1 + excess)

    def _end(
        self,
        place: Callable[[float], tuple[float, float]],
        centre: float,
        step: float,
        z: float,
        limit: float,
    ) -> float:
        """Go from `centre` until the root of the deviance is z, by secants within a bracket."""
        starts = self._starts(z)
        inside, root_inside, outside, root_outside = 0.0, 0.0, math.inf, math.inf
        distance = abs(step)
        for _ in range(_MOST_TRIALS):
            distance = min(distance, limit)
            y, q = place(centre + math.copysign(distance, step))
            root, reached = self._root_deviance(y, q, starts, z)
            if abs(root - z) < _TOLERANCE:
                return centre + math.copysign(distance * z / root, step)
            if root > z:
                outside, root_outside = distance, root
            elif distance >= limit:
                return math.copysign(math.inf, step)
            else:
                inside, root_inside = distance, root
            # A maximum that is lost far outside may matter again further in.
            starts = reached if root < z + 1 else starts
            if outside == math.inf:
                in_proportion = distance < 4 * abs(step) and 3 * root > 1.02 * z
                distance *= 1.02 * z / root if in_proportion else 3.0
            elif outside - inside < 1e-3 * outside:
                break
            else:
                part = (z - root_inside) / (root_outside - root_inside)
                distance = inside + min(max(part, 0.1), 0.9) * (outside - inside)
        return centre + math.copysign(outside, step)

    def _starts(self, z: float) -> Floats:
        """The fit, and each other regular maximum that is high enough to widen the interval."""
        floor = self._loglik - z * z / 2 - 1
        others = [r.theta for r in self._rivals if r.loglik > floor and r.ending != ON_BOUND]
        starts = [self._mixture.theta, *others]
        for theta in [theta for theta in starts if NEVER in theta][:1]:
            starts += list(soon_after(theta, self._sample.end))
        return np.array(starts)

    def _root_deviance(self, y: float, q: float, starts: Floats, z: float) -> tuple[float, Floats]:
        """Also return the maxima with F(y) = q that are worth following."""
        data, axis = self._sample.data, self._sample.axis
        if y <= axis.floor:
            return z + 10, starts
        units = _STIFFNESS * data.failures / (q * (1 - q))
        imagined = [(y, units * q, axis.floor, y), (y, units * (1 - q), y, math.inf)]
        if axis.floor > -math.inf:
            imagined.append((axis.floor, -units, axis.floor, math.inf))
        others = np.concatenate((data.others, np.array(imagined).T), axis=1)
        summits = climbs(
            data._replace(others=np.ascontiguousarray(others)), self._loops, starts, self._goal
        )
        best = summits[0]
        # The imagined units give way a little. To first order, that hides as much as it costs them.
        below, above = Mixture(self._mixture.model, axis, best.theta).tails(np.array([y]))
        cost = units * divergence(q, below, above).item()
        loglik = best.loglik - units * (q * math.log(q) + (1 - q) * math.log1p(-q)) - cost
        kept = [summit.theta for summit in summits if summit.loglik > best.loglik - z * z]
        return min(math.sqrt(2 * max(self._loglik - loglik, 0.0)), z + 10), np.array(kept or starts)
