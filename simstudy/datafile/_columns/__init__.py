"""From rows to columns: the header, the body, and the role of each."""

from simstudy.datafile._columns._body import Body, read_body
from simstudy.datafile._columns._choose import choose_column
from simstudy.datafile._columns._companions import check_companions
from simstudy.datafile._columns._layout import Layout, find_layout, report_skipped_lines

__all__ = [
    "Body",
    "Layout",
    "check_companions",
    "choose_column",
    "find_layout",
    "read_body",
    "report_skipped_lines",
]
