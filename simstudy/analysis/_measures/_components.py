"""Undo the label switching of a mixture's components."""

import itertools
from collections.abc import Mapping

import numpy as np

from simstudy.analysis._measures._montecarlo import Floats

SUFFIXES = ("", "_se", "_lower", "_upper", "_df")
# Every order of the components is tried, and 7 would have 5,040.
_MOST_COMPONENTS = 6
# Weights may have been rounded.
_SUM_TOLERANCE = 0.005


def match_components(
    outputs: Mapping[str, Floats], truth: Mapping[str, float]
) -> Mapping[str, Floats]:
    """Relabel each replicate's mixture components in the order that lies nearest the truth."""
    count = next(k for k in itertools.count() if f"weight_{k + 1}" not in outputs)
    if not 2 <= count <= _MOST_COMPONENTS:
        return outputs
    labels = range(1, count + 1)
    if not _is_a_mixture(outputs, labels):
        return outputs
    stems = [
        {name.removesuffix(f"_{k}") for name in truth if name.endswith(f"_{k}") and name in outputs}
        for k in labels
    ]
    # Components with different parameters, as from two families, cannot trade places.
    if not stems[0] or any(own != stems[0] for own in stems):
        return outputs
    distance = np.sum(
        [
            _squared_distances(
                np.array([outputs[f"{stem}_{k}"] for k in labels]),
                np.array([truth[f"{stem}_{k}"] for k in labels], dtype=np.float64),
                is_weight=stem == "weight",
            )
            for stem in sorted(stems[0])
        ],
        axis=0,
    )
    orders = np.array(list(itertools.permutations(range(count))))
    best = orders[
        np.argmin([distance[order, range(count)].sum(axis=0) for order in orders], axis=0)
    ]
    matched = dict(outputs)
    for stem, suffix in itertools.product(stems[0], SUFFIXES):
        names = [f"{stem}_{k}{suffix}" for k in labels]
        if all(name in outputs for name in names):
            stacked = [outputs[name] for name in names]
            matched |= {name: np.choose(best[:, k], stacked) for k, name in enumerate(names)}
    return matched


def _is_a_mixture(outputs: Mapping[str, Floats], labels: range) -> bool:
    """Its weights are shares of a whole, and unlike a portfolio's its parts have parameters."""
    weights = np.array([outputs[f"weight_{k}"] for k in labels])
    if (weights < 0).any() or (np.abs(weights.sum(axis=0) - 1) > _SUM_TOLERANCE).any():
        return False
    stems = {name.removesuffix("_1") for name in outputs if name.endswith("_1")} - {"weight"}
    return any(all(f"{stem}_{k}" in outputs for k in labels) for stem in stems)


def _squared_distances(fitted: Floats, true: Floats, *, is_weight: bool) -> Floats:
    """By fitted component, true component and replicate, in a measure free of units."""
    if is_weight:
        unit = 1.0
    elif (true > 0).all() and not (fitted <= 0).any():
        fitted, true, unit = np.log(fitted), np.log(true), 1.0
    else:
        unit = float(np.ptp(true)) or np.inf
    squares = ((fitted[:, None, :] - true[None, :, None]) / unit) ** 2
    return np.where(np.isfinite(squares), squares, 0.0)
