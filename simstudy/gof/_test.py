"""`gof_test`, and the record that it returns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from simstudy.gof._basics import Caution, Floats, as_vector
from simstudy.gof._cautions import all_cautions
from simstudy.gof._fit import TWO_WEIBULLS, MixtureFit, describe
from simstudy.gof._fitting import estimate
from simstudy.gof._model import model_of
from simstudy.gof._pvalue import STATISTICS, Options, Seed, verdict
from simstudy.gof._sample import Selection, screen


@dataclass(frozen=True, slots=True, eq=False)
class GofResult:
    """The outcome of a goodness-of-fit test.

    `method` is the one taken, never "auto". `eigenvalues` are the weights of the limiting χ² sum,
    largest first; a run of small equal ones stands for the infinite remainder. `pvalue_se` is the
    bootstrap's Monte Carlo error. `lr` is twice the log-likelihood that the second component adds,
    and `lr_pvalue` tests that one would do; each is NaN where there is none. `cautions` says why
    the result may mislead.
    """

    statistic: float
    pvalue: float
    method: str
    eigenvalues: Floats = field(repr=False)
    resamples: int
    pvalue_se: float
    lr: float
    lr_pvalue: float
    fit: MixtureFit
    cautions: tuple[Caution, ...]
    _statistic_name: str = field(repr=False)

    @property
    def reliable(self) -> bool:
        """Whether no caution undermines the p-value."""
        return not any(caution.undermines for caution in self.cautions)

    def __str__(self) -> str:
        statistic, how = STATISTICS[self._statistic_name], self.method
        if self.resamples:
            how += f", {self.resamples:,} resamples, Monte Carlo s.e. {self.pvalue_se:.2g}"
        ratio = f"  One component against two: LR = {self.lr:.4g}, p = {self.lr_pvalue:.4g}"
        return "\n".join(
            [
                f"{statistic.title} test",
                f"  Null hypothesis: the sample comes from {model_of(self.fit.families).label}",
                f"  {statistic.symbol} = {self.statistic:.5g}, p = {self.pvalue:.4g} ({how})",
                *([] if math.isnan(self.lr_pvalue) else [ratio]),
                str(self.fit),
                *(f"Caution: {caution}" for caution in self.cautions),
            ]
        )


def gof_test(
    x: ArrayLike,
    *,
    statistic: str = "cvm",
    method: str = "auto",
    families: Sequence[str] = TWO_WEIBULLS,
    rng: Seed = None,
    resamples: int | None = None,
    resolution: float | None = None,
    truncated_at: float | None = None,
    grid_size: int | None = None,
    negative_eigenvalues: str = "drop",
) -> GofResult:
    """Test that `x` comes from a mixture of `families`, whose parameters are estimated from it.

    Args:
        x: The sample: a list, array or Series of at least ten independent values, in the
            order in which they were recorded.
        statistic: "cvm" (Cramér–von Mises), "ad" (Anderson–Darling), "watson" or "ks".
        method: "paper" (the limiting distribution, with observed information), "expected" (with
            Fisher's), "calibrated" (that, corrected for the sample's size and fit), "bootstrap",
            or "auto", which takes the quickest that is known to hold.
        families: As in `fit_mixture`, like `resolution` and `truncated_at`.
        rng: A seed or generator for the bootstrap.
        resamples: How many samples a bootstrap draws; 999 if not given. If it is given, "auto"
            does not calibrate.
        grid_size: For "paper": use its matrix Q on this many points, not converged eigenvalues.
        negative_eigenvalues: For "paper": "drop" or "keep" them.

    Raises:
        SampleError: The sample has values that the families cannot produce, or too few.
    """
    options = Options(statistic, method, resamples, grid_size, negative_eigenvalues)
    selection = Selection.whole(as_vector(x, "x"), resolution, truncated_at)
    return examine(selection, families, options, rng)


def examine(
    selection: Selection, families: Sequence[str], options: Options, rng: Seed
) -> GofResult:
    """Check, fit and test the selected values of a series."""
    model = model_of(families)
    options.check(model.names, selection.resolution, selection.truncated_at)
    observations, doubts = screen(selection, model.logarithmic)
    fitted = estimate(observations, model)
    found = verdict(fitted, options, rng, report=True)
    found.eigenvalues.flags.writeable = False
    cautions = all_cautions(doubts, selection.values, fitted, options.statistic, found)
    return GofResult(*found, describe(fitted), cautions, options.statistic)
