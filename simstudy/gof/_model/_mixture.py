"""A mixture at given parameters: its probabilities, scores, quantiles and draws, all in y."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from simstudy.gof._basics import Floats, Integers
from simstudy.gof._model._families import BLOCK, ROWS, Model, distribution, log_density
from simstudy.gof._model._intervals import SHARPNESS_STEP
from simstudy.gof._numerics import (
    GRIDS,
    LOOPS,
    VECTOR,
    entry_point,
    exp,
    inlined,
    use_widest_vectors,
)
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


@entry_point(LOOPS, VECTOR, VECTOR, need=GRIDS)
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


@entry_point(LOOPS, VECTOR, VECTOR, VECTOR, VECTOR, need=GRIDS)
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


@entry_point(LOOPS, VECTOR, VECTOR, need=GRIDS)
def _gradient(loops: Integers, theta: Floats, y: Floats) -> Floats:
    """∂F/∂θ before any truncation; by central differences, except in the locations."""
    densities, _ = densities_and_scores(loops, theta, y)
    gradient, shifted = np.zeros((5, y.size)), theta.copy()
    for row in range(5 if len(loops) == 2 else 2):
        if row == 0 or row == 2:
            sd = exp(-theta[row + 1])
            for i in range(y.size):
                gradient[row, i] = -densities[row // 2, i] * sd
            continue
        shifted[row] = theta[row] + SHARPNESS_STEP
        up, up_above = tails(loops, shifted, y)
        shifted[row] = theta[row] - SHARPNESS_STEP
        down, down_above = tails(loops, shifted, y)
        shifted[row] = theta[row]
        for i in range(y.size):
            change = up[i] - down[i] if up[i] < 0.5 else down_above[i] - up_above[i]
            gradient[row, i] = change / (2 * SHARPNESS_STEP)
    return gradient


class Lots(NamedTuple):
    """All that is random in a sample: how many the first component gets, and a uniform each."""

    first: int
    uniforms: Floats


@dataclass(frozen=True, slots=True, eq=False)
class Mixture:
    """The distribution of y, conditional on its being above the axis's floor."""

    model: Model
    axis: Axis
    theta: Floats
    observable_shares: list[float] = field(init=False)
    """The share of each component that lies above the floor."""

    @property
    def weights(self) -> tuple[float, ...]:
        if len(self.model.families) == 1:
            return (1.0,)
        logit = self.theta.item(4)
        return 1 / (1 + math.exp(-logit)), 1 / (1 + math.exp(logit))

    def __post_init__(self) -> None:
        loops, shares = self.model.loops, [1.0] * len(self.model.families)
        if self.axis.truncated_at is not None:
            floor = np.array([self.axis.floor])
            for k in range(len(loops)):
                _, above = tails(loops[k : k + 1], self.theta[2 * k :], floor)
                shares[k] = max(above.item(), 1e-290)
        object.__setattr__(self, "observable_shares", shares)

    @property
    def observable_share(self) -> float:
        return sum(w * s for w, s in zip(self.weights, self.observable_shares, strict=True))

    def tails(self, y: Floats) -> tuple[Floats, Floats]:
        below, above = tails(self.model.loops, self.theta, y)
        if self.axis.truncated_at is None:
            return below, above
        above = np.minimum(above / self.observable_share, 1.0)
        return 1 - above, above

    def component_densities(self, y: Floats) -> Floats:
        densities, _ = densities_and_scores(self.model.loops, self.theta, y)
        return densities[: len(self.weights)] * (y >= self.axis.floor) / self.observable_share

    def component_quantile(self, k: int, q: Floats) -> Floats:
        """The y that a share q of component k exceeds, before any truncation."""
        return self.model.families[k].upper_quantile(q, self.theta[2 * k], self.theta[2 * k + 1])

    def bracket(self, s: Floats) -> tuple[Floats, Floats]:
        """Bounds on the s-quantiles: the components' own always lie on either side."""
        q = (1 - s) * self.observable_share
        ends = [self.component_quantile(k, q) for k in range(len(self.model.families))]
        return np.minimum(ends[0], ends[-1]), np.maximum(ends[0], ends[-1])

    def quantile(self, s: Floats) -> Floats:
        q = (1 - s) * self.observable_share
        return _bisect(self.model.loops, self.theta, q, *self.bracket(s))

    def cdf_gradient(self, y: Floats) -> Floats:
        """∂F/∂θ at each y, which is the paper's Ψ: one row for each parameter."""
        if self.axis.truncated_at is None:
            return _gradient(self.model.loops, self.theta, y)
        gradient = _gradient(self.model.loops, self.theta, np.concatenate((y, [self.axis.floor])))
        return (gradient[:, :-1] - gradient[:, -1:] * self.tails(y)[1]) / self.observable_share

    def draw_lots(self, n: int, rng: np.random.Generator) -> Lots:
        share = self.weights[0] * self.observable_shares[0] / self.observable_share
        return Lots(rng.binomial(n, min(share, 1.0)), rng.random(n))

    def values(self, lots: Lots) -> Floats:
        """The values of y that these lots stand for, in no useful order."""
        # Half a step keeps the uniforms off 0, where quantiles are infinite.
        q = np.minimum(lots.uniforms + 2.0**-54, 1 - 2.0**-53)
        parts = (q[: lots.first], q[lots.first :])
        return np.concatenate(
            [self.component_quantile(k, parts[k] * s) for k, s in enumerate(self.observable_shares)]
        )
