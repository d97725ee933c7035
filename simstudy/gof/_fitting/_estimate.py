"""The maximum likelihood estimate in the engine's own terms, before it is dressed for callers."""

import math
from dataclasses import dataclass

import numpy as np

from simstudy.gof._basics import Floats
from simstudy.gof._fitting._search import search
from simstudy.gof._model import Mixture, Model, loops_with_intervals
from simstudy.gof._sample import Observations


@dataclass(frozen=True, slots=True, eq=False)
class Estimate:
    observations: Observations
    mixture: Mixture
    slopes: Floats
    loglik: float
    """Of y, like the other log-likelihoods here."""
    ending: int
    single_theta: Floats
    """The first family's fit alone."""
    single_loglik: float
    """The best that one component does alone."""
    highest_loglik: float
    """The best seen anywhere, regular or not."""

    @property
    def n(self) -> int:
        return int(self.observations.data.n)

    @property
    def likelihood_ratio(self) -> float:
        """Twice what the second component adds to the log-likelihood."""
        return 2 * max(self.loglik - self.single_loglik, 0.0)

    @property
    def passed_over(self) -> float:
        """Twice what an irregular maximum would have added to the log-likelihood, if anything."""
        return 2 * max(self.highest_loglik - self.loglik, 0.0)

    def observed_information(self) -> Floats:
        """The paper's −H/n."""
        return hessian(self.slopes) / -self.n


def hessian(slopes: Floats) -> Floats:
    """The whole matrix, from the lower triangle that a pass of the likelihood fills."""
    lower = slopes[:5]
    return lower + lower.T - np.diag(lower.diagonal())


def estimate(observations: Observations, model: Model) -> Estimate:
    data = observations.data
    intervals = data.lower.size or data.floor > -math.inf
    found = search(*data, loops_with_intervals(model) if intervals else model.loops)
    return Estimate(observations, Mixture(model, observations.axis, found[0]), *found[1:])
