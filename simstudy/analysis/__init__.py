"""Stored results to measures, tables, figures and the report.

`Column`, `Table`, `not_a_formula` and `split_marks` serve the command line, and `PowerSearch` and
`StoppingRule` the runs.
"""

from simstudy.analysis._frames import (
    estimate_performance,
    paired_differences,
    power,
    rejection_rates,
    summary,
    uniformity,
)
from simstudy.analysis._measures import replications_needed
from simstudy.analysis._planning import OutOfReachError, PowerSearch, SampleSize, StoppingRule
from simstudy.analysis._report import Report, figures, write_report
from simstudy.analysis._tables import Column, Table, not_a_formula, split_marks

__all__ = [
    "Column",
    "OutOfReachError",
    "PowerSearch",
    "Report",
    "SampleSize",
    "StoppingRule",
    "Table",
    "estimate_performance",
    "figures",
    "not_a_formula",
    "paired_differences",
    "power",
    "rejection_rates",
    "replications_needed",
    "split_marks",
    "summary",
    "uniformity",
    "write_report",
]
