"""The maximum likelihood estimate in the engine's own terms, before it is dressed for callers."""

from dataclasses import dataclass, replace

import numpy as np

from simstudy.gof._basics import FEWEST_POINTS, Floats, counted
from simstudy.gof._fitting._life import (
    Profile,
    failures_by_component,
    search_lifetimes,
    weighed_maxima,
)
from simstudy.gof._fitting._newton import RIDGE
from simstudy.gof._fitting._search import Summit, search
from simstudy.gof._model import Mixture, Model, loops_with_intervals
from simstudy.gof._sample import Lifetimes, Observations, as_lifetimes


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
    rivals: tuple[Summit, ...] | None = None
    """The other maxima, where the search keeps them."""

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

    @property
    def lesser_count(self) -> float:
        """How many of the failures the lighter component accounts for."""
        mixture = self.mixture
        if isinstance(self.observations, Lifetimes):
            return float(failures_by_component(self.observations, mixture).min())
        if mixture.axis.truncated_at is None:
            return self.n * min(mixture.weights)
        masses = [w * s for w, s in zip(mixture.weights, mixture.observable_shares, strict=True)]
        return self.n * min(masses) / sum(masses)

    @property
    def shortfall(self) -> str:
        """What life data lack to determine the parameters, if anything."""
        sample, components = self.observations, len(self.mixture.weights)
        if not isinstance(sample, Lifetimes):
            return ""
        if components == 2 and (failures := sample.data.failures) < FEWEST_POINTS:
            return f"they hold only {counted(int(failures), 'failure')}"
        if (ages := sample.ages_seen) < 3 * components - 1:
            return f"the units were seen at only {ages} ages, for {3 * components - 1} parameters"
        return "other parameters fit them just as well" if self.ending == RIDGE else ""

    def plausible(self) -> list[tuple[float, Mixture]]:
        """The fit and the other maxima that could be the truth, each after its weight."""
        mixture, data = self.mixture, self.observations.data
        best = Summit(mixture.theta, self.slopes, self.loglik, self.ending)
        maxima, weights = weighed_maxima(data, mixture.model, best, self.rivals or ())
        mixtures = [replace(mixture, theta=maximum.theta) for maximum in maxima]
        return list(zip(weights.tolist(), mixtures, strict=True))

    def profile(self) -> Profile:
        sample, rivals = as_lifetimes(self.observations), self.rivals
        if rivals is None:
            found = search_lifetimes(sample, self.mixture.model)
            rivals = (Summit(*found[:4]), *found.rivals)
        # What a second component adds to a few failures is chance, and must narrow no interval.
        loglik = self.single_loglik if sample.data.failures < FEWEST_POINTS else self.loglik
        return Profile(sample, self.mixture, loglik, rivals)

    def observed_information(self) -> Floats:
        """The paper's −H/n."""
        return hessian(self.slopes) / -self.n


def hessian(slopes: Floats) -> Floats:
    """The whole matrix, from the lower triangle that a pass of the likelihood fills."""
    lower = slopes[:5]
    return lower + lower.T - np.diag(lower.diagonal())


def estimate(observations: Observations, model: Model) -> Estimate:
    data = observations.data
    if isinstance(observations, Lifetimes):
        best = search_lifetimes(observations, model)
        return Estimate(observations, Mixture(model, observations.axis, best.theta), *best[1:])
    intervals = data.lower.size or data.others.size
    found = search(*data, loops_with_intervals(model) if intervals else model.loops)
    return Estimate(observations, Mixture(model, observations.axis, found[0]), *found[1:])
