"""The options of a test, and the method that they come to for a fit."""

from collections.abc import Sequence
from dataclasses import dataclass

from simstudy.gof._basics import InputError, Option, SampleError, X, check_choice, check_count
from simstudy.gof._fitting import INTERIOR, UNFINISHED, Estimate
from simstudy.gof._pvalue._calibrated import FEWEST, MOST, has_formula
from simstudy.gof._pvalue._statistics import STATISTICS

METHODS = ("auto", "calibrated", "bootstrap", "expected", "paper")
USUAL_RESAMPLES = 999
_MOST_RESAMPLES = 1_000_000
_LARGEST_GRID = 5_000

# Where the limiting distribution holds; docs/findings.md has the evidence.
_ENOUGH_FOR_ONE = 300
_ENOUGH_IN_EACH = 100
# It takes more values to settle which of two families goes with which component.
_ENOUGH_IN_EACH_OF_TWO_FAMILIES = 900
_CLEARLY_TWO = 100.0
# Past this size a bootstrap takes minutes, so it is run only when asked for by name.
_MOST_TO_BOOTSTRAP = 100_000


@dataclass(frozen=True, slots=True)
class Options:
    """How to get from a fit to a p-value, checked before any work is done."""

    statistic: str = "cvm"
    method: str = "auto"
    resamples: int | None = None
    """Giving a number tells `auto` to bootstrap where it would have calibrated."""
    grid_size: int | None = None
    negative_eigenvalues: str = "drop"

    def check(
        self, families: Sequence[str], resolution: float | None, truncated_at: float | None
    ) -> None:
        check_choice("statistic", self.statistic, STATISTICS)
        check_choice("method", self.method, METHODS)
        check_choice("negative_eigenvalues", self.negative_eigenvalues, ("drop", "keep"))
        if self.resamples is not None:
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
        if self.method == "calibrated" and not self.calibrates(families, resolution, truncated_at):
            raise InputError(
                Option("method", "calibrated"),
                " is for one or two Weibulls, the statistics cvm and ad, and values that are ",
                *("neither rounded nor truncated; use ", Option("method", "auto")),
            )

    def calibrates(
        self, families: Sequence[str], resolution: float | None, truncated_at: float | None
    ) -> bool:
        """Whether they come to the calibrated p-value, for a sample of a size that it serves."""
        wanted = self.method == "calibrated" or (self.method == "auto" and self.resamples is None)
        as_simulated = resolution is None and truncated_at is None
        return wanted and as_simulated and has_formula(families, self.statistic)

    def method_for(self, fitted: Estimate) -> str:
        if self.method == "calibrated" and fitted.n < FEWEST:
            raise SampleError(
                *(Option("method", "calibrated"), f" needs {FEWEST} values, and ", X),
                *(f" has {fitted.n}; use ", Option("method", "bootstrap")),
            )
        if self.method != "auto":
            return self.method
        model, axis = fitted.mixture.model, fitted.mixture.axis
        judged = FEWEST <= fitted.n <= MOST and fitted.ending != UNFINISHED
        if judged and self.calibrates(model.names, axis.resolution, axis.truncated_at):
            return "calibrated"
        if STATISTICS[self.statistic].quadratic is None:
            return "bootstrap"
        return "expected" if _limit_holds(fitted) or fitted.n > _MOST_TO_BOOTSTRAP else "bootstrap"


def better_method(method: str, statistic: str, fitted: Estimate) -> str | None:
    """One that is known to hold for this fit; None if `method` is."""
    if method == "bootstrap" or (method == "calibrated" and fitted.n <= MOST):
        return None
    if _limit_holds(fitted):
        return None
    return "calibrated" if Options(statistic).method_for(fitted) == "calibrated" else "bootstrap"


def _limit_holds(fitted: Estimate) -> bool:
    if fitted.ending != INTERIOR:
        return False
    if len(fitted.mixture.weights) == 1:
        return fitted.n >= _ENOUGH_FOR_ONE
    first, second = fitted.mixture.model.names
    enough = _ENOUGH_IN_EACH if first == second else _ENOUGH_IN_EACH_OF_TWO_FAMILIES
    return fitted.likelihood_ratio >= _CLEARLY_TWO and lesser_count(fitted) >= enough


def lesser_count(fitted: Estimate) -> float:
    """How many of the observations the lighter component accounts for."""
    mixture = fitted.mixture
    if mixture.axis.truncated_at is None:
        return fitted.n * min(mixture.weights)
    masses = [w * s for w, s in zip(mixture.weights, mixture.observable_shares, strict=True)]
    return fitted.n * min(masses) / sum(masses)
