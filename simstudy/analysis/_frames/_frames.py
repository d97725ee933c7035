"""The public functions that return measures. In each, `x_se` is the Monte Carlo error of `x`."""

from typing import Unpack

import pandas as pd

from simstudy.analysis._frames._analysis import (
    Folder,
    Levels,
    Options,
    Source,
    analyse,
    open_source,
)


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


def estimate_performance(
    folder: Source | None = None, *, table: Source | None = None, **options: Unpack[Options]
) -> pd.DataFrame:
    """Bias, coverage and the other measures of each estimator, in a study's folder or in a table.

    A table is a DataFrame or a file, with a row for each replicate and method. Name its columns:
    `estimate`, and any of `se`, `lower`, `upper`, `method`, `replicate` and `by` (a list). `truth`
    and `df` are each a number or a column. Intervals are at `confidence` (0.95). A file may need
    `sheet`, `header` or `decimal`.

    For either source, `reference` is the procedure or method that precision is relative to,
    `measures` maps names to your own functions of a cell's rows, and `drop_wild=True` leaves out
    estimates that lie very far from the rest.
    """
    if (source := table if folder is None else folder) is None:
        raise TypeError("give a study's folder, or a table")
    return _frame("estimates", source, options=options)


def _frame(
    name: str, source: Source, levels: Levels = 0.05, options: Options | None = None
) -> pd.DataFrame:
    analysis = analyse(*open_source(source, options or {}), levels)
    return analysis.with_factors(analysis.frames[name])
