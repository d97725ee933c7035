"""A procedure's estimates of what a population states to be true."""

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
    quantiles,
)
from simstudy.analysis._measures._outcomes import Outcomes
from simstudy.analysis._measures._pvalues import Scores

# In interquartile ranges, as rsimsum has them.
_WILD_ESTIMATE, _WILD_SE = 10, 100
_FEWEST_TO_JUDGE = 20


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

    def departures(self) -> Scores:
        """What the spread is taken from: the errors, or with no true value the estimates."""
        if not np.isnan(self.truths).all():
            return self.errors()
        finite = np.isfinite(self.values)
        return Scores(self.replicates[finite], self.values[finite])

    def wild(self) -> Indices:
        """The replicates whose estimate or standard error is far from the rest, wildest first."""
        departures = self.departures()
        found = departures.replicates[_far_out(departures.values, _WILD_ESTIMATE)]
        finite = np.flatnonzero(np.isfinite(self.ses))
        ses = self.ses[finite]
        large = _far_out(ses, _WILD_SE)
        # Standard errors may hardly vary, and then a harmless one lies far out.
        large = large[ses[large] > _WILD_ESTIMATE * np.median(ses)] if large.size else large
        others = self.replicates[finite[large]]
        return np.concatenate([found, others[~np.isin(others, found)]]) if others.size else found

    def without(self, replicates: Indices) -> "Estimates":
        gone = np.isin(self.replicates, replicates)
        values, ses, lower, upper = (
            np.where(gone, np.nan, each) for each in (self.values, self.ses, self.lower, self.upper)
        )
        return replace(self, values=values, ses=ses, lower=lower, upper=upper)


def _far_out(values: Floats, limit: float) -> Indices:
    """Positions, furthest first, that are over `limit` interquartile ranges from the median."""
    if values.size < _FEWEST_TO_JUDGE:
        return np.empty(0, np.intp)
    outer_low, low, middle, high, outer_high = quantiles(values, (0.1, 0.25, 0.5, 0.75, 0.9))
    # Deciles stand in where most estimates are equal, as a lasso's are; 1.9 is a normal's ratio.
    unit = max(high - low, (outer_high - outer_low) / 1.9) or math.inf
    distance = np.abs(values - middle)
    far = np.flatnonzero(distance > limit * unit)
    return far[np.argsort(-distance[far], kind="stable")]


def read_estimates(
    outcomes: Outcomes,
    truth: Mapping[str, float],
    *,
    exchangeable: bool = True,
    confidence: float = 0.95,
    own_confidence: float | None = None,
) -> dict[str, Estimates]:
    """Estimates of each true value. A standard error without limits gives a normal or t interval.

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
        values, ses, lower, upper, df = (outcomes.column(name + suffix) for suffix in SUFFIXES)
        level = own_confidence or confidence
        if not given[2] and not given[3]:
            level, margin = confidence, _critical_values(confidence, df if given[4] else None) * ses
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


def _critical_values(confidence: float, df: Floats | None) -> float | Floats:
    if df is None:
        return NormalDist().inv_cdf((1 + confidence) / 2)
    from scipy.special import stdtrit  # slow to import

    distinct, places = np.unique(df, return_inverse=True)
    return np.asarray(stdtrit(distinct, (1 + confidence) / 2), np.float64)[places]


def _with_entries(
    truth: Mapping[str, float], outputs: Mapping[str, Floats]
) -> dict[str, float | Floats]:
    """One true value for a whole vector is that of each entry."""
    entries = (name[: name.rindex("]") + 1] for name in outputs if "]" in name)
    shared = {name: truth[whole] for name in entries if (whole := name.partition("[")[0]) in truth}
    return {**shared, **truth}
