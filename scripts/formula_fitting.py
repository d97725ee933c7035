"""Learning a network of the calibrated p-value from simulated nulls, by Adam.

The likelihood alone gives p-values that are uniform only on average over populations. So the loss
is mostly each population's own departure from uniformity, as Anderson–Darling would measure it.
"""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray
from scipy import special

from simstudy.gof._numerics import exp, use_widest_vectors
from simstudy.gof._pvalue._calibrated._formula import NORMALS

Singles = NDArray[np.float32]

GROUPS_IN_A_BATCH = 12
LEGENDRE_TERMS = 6
FREE_FACTOR = 6.0
# Beside the polynomials, exp(−p/level) watches the levels at which people test.
TAIL_LEVELS, TAIL_WEIGHTS = (0.05, 0.012), (0.1, 0.04)


class Examples(NamedTuple):
    """Each array has a row for each group of samples from one population at one n."""

    inputs: Singles
    strengths: Singles
    probits: Singles
    """Of the `expected` p-value, or of the far tail's start if it lies beyond."""
    beyond: Singles
    """The p-value's share of that start, or 1."""
    usable: Singles
    """0 in the place of a failed replicate, and otherwise 1."""
    importance: Singles
    """How often the group is drawn, relative to the others."""


class Stage(NamedTuple):
    steps: int
    rate: float
    uniformity: float
    likelihood: float
    restraint: float = 0.0
    """The cost of raising a p-value more than `FREE_FACTOR` times, which gives power away."""


@numba.njit(fastmath=True, error_model="numpy")  # type: ignore[untyped-decorator]
def _normals(outputs: Any, strengths: Any, probits: Any) -> Any:
    """For each normal: its weight, the standardised probit, 1/spread, and φ and Φ there."""
    use_widest_vectors()
    parts = np.empty((NORMALS, 5, probits.size))
    for k in range(NORMALS):
        weight, t, precision = parts[k, 0], parts[k, 1], parts[k, 2]
        density, below = parts[k, 3], parts[k, 4]
        for i in range(probits.size):
            weight[i] = exp(outputs[k, i])
        for i in range(probits.size):
            precision[i] = exp(-strengths[i] * outputs[2 * NORMALS + k, i])
        for i in range(probits.size):
            t[i] = (probits[i] - strengths[i] * outputs[NORMALS + k, i]) * precision[i]
        for i in range(probits.size):
            density[i] = exp(-t[i] * t[i] / 2) / math.sqrt(2 * math.pi)
            # Hastings's approximation, good to 1e-7.
            r = 1 / (1 + 0.2316419 * abs(t[i]))
            series = 1.781477937 + r * (-1.821255978 + r * 1.330274429)
            tail = density[i] * r * (0.319381530 + r * (-0.356563782 + r * series))
            below[i] = tail if t[i] < 0 else 1 - tail
    return parts


def _departure_slopes(p: Any, usable: Any) -> Any:
    """The slope in each p-value of its group's Σ weight·(mean of a test function)².

    Leaving a value out of the mean that multiplies its own slope makes the square unbiased.
    """
    count, slopes = usable.sum(axis=1, keepdims=True), np.zeros_like(p)

    def add(values: Any, derivatives: Any, weight: float) -> None:
        values = values * usable
        others = (values.sum(axis=1, keepdims=True) - values) / (count - 1)
        slopes[:] += 2 * weight * others * derivatives

    t = 2 * p - 1
    earlier, legendre, derivative = np.ones_like(p), t, np.full_like(p, 2)
    for j in range(1, LEGENDRE_TERMS + 1):
        add(legendre, derivative, (2 * j + 1) / (j * (j + 1)))
        derivative = t * derivative + 2 * (j + 1) * legendre
        earlier, legendre = legendre, ((2 * j + 1) * t * legendre - j * earlier) / (j + 1)
    for level, weight in zip(TAIL_LEVELS, TAIL_WEIGHTS, strict=True):
        near = np.exp(-p / level)
        add(near - level, -near / level, weight / (level / 2 - level**2))
    return slopes


