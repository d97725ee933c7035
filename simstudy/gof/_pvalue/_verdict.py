"""From a fit to its p-values: of the fit, and of the need for a second component."""

import math
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from simstudy.gof._basics import Floats
from simstudy.gof._fitting import Estimate
from simstudy.gof._pvalue._asymptotic import limit_of, statistic_of
from simstudy.gof._pvalue._bootstrap import (
    Measure,
    bootstrap,
    drawing,
    evidence,
    has_limit_for,
    measured,
    one_component,
    resampling_model,
    share_as_extreme,
)
from simstudy.gof._pvalue._calibrated import FEWEST, calibrated_pvalue, tabled_pvalue
from simstudy.gof._pvalue._options import USUAL_RESAMPLES, Options
from simstudy.gof._pvalue._statistics import STATISTICS
from simstudy.gof._sample import Lifetimes

# From this likelihood ratio the table gives under one in a million, and so would any other.
_BEYOND_DOUBT = 45.0
_ratio: Measure = attrgetter("likelihood_ratio")

Seed = int | np.random.Generator | np.random.SeedSequence | None


class Verdict(NamedTuple):
    """The first fields of `GofResult`."""

    statistic: float
    pvalue: float
    method: str
    eigenvalues: Floats
    resamples: int
    pvalue_se: float
    lr: float
    lr_pvalue: float


def verdict(
    fitted: Estimate, options: Options, rng: Seed, *, lr: bool = True, report: bool = False
) -> Verdict:
    """Test a fit that has already been made.

    `lr` allows a second bootstrap, where `lr_pvalue` needs one. `report` is the bootstrap's.
    """
    statistic, method = STATISTICS[options.statistic], options.method_for(fitted)
    ratio = fitted.likelihood_ratio if len(fitted.mixture.model.names) == 2 else math.nan
    ratio_pvalue = _without_resampling(fitted)
    if method == "none" and not fitted.observations.sized:
        return Verdict(math.nan, math.nan, method, np.empty(0), 0, 0.0, math.nan, math.nan)
    if method == "none":
        value = statistic_of(fitted, statistic)
        return Verdict(value, math.nan, method, np.empty(0), 0, 0.0, ratio, math.nan)
    if not has_limit_for(fitted, statistic):
        value, eigenvalues = statistic_of(fitted, statistic), np.empty(0)
    else:
        value, pvalue, eigenvalues = limit_of(
            fitted,
            statistic,
            observed=method == "paper",
            grid_size=options.grid_size,
            keep_negatives=options.negative_eigenvalues == "keep",
        )
        if method == "calibrated":
            pvalue = calibrated_pvalue(fitted, options.statistic, pvalue, eigenvalues.sum())
        if method != "bootstrap":
            return Verdict(value, pvalue, method, eigenvalues, 0, 0.0, ratio, ratio_pvalue)
    resamples = int(options.resamples or USUAL_RESAMPLES)
    source = resampling_model(fitted, statistic)
    draw = partial(bootstrap, resamples=resamples, rng=np.random.default_rng(rng), report=report)
    measure = evidence(fitted, statistic)
    evidences, ratios = draw(source, fitted.observations, [measure, _ratio])
    pvalue, error = share_as_extreme(measure(fitted), evidences)
    if lr and fitted.mixture.model.alike and math.isnan(ratio_pvalue):
        if not np.array_equal(source.theta, (single := one_component(fitted)).theta):
            (ratios,) = draw(single, fitted.observations, [_ratio])
        ratio_pvalue, _ = share_as_extreme(ratio, ratios)
    return Verdict(value, pvalue, method, eigenvalues, resamples, error, ratio, ratio_pvalue)


def warp_speed_pair(fitted: Estimate, options: Options, rng: Seed) -> tuple[float, float]:
    """What the bootstrap compares, for the sample and for one resample of it."""
    statistic = STATISTICS[options.statistic]
    measure, source = evidence(fitted, statistic), resampling_model(fitted, statistic)
    drawn = drawing(source, fitted.observations)(np.random.default_rng(rng))
    return measure(fitted), measured(drawn(), source.model, [measure])[0]


def _without_resampling(fitted: Estimate) -> float:
    """The likelihood ratio's p-value where the table can give it, and otherwise NaN."""
    model, axis, ratio = fitted.mixture.model, fitted.mixture.axis, fitted.likelihood_ratio
    as_simulated = axis.resolution is None and axis.truncated_at is None and fitted.n >= FEWEST
    as_simulated &= not isinstance(fitted.observations, Lifetimes)
    if model.alike and ((as_simulated and model.names[0] == "weibull") or ratio >= _BEYOND_DOUBT):
        return tabled_pvalue(ratio, fitted.n)
    return math.nan
