"""The public functions that return measures. In each, `x_se` is the Monte Carlo error of `x`."""

import pandas as pd

from simstudy.analysis._frames._analysis import Folder, Levels, analyse


def summary(folder: Folder, *, level: float = 0.05) -> pd.DataFrame:
    """What summary.csv holds: one row for each population, n and procedure."""
    return _frame("summary", folder, level)


def rejection_rates(folder: Folder, *, levels: Levels = 0.05) -> pd.DataFrame:
    """The share of p-values at or below each level: size under the null, power otherwise."""
    return _frame("rejections", folder, levels)


def uniformity(folder: Folder) -> pd.DataFrame:
    """The Anderson–Darling test of each null cell's p-values, with Holm's adjustment."""
    return _frame("uniformity", folder)


def power(folder: Folder, *, levels: Levels = 0.05) -> pd.DataFrame:
    """For each alternative: power, the test's real size, and size-adjusted power."""
    return _frame("power", folder, levels)


def paired_differences(folder: Folder, *, levels: Levels = 0.05) -> pd.DataFrame:
    """`procedure` less `minus`, for every pair, over the samples on which both succeeded."""
    return _frame("differences", folder, levels)


def estimate_performance(folder: Folder) -> pd.DataFrame:
    """Bias, empirical and model SE, RMSE and coverage, for each true value that is estimated."""
    return _frame("estimates", folder)


def _frame(name: str, folder: Folder, levels: Levels = 0.05) -> pd.DataFrame:
    analysis = analyse(folder, levels)
    return analysis.with_factors(analysis.frames[name])
