"""A study's measures as DataFrames, worked out one cell at a time."""

from simstudy.analysis._frames._analysis import (
    FAMILY_LEVEL,
    LEVELS,
    Analysis,
    Folder,
    Levels,
    Options,
    Source,
    analyse,
    check_levels,
    describe_parameters,
    describe_value,
    open_source,
)
from simstudy.analysis._frames._cell import Trial, load_cell
from simstudy.analysis._frames._columns import KEYS
from simstudy.analysis._frames._estimators import reference_for
from simstudy.analysis._frames._frames import (
    estimate_performance,
    paired_differences,
    power,
    rejection_rates,
    summary,
    uniformity,
)

__all__ = [
    "FAMILY_LEVEL",
    "KEYS",
    "LEVELS",
    "Analysis",
    "Folder",
    "Levels",
    "Options",
    "Source",
    "Trial",
    "analyse",
    "check_levels",
    "describe_parameters",
    "describe_value",
    "estimate_performance",
    "load_cell",
    "open_source",
    "paired_differences",
    "power",
    "reference_for",
    "rejection_rates",
    "summary",
    "uniformity",
]
