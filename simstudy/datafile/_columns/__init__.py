"""From rows to columns: the header, the body, and the choice of one."""

from simstudy.datafile._columns._body import Body, read_body
from simstudy.datafile._columns._choose import choose_column, find_column, measured_columns
from simstudy.datafile._columns._doubts import (
    refuse_late_header,
    report_dates_and_counters,
    report_first_zero,
    report_texts,
)
from simstudy.datafile._columns._layout import Layout, find_layout, report_skipped_lines

__all__ = [
    "Body",
    "Layout",
    "choose_column",
    "find_column",
    "find_layout",
    "measured_columns",
    "read_body",
    "refuse_late_header",
    "report_dates_and_counters",
    "report_first_zero",
    "report_skipped_lines",
    "report_texts",
]
