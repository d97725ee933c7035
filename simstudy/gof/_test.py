"""`gof_test`, and the record that it returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from simstudy.gof._basics import Floats, check_choice, check_count
from simstudy.gof._cautions import cautions
from simstudy.gof._fit import TWO_WEIBULLS, MixtureFit, describe
from simstudy.gof._fitting import Estimate, estimate
from simstudy.gof._model import model_of
from simstudy.gof._pvalue import (
    STATISTICS,
    automatic_method,
    bootstrap_pvalue,
    limit_of,
    statistic_of,
)
from simstudy.gof._sample import observe

METHODS = ("auto", "bootstrap", "expected", "paper")
_MOST_RESAMPLES = 1_000_000
_LARGEST_GRID = 5_000

Seed = int | np.random.Generator | np.random.SeedSequence | None


@dataclass(frozen=True, slots=True, eq=False)
class GofResult:
    """The outcome of a goodness-of-fit test.

    `method` is the one taken, never "auto". `eigenvalues` are the weights of the limiting χ² sum,
    largest first; a run of small equal ones stands for the infinite remainder. `pvalue_se` is the
    bootstrap's Monte Carlo error. `cautions` says why the result may mislead.
    """

    statistic: float
    pvalue: float
    method: str
    eigenvalues: Floats = field(repr=False)
    resamples: int
    pvalue_se: float
    fit: MixtureFit
    cautions: tuple[str, ...]
    _statistic_name: str = field(repr=False)

    def __str__(self) -> str:
        statistic, how = STATISTICS[self._statistic_name], self.method
        if self.resamples:
            how += f", {self.resamples:,} resamples, Monte Carlo s.e. {self.pvalue_se:.2g}"
        return "\n".join(
            [
                f"{statistic.title} test",
                f"  Null hypothesis: the sample comes from {model_of(self.fit.families).label}",
                f"  {statistic.symbol} = {self.statistic:.5g}, p = {self.pvalue:.4g} ({how})",
                str(self.fit),
                *(f"Caution: {caution}" for caution in self.cautions),
            ]
        )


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
                raise ValueError("rounded data are their own grid: give grid_size or resolution")
        if self.method != "paper" and (self.grid_size or self.negative_eigenvalues == "keep"):
            raise ValueError("grid_size and negative_eigenvalues apply only to method='paper'")
        if STATISTICS[self.statistic].quadratic is None and self.method in ("expected", "paper"):
            raise ValueError(
                f"statistic={self.statistic!r} has no limiting distribution here; "
                "use method='bootstrap'"
            )

    def method_for(self, fitted: Estimate) -> str:
        if self.method == "auto":
            return automatic_method(fitted, STATISTICS[self.statistic])
        return self.method


def gof_test(
    x: ArrayLike,
    *,
    statistic: str = "cvm",
    method: str = "auto",
    families: Sequence[str] = TWO_WEIBULLS,
    rng: Seed = None,
    resamples: int = 999,
    resolution: float | None = None,
    truncated_at: float | None = None,
    grid_size: int | None = None,
    negative_eigenvalues: str = "drop",
) -> GofResult:
    """Test that `x` comes from a mixture of `families`, whose parameters are estimated from it.

    Args:
        x: The sample: a list, array or Series of at least ten independent values.
        statistic: "cvm" (Cramér–von Mises), "ad" (Anderson–Darling), "watson" or "ks".
        method: "paper" (the limiting distribution, with observed information), "expected" (with
            Fisher's), "bootstrap", or "auto", which is "expected" where that is known to hold.
        families: As in `fit_mixture`, like `resolution` and `truncated_at`.
        rng: A seed or generator for the bootstrap.
        resamples: How many samples the bootstrap draws.
        grid_size: For "paper": use its matrix Q on this many points, not converged eigenvalues.
        negative_eigenvalues: For "paper": "drop" or "keep" them.

    Raises:
        SampleError: The sample has values that the families cannot produce, or too few.
    """
    options = Options(statistic, method, resamples, grid_size, negative_eigenvalues)
    options.check(resolution)
    model = model_of(families)
    fitted = estimate(observe(x, model.logarithmic, resolution, truncated_at), model)
    found = verdict(fitted, options, rng)
    found.eigenvalues.flags.writeable = False
    return GofResult(*found, describe(fitted), cautions(fitted, found.method), statistic)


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
