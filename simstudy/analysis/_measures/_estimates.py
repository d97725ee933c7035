"""How well a procedure estimates what a population states to be true."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from simstudy.analysis._measures._components import SUFFIXES, match_components
from simstudy.analysis._measures._montecarlo import (
    Floats,
    Indices,
    root_mean_square,
    standard_deviation,
)
from simstudy.analysis._measures._outcomes import Outcomes
from simstudy.analysis._measures._pvalues import Scores


@dataclass(frozen=True, slots=True)
class Estimates:
    """One quantity's estimates, standard errors and limits; NaN where there is none."""

    truths: Floats
    """For each replicate."""
    replicates: Indices
    values: Floats
    ses: Floats
    lower: Floats
    upper: Floats
    confidence: float = 0.95
    relabelled: bool = False

    @property
    def truth(self) -> float:
        """NaN if it differs between replicates."""
        known = self.truths[~np.isnan(self.truths)]
        return float(known[0]) if known.size and (known == known[0]).all() else math.nan

    @property
    def has_interval(self) -> NDArray[np.bool_]:
        return ~(np.isnan(self.lower) | np.isnan(self.upper) | np.isnan(self.truths))

    @property
    def fingerprint(self) -> bytes:
        return np.concatenate([self.values, self.lower, self.upper]).tobytes()

    def errors(self) -> Scores:
        errors = self.values - self.truths
        finite = np.isfinite(errors)
        return Scores(self.replicates[finite], errors[finite])

    def covers(self) -> Scores:
        rows = self.has_interval
        covered = ((self.lower <= self.truths) & (self.truths <= self.upper))[rows]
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
            "confidence": self.confidence,
            "relabelled": self.relabelled,
        }


def read_estimates(
    outcomes: Outcomes,
    truth: Mapping[str, float],
    *,
    exchangeable: bool = True,
    confidence: float = 0.95,
    own_confidence: float | None = None,
) -> dict[str, Estimates]:
    """Estimates of each true value. A standard error without limits gives a normal interval.

    `own_confidence` is the level of the limits among the outputs, if it is known to differ.
    """
    outputs = outcomes.outputs
    if exchangeable:
        outcomes = replace(outcomes, outputs=match_components(outputs, truth))
    found = {}
    for name, true_value in (_with_entries(truth, outputs) | dict(outcomes.truths)).items():
        given = [name + suffix in outcomes.outputs for suffix in SUFFIXES]
        if not any(given):
            continue
        values, ses, lower, upper, _ = (outcomes.column(name + suffix) for suffix in SUFFIXES)
        level = own_confidence or confidence
        if not given[2] and not given[3]:
            level, margin = confidence, NormalDist().inv_cdf((1 + confidence) / 2) * ses
            lower, upper = values - margin, values + margin
        elif not given[2]:
            lower = np.full_like(upper, -np.inf)
        elif not given[3]:
            upper = np.full_like(lower, np.inf)
        truths = np.broadcast_to(true_value, values.shape).astype(np.float64)
        relabelled = outcomes.outputs.get(name) is not outputs.get(name)
        found[name] = Estimates(
            truths, outcomes.replicates, values, ses, lower, upper, level, relabelled
        )
    return found


def _with_entries(
    truth: Mapping[str, float], outputs: Mapping[str, Floats]
) -> dict[str, float | Floats]:
    """One true value for a whole vector is that of each entry."""
    entries = (name[: name.rindex("]") + 1] for name in outputs if "]" in name)
    shared = {name: truth[whole] for name in entries if (whole := name.partition("[")[0]) in truth}
    return {**shared, **truth}
