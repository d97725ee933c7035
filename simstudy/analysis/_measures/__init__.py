"""Measures of plain arrays, each with its Monte Carlo error."""

from simstudy.analysis._measures._components import SUFFIXES
from simstudy.analysis._measures._estimates import Estimates, read_estimates
from simstudy.analysis._measures._montecarlo import (
    Z95,
    Floats,
    Indices,
    Measure,
    bootstrapped,
    holm,
    mean,
    replications_needed,
    standard_deviation,
)
from simstudy.analysis._measures._outcomes import Failure, Outcomes
from simstudy.analysis._measures._performance import PERFORMANCE, Measured, averaged, performance
from simstudy.analysis._measures._power import (
    AdjustedPower,
    Adjustment,
    adjusted_power,
    adjustment_from,
    size_covariance,
)
from simstudy.analysis._measures._pvalues import (
    TEST_OUTPUTS,
    PValues,
    Scores,
    read_pvalues,
    rejections,
)
from simstudy.analysis._measures._uniformity import GRID, ecdf_band, ecdf_deviation, uniformity

__all__ = [
    "GRID",
    "PERFORMANCE",
    "SUFFIXES",
    "TEST_OUTPUTS",
    "Z95",
    "AdjustedPower",
    "Adjustment",
    "Estimates",
    "Failure",
    "Floats",
    "Indices",
    "Measure",
    "Measured",
    "Outcomes",
    "PValues",
    "Scores",
    "adjusted_power",
    "adjustment_from",
    "averaged",
    "bootstrapped",
    "ecdf_band",
    "ecdf_deviation",
    "holm",
    "mean",
    "performance",
    "read_estimates",
    "read_pvalues",
    "rejections",
    "replications_needed",
    "size_covariance",
    "standard_deviation",
    "uniformity",
]
