"""Stored results to measures, tables, figures and the report.

`Column`, `Table`, `not_a_formula` and `split_marks` serve the command line.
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
from simstudy.analysis._report import Report, write_report
from simstudy.analysis._tables import Column, Table, not_a_formula, split_marks

__all__ = [
    "Column",
    "Report",
    "Table",
    "estimate_performance",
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
