"""From rows to columns: the header, the body, and the choice of one."""

from simstudy.datafile._columns._body import Body, read_body
from simstudy.datafile._columns._choose import choose_column, find_column, measured_columns
from simstudy.datafile._columns._layout import Layout, find_layout, report_skipped_lines

__all__ = [
    "Body",
    "Layout",
    "choose_column",
    "find_column",
    "find_layout",
    "measured_columns",
    "read_body",
    "report_skipped_lines",
]
