"""The measures of an estimator. None of their Monte Carlo errors takes estimates to be normal."""

import math
from typing import NamedTuple

import numpy as np

from simstudy.analysis._measures._estimates import Estimates
from simstudy.analysis._measures._montecarlo import (
    UNKNOWN,
    Floats,
    Measure,
    mean,
    median,
    quantiles,
    root_mean_square,
    standard_deviation,
)
from simstudy.analysis._measures._pvalues import Scores

PERFORMANCE = (
    *("bias", "empirical_se", "model_se", "rmse", "coverage"),
    *("relative_bias", "mse", "relative_precision", "model_se_error"),
    *("bias_eliminated_coverage", "interval_length", "power"),
    *("mean", "median", "mean_variance", "median_variance"),
)
_NONE = np.empty(0)


class Measured(NamedTuple):
    measure: Measure
    terms: Floats = _NONE
    """One for each replicate: the measure errs as their mean does."""


def averaged(terms: Floats, *, ddof: int = 1) -> Measured:
    return Measured(mean(terms, ddof=ddof), terms)


def performance(estimates: Estimates, reference: Estimates | None = None) -> dict[str, Measured]:
    """Each of PERFORMANCE; NaN where the estimates do not give it."""
    errors, spread = estimates.errors().values, _squared_deviations(estimates)
    has_se = np.isfinite(estimates.ses)
    ses = estimates.ses[has_se]
    variances = Scores(estimates.replicates[has_se], ses**2)
    values = estimates.values[np.isfinite(estimates.values)]
    limited = ~(np.isnan(estimates.lower) | np.isnan(estimates.upper))
    lower, upper = estimates.lower[limited], estimates.upper[limited]
    lengths = upper - lower
    return {
        "bias": averaged(errors),
        "empirical_se": Measured(standard_deviation(estimates.departures().values), spread.values),
        "model_se": Measured(root_mean_square(ses), variances.values),
        "rmse": Measured(root_mean_square(errors), errors**2),
        "coverage": averaged(estimates.covers().values, ddof=0),
        "relative_bias": _relative_bias(estimates),
        "mse": averaged(errors**2),
        "relative_precision": _ratio(_squared_deviations(reference), spread, power=1)
        if reference
        else Measured(UNKNOWN),
        "model_se_error": _ratio(variances, spread, power=0.5),
        "bias_eliminated_coverage": _coverage_of_the_mean(estimates),
        "interval_length": averaged(lengths if np.isfinite(lengths).all() else _NONE),
        "power": averaged(((lower > 0) | (upper < 0)).astype(np.float64), ddof=0),
        "mean": averaged(values),
        "median": Measured(median(values)),
        "mean_variance": averaged(variances.values),
        "median_variance": Measured(median(variances.values)),
    }


def _squared_deviations(estimates: Estimates) -> Scores:
    """Their mean is the sample variance."""
    found = estimates.departures()
    if (count := found.values.size) < 2:
        return Scores(found.replicates[:0], _NONE)
    shifted = found.values - found.values[0]
    return Scores(found.replicates, (shifted - shifted.sum() / count) ** 2 * (count / (count - 1)))


def _relative_bias(estimates: Estimates) -> Measured:
    if (estimates.truths == 0).any():
        return Measured(UNKNOWN)
    ratios = (estimates.values - estimates.truths) / estimates.truths
    return averaged(ratios[np.isfinite(ratios)])


def _ratio(top: Scores, bottom: Scores, *, power: float) -> Measured:
    """(mean of top / mean of bottom) ** power − 1, by the delta method, paired by replicate."""
    sums = float(top.values.sum()), float(bottom.values.sum())
    if not all(0 < each < math.inf for each in sums):
        return Measured(UNKNOWN)
    ratio = (sums[0] / top.values.size / (sums[1] / bottom.values.size)) ** power
    up, down = (s.values / t - 1 / s.values.size for s, t in zip((top, bottom), sums, strict=True))
    if np.array_equal(top.replicates, bottom.replicates):
        terms = up - down
    else:
        _, places = np.unique(np.r_[top.replicates, bottom.replicates], return_inverse=True)
        terms = np.bincount(places, np.r_[up, -down]).astype(np.float64)
    se = power * ratio * math.sqrt(float(terms @ terms) * terms.size / max(terms.size - 1, 1))
    return Measured(Measure(ratio - 1, se), terms)


def _coverage_of_the_mean(estimates: Estimates) -> Measured:
    """The mean is itself estimated, which for lopsided misses changes the error."""
    origin = 0.0 if np.isnan(estimates.truths).all() else estimates.truths
    values, lower, upper = (
        each - origin for each in (estimates.values, estimates.lower, estimates.upper)
    )
    finite, limited = np.isfinite(values), ~(np.isnan(lower) | np.isnan(upper))
    if not (finite.any() and limited.any()):
        return Measured(UNKNOWN)
    count, centre = np.count_nonzero(limited), float(values[finite].mean())
    low, high = quantiles(values[finite], (0.25, 0.75))
    step = (high - low) * count**-0.2
    before, covered, after = (
        (lower <= at) & (at <= upper) for at in (centre - step, centre, centre + step)
    )
    rate = np.count_nonzero(covered) / count
    gain = np.count_nonzero(after) - np.count_nonzero(before)
    slope = gain / count / (2 * step) if step and 0 < rate < 1 else 0.0
    terms = np.where(limited, covered - rate, 0) / count
    terms += slope * np.where(finite, values - centre, 0) / np.count_nonzero(finite)
    se = math.sqrt(float(terms @ terms)) if count > 1 else math.nan
    return Measured(Measure(rate, se), covered[limited].astype(np.float64))
