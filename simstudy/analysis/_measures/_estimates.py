"""How well a procedure estimates what a population states to be true."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from simstudy.analysis._measures._montecarlo import (
    Z95,
    Floats,
    Indices,
    root_mean_square,
    standard_deviation,
)
from simstudy.analysis._measures._outcomes import Outcomes
from simstudy.analysis._measures._pvalues import Scores

SUFFIXES = ("", "_se", "_lower", "_upper")
# Every order of the components is tried, and 7 would have 5,040.
_MOST_COMPONENTS = 6


@dataclass(frozen=True, slots=True)
class Estimates:
    """One quantity's estimates, standard errors and 95% limits; NaN where there is none."""

    truth: float
    replicates: Indices
    values: Floats
    ses: Floats
    lower: Floats
    upper: Floats

    @property
    def has_interval(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.lower) & ~np.isnan(self.upper)

    @property
    def fingerprint(self) -> bytes:
        return np.concatenate([self.values, self.lower, self.upper]).tobytes()

    def errors(self) -> Scores:
        finite = np.isfinite(self.values)
        return Scores(self.replicates[finite], self.values[finite] - self.truth)

    def covers(self) -> Scores:
        rows = self.has_interval
        covered = (self.lower[rows] <= self.truth) & (self.truth <= self.upper[rows])
        return Scores(self.replicates[rows], covered.astype(np.float64), ddof=0)

    def scores(self) -> dict[str, Scores]:
        """The measures that are means over replicates, and so can be compared in pairs."""
        errors = self.errors()
        squares = Scores(errors.replicates, errors.values**2)
        return {"bias": errors, "mse": squares, "coverage": self.covers()}

    def performance(self) -> dict[str, float]:
        errors, covers = self.errors(), self.covers()
        return {
            "truth": self.truth,
            "estimates": errors.values.size,
            **errors.measure().columns("bias"),
            **standard_deviation(errors.values).columns("empirical_se"),
            **root_mean_square(self.ses[np.isfinite(self.ses)]).columns("model_se"),
            **root_mean_square(errors.values).columns("rmse"),
            "intervals": covers.values.size,
            **covers.measure().columns("coverage"),
        }


def read_estimates(
    outcomes: Outcomes, truth: Mapping[str, float], *, exchangeable: bool = True
) -> dict[str, Estimates]:
    """Estimates of each true value. A standard error without limits gives ±1.96 of itself."""
    if exchangeable:
        outcomes = replace(outcomes, outputs=match_components(outcomes.outputs, truth))
    found = {}
    for name, true_value in truth.items():
        given = [name + suffix in outcomes.outputs for suffix in SUFFIXES]
        if not any(given):
            continue
        values, ses, lower, upper = (outcomes.column(name + suffix) for suffix in SUFFIXES)
        if not given[2] and not given[3]:
            lower, upper = values - Z95 * ses, values + Z95 * ses
        elif not given[2]:
            lower = np.full_like(upper, -np.inf)
        elif not given[3]:
            upper = np.full_like(lower, np.inf)
        found[name] = Estimates(float(true_value), outcomes.replicates, values, ses, lower, upper)
    return found


def match_components(
    outputs: Mapping[str, Floats], truth: Mapping[str, float]
) -> Mapping[str, Floats]:
    """Relabel each replicate's mixture components in the order that lies nearest the truth."""
    count = next(k for k in itertools.count() if f"weight_{k + 1}" not in outputs)
    if not 2 <= count <= _MOST_COMPONENTS:
        return outputs
    labels = range(1, count + 1)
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