def _output_slopes(outputs: Singles, batch: Examples, stage: Stage) -> Singles:
    strengths = batch.strengths.ravel()
    parts = _normals(outputs, strengths, batch.probits.ravel()).astype(np.float32)
    weight, t, precision, density, below = parts.transpose(1, 0, 2)
    weight = weight / weight.sum(axis=0)
    p, share = (weight * below).sum(axis=0), weight * density * precision + 1e-30
    share *= stage.likelihood / share.sum(axis=0)
    departure = _departure_slopes(p.reshape(batch.beyond.shape) * batch.beyond, batch.usable)
    by_p = stage.uniformity * (departure * batch.beyond).ravel()
    raised = p > FREE_FACTOR * special.ndtr(batch.probits.ravel())
    by_p[raised] += stage.restraint / p[raised]
    pull = by_p * weight * density
    by_weight = weight * (by_p * (below - p) + stage.likelihood) - share
    by_mean = -(pull + share * t) * precision * strengths
    by_spread = (share * (1 - t * t) - pull * t) * strengths
    share_of_batch = batch.usable.ravel() / p.size
    slopes: Singles = np.concatenate([by_weight, by_mean, by_spread]) * share_of_batch
    return slopes


def _gradients(layers: list[Singles], batch: Examples, stage: Stage) -> list[Singles]:
    """A layer's last row is its offsets."""
    values = [batch.inputs.reshape(batch.usable.size, -1).T]
    for layer in layers:
        sums = layer[:-1].T @ values[-1]
        sums += layer[-1][:, None]
        values.append(sums if layer is layers[-1] else np.tanh(sums, out=sums))
    slopes, gradients = _output_slopes(values.pop(), batch, stage), []
    for layer in reversed(layers):
        before = values.pop()
        gradients.append(np.vstack([before @ slopes.T, slopes.sum(axis=1)]))
        if values:
            slopes = layer[:-1] @ slopes
            slopes *= 1 - before * before
    return gradients[::-1]


def _descend(
    layers: list[Singles], examples: Examples, stage: Stage, rng: np.random.Generator
) -> None:
    chances = examples.importance.astype(np.float64)
    batches = rng.choice(chances.size, (stage.steps, GROUPS_IN_A_BATCH), p=chances / chances.sum())
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    for step, groups in enumerate(batches, start=1):
        rate = stage.rate * min(step / 100, 1) * (1 + math.cos(math.pi * step / stage.steps)) / 2
        gradients = _gradients(layers, Examples(*(part[groups] for part in examples)), stage)
        for layer, gradient, mean, square in zip(layers, gradients, means, squares, strict=True):
            mean += 0.1 * (gradient - mean)
            square += max(0.002, 1 / step) * (gradient**2 - square)
            layer -= rate * mean / (np.sqrt(square) + 1e-12)


def learn(examples: Examples, hidden: list[int], stages: list[Stage], seed: int) -> dict[str, Any]:
    """Return the network as the file of constants holds it."""
    rng = np.random.default_rng(seed)
    examples = Examples(*(part[examples.importance > 0] for part in examples))
    seen = examples.inputs[examples.usable > 0].astype(np.float64)
    low, high = np.quantile(seen, [0.0002, 0.9998], axis=0)
    centre, spread = seen.mean(axis=0), np.maximum(seen.std(axis=0), 0.3)
    inputs = (np.clip(examples.inputs, low, high) - centre) / spread
    examples = examples._replace(inputs=inputs.astype(np.float32))
    sizes = [len(centre), *hidden, 3 * NORMALS]
    layers = [
        rng.normal(0, 0.7 / math.sqrt(before), (before + 1, after)).astype(np.float32)
        for before, after in pairwise(sizes)
    ]
    layers[-1] *= 0.2
    for stage in stages:
        _descend(layers, examples, stage, rng)
    # The engine gives its inputs as they are, so the first layer takes over their scaling.
    weights = layers[0][:-1] / spread[:, None]
    final = [np.vstack([weights, layers[0][-1] - centre @ weights]), *layers[1:]]
    return {
        "low": low.round(4).tolist(),
        "high": high.round(4).tolist(),
        "layers": [layer.astype(np.float64).round(5).tolist() for layer in final],
    }
