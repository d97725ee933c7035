"""A mixture at given parameters: its probabilities, scores, quantiles and draws, all in y."""

import math
from dataclasses import dataclass

import numpy as np

from simstudy.gof._basics import Floats, Integers
from simstudy.gof._model._families import BLOCK, ROWS, Model, distribution, log_density
from simstudy.gof._model._intervals import SHARPNESS_STEP
from simstudy.gof._numerics import LOOPS, VECTOR, entry_point, exp, inlined, use_widest_vectors
from simstudy.gof._sample import Axis

_TINY = float(np.finfo(float).tiny)


@inlined
def _weight(loops: Integers, theta: Floats, k: int) -> float:
    return 1 / (1 + exp(theta[4] if k else -theta[4])) if len(loops) == 2 else 1.0


@entry_point(LOOPS, VECTOR, VECTOR)
def tails(loops: Integers, theta: Floats, y: Floats) -> tuple[Floats, Floats]:
    """P(Y ≤ y) and P(Y > y), before any truncation."""
    use_widest_vectors()
    both, out = np.empty((2, y.size)), np.empty((ROWS, BLOCK))
    below, above = both[0], both[1]
    for start in range(0, y.size, BLOCK):
        block = slice(start, start + BLOCK)
        lower, upper = below[block], above[block]
        for k in range(len(loops)):
            distribution(loops, k, y[block], theta[2 * k], theta[2 * k + 1], out)
            weight = _weight(loops, theta, k)
            for i in range(lower.size):
                lower[i] = weight * out[0, i] + (lower[i] if k else 0.0)
                upper[i] = weight * out[1, i] + (upper[i] if k else 0.0)
    return below, above


@entry_point(LOOPS, VECTOR, VECTOR)
def densities_and_scores(loops: Integers, theta: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Each component's weighted density, and the five derivatives of the log of their sum."""
    densities, scores = np.zeros((2, y.size)), np.zeros((5, y.size))
    out = np.empty((ROWS, BLOCK))
    for start in range(0, y.size, BLOCK):
        for k in range(len(loops)):
            log_density(loops, k, y[start : start + BLOCK], theta[2 * k], theta[2 * k + 1], out)
            weight = _weight(loops, theta, k)
            for i in range(min(BLOCK, y.size - start)):
                densities[k, start + i] = weight * exp(out[0, i]) if out[0, i] > -650 else 0.0
                scores[2 * k, start + i], scores[2 * k + 1, start + i] = out[1, i], out[2, i]
    if len(loops) == 2:
        weight = _weight(loops, theta, 0)
        for i in range(y.size):
            total = max(densities[0, i] + densities[1, i], _TINY)
            for row in range(4):
                scores[row, i] *= densities[row // 2, i] / total
            scores[4, i] = densities[0, i] / total - weight
    return densities, scores


@entry_point(LOOPS, VECTOR, VECTOR, VECTOR, VECTOR)
def _bisect(loops: Integers, theta: Floats, q: Floats, low: Floats, high: Floats) -> Floats:
    """Narrow each bracket onto P(Y > y) = q. Newton's method would stall between far components."""
    middle = np.empty(q.size)
    for _ in range(44):
        for i in range(q.size):
            middle[i] = (low[i] + high[i]) / 2
        _, above = tails(loops, theta, middle)
        for i in range(q.size):
            low[i], high[i] = (middle[i], high[i]) if above[i] > q[i] else (low[i], middle[i])
    return middle


@dataclass(frozen=True, slots=True, eq=False)
class Mixture:
    """The distribution of y, conditional on its being above the axis's floor."""

    model: Model
    axis: Axis
    theta: Floats

    @property
    def weights(self) -> tuple[float, ...]:
        if len(self.model.families) == 1:
            return (1.0,)
        logit = self.theta.item(4)
        return 1 / (1 + math.exp(-logit)), 1 / (1 + math.exp(logit))

    def observable_shares(self) -> list[float]:
        """The share of each component that lies above the floor."""
        loops = self.model.loops
        if self.axis.truncated_at is None:
            return [1.0] * len(loops)
        floor = np.array([self.axis.floor])
        above = (tails(loops[k : k + 1], self.theta[2 * k :], floor)[1] for k in range(len(loops)))
        return [max(float(share[0]), 1e-290) for share in above]

    def observable_share(self) -> float:
        return sum(w * s for w, s in zip(self.weights, self.observable_shares(), strict=True))

    def tails(self, y: Floats) -> tuple[Floats, Floats]:
        below, above = tails(self.model.loops, self.theta, y)
        if self.axis.truncated_at is None:
            return below, above
        above = np.minimum(above / self.observable_share(), 1.0)
        return 1 - above, above

    def component_densities(self, y: Floats) -> Floats:
        densities, _ = densities_and_scores(self.model.loops, self.theta, y)
        return densities[: len(self.weights)] * (y >= self.axis.floor) / self.observable_share()

    def component_quantile(self, k: int, q: Floats) -> Floats:
        """The y that a share q of component k exceeds, before any truncation."""
        return self.model.families[k].upper_quantile(q, self.theta[2 * k], self.theta[2 * k + 1])

    def quantile(self, s: Floats) -> Floats:
        q = (1 - s) * self.observable_share()
        # The components' own quantiles always bracket the mixture's.
        ends = np.array([self.component_quantile(k, q) for k in range(len(self.weights))])
        return _bisect(self.model.loops, self.theta, q, ends.min(axis=0), ends.max(axis=0))

    def cdf_gradient(self, y: Floats) -> Floats:
        """∂F/∂θ at each y, which is the paper's Ψ: one row for each parameter."""
        if self.axis.truncated_at is None:
            return self._untruncated_gradient(y)
        gradient = self._untruncated_gradient(np.append(y, self.axis.floor))
        return (gradient[:, :-1] - gradient[:, -1:] * self.tails(y)[1]) / self.observable_share()

    def _untruncated_gradient(self, y: Floats) -> Floats:
        loops, theta = self.model.loops, self.theta
        densities, _ = densities_and_scores(loops, theta, y)
        gradient = np.zeros((5, y.size))
        for k in range(len(loops)):
            gradient[2 * k] = -densities[k] * math.exp(-theta[2 * k + 1])
        for row in (1, 3, 4) if len(loops) == 2 else (1,):
            shift = SHARPNESS_STEP * np.eye(5)[row]
            up, down = tails(loops, theta + shift, y), tails(loops, theta - shift, y)
            change = np.where(up[0] < 0.5, up[0] - down[0], down[1] - up[1])
            gradient[row] = change / (2 * SHARPNESS_STEP)
        return gradient

    def draw(self, n: int, rng: np.random.Generator) -> Floats:
        """Draw n values of y, in no useful order."""
        shares = self.observable_shares()
        first = rng.binomial(n, min(self.weights[0] * shares[0] / self.observable_share(), 1.0))
        # Half a step keeps the uniforms off 0, where quantiles are infinite.
        q = np.minimum(rng.random(n) + 2.0**-54, 1 - 2.0**-53)
        parts = (q[:first], q[first:])
        return np.concatenate(
            [self.component_quantile(k, parts[k] * s) for k, s in enumerate(shares)]
        )
