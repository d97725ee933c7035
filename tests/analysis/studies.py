"""Cheap populations and procedures, and ways to get their results with or without a run."""

import math
import warnings

import numpy as np
from scipy.special import ndtr

from simstudy import run_study
from simstudy.analysis._measures import performance
from simstudy.analysis._measures._outcomes import Outcomes
from simstudy.analysis._measures._pvalues import read_pvalues

AWKWARD_NAMES = ["<b>a&b</b>", "=1+1", "50%_$x$", "../é", "-[red]a|b'; #~^\\{风}"]


def normal(n, rng, shift=0.0, sd=1.0):
    return rng.normal(shift, sd, n)


def z_test(sample, sd=1.0, fail_above=math.inf, warn_above=math.inf):
    if sample[0] > fail_above:
        raise ArithmeticError("<i>too large</i> & 100%")
    if sample[0] > warn_above:
        warnings.warn("rather large", stacklevel=1)
    se = sd / math.sqrt(len(sample))
    z = sample.mean() / se
    pvalue = math.erfc(abs(z) / math.sqrt(2))
    return {"statistic": z, "pvalue": pvalue, "mean": sample.mean(), "mean_se": se}


def warp_test(sample, rng):
    z = abs(sample.mean()) * math.sqrt(len(sample))
    return {"warp_observed": z, "warp_resampled": abs(rng.normal())}


def population(**keys):
    return {"_target_": normal, **keys}


def procedure(target=z_test, **keys):
    return {"_target_": target, **keys}


def run(folder, populations, procedures, *, replications=60, sample_sizes=(10,)):
    study = {
        "seed": 1,
        "replications": replications,
        "sample_sizes": list(sample_sizes),
        "populations": populations,
        "procedures": procedures,
    }
    return run_study(study, output=folder, n_jobs=1, report=False)


def outcomes(**outputs):
    arrays = {name: np.asarray(values, dtype=float) for name, values in outputs.items()}
    return Outcomes(np.arange(len(next(iter(arrays.values())))), arrays)


def pvalues(**outputs):
    return read_pvalues(outcomes(**outputs))


def warp_pvalues(rng, count, *, shift=0.0, correlation=0.0, own_share=0.0, z=None):
    """A one-sided z test at warp speed, in which a share of the rows has a p-value of its own."""
    z = rng.normal(size=count) if z is None else z
    resampled = correlation * z + math.sqrt(1 - correlation**2) * rng.normal(size=count)
    own = rng.random(count) < own_share
    return pvalues(
        pvalue=np.where(own, ndtr(-z - shift), np.nan),
        warp_observed=np.where(own, np.nan, z + shift),
        warp_resampled=np.where(own, np.nan, resampled),
    )


def measures_of(estimates, reference=None):
    found = {"estimates": estimates.errors().values.size, "intervals": estimates.has_interval.sum()}
    for name, each in performance(estimates, reference).items():
        found |= each.measure.columns(name)
    return found
