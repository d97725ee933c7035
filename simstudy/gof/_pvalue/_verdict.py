"""From a fit to a p-value, by the method that the options name."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simstudy.gof._basics import Floats, InputError, Option, check_choice, check_count
from simstudy.gof._fitting import Estimate
from simstudy.gof._pvalue._advice import automatic_method
from simstudy.gof._pvalue._asymptotic import limit_of, statistic_of
from simstudy.gof._pvalue._bootstrap import bootstrap_pvalue
from simstudy.gof._pvalue._statistics import STATISTICS

METHODS = ("auto", "bootstrap", "expected", "paper")
_MOST_RESAMPLES = 1_000_000
_LARGEST_GRID = 5_000

Seed = int | np.random.Generator | np.random.SeedSequence | None


@dataclass(frozen=True, slots=True)
class Options:
    """How to get from a fit to a p-value, checked before any work is done."""

    statistic: str = "cvm"
    method: str = "auto"
    resamples: int = 999
    grid_size: int | None = None
    negative_eigenvalues: str = "drop"

    def check(self, resolution: float | None) -> None:
        check_choice("statistic", self.statistic, STATISTICS)
        check_choice("method", self.method, METHODS)
        check_choice("negative_eigenvalues", self.negative_eigenvalues, ("drop", "keep"))
        check_count("resamples", self.resamples, 1, _MOST_RESAMPLES)
        if self.grid_size is not None:
            check_count("grid_size", self.grid_size, 2, _LARGEST_GRID)
            if resolution is not None:
                raise InputError(
                    "rounded data are their own grid: give ",
                    Option("grid_size"),
                    " or ",
                    Option("resolution"),
                )
        if self.method != "paper" and (self.grid_size or self.negative_eigenvalues == "keep"):
            raise InputError(
                *(Option("grid_size"), " and ", Option("negative_eigenvalues")),
                *(" apply only to ", Option("method", "paper")),
            )
        if STATISTICS[self.statistic].quadratic is None and self.method in ("expected", "paper"):
            raise InputError(
                *(Option("statistic", self.statistic), " has no limiting distribution here; "),
                *("use ", Option("method", "bootstrap")),
            )

    def method_for(self, fitted: Estimate) -> str:
        if self.method == "auto":
            return automatic_method(fitted, STATISTICS[self.statistic])
        return self.method


class Verdict(NamedTuple):
    """The first fields of `GofResult`."""

    statistic: float
    pvalue: float
    method: str
    eigenvalues: Floats
    resamples: int = 0
    pvalue_se: float = 0.0


def verdict(fitted: Estimate, options: Options, rng: Seed) -> Verdict:
    """Test a fit that has already been made."""
    statistic, method = STATISTICS[options.statistic], options.method_for(fitted)
    if statistic.quadratic is None:
        value, eigenvalues = statistic_of(fitted, statistic), np.empty(0)
    else:
        value, pvalue, eigenvalues = limit_of(
            fitted,
            statistic,
            observed=method == "paper",
            grid_size=options.grid_size,
            keep_negatives=options.negative_eigenvalues == "keep",
        )
        if method != "bootstrap":
            return Verdict(value, pvalue, method, eigenvalues)
    resamples = int(options.resamples)
    pvalue, error = bootstrap_pvalue(fitted, statistic, resamples, np.random.default_rng(rng))
    return Verdict(value, pvalue, method, eigenvalues, resamples, error)
