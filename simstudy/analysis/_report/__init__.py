"""The findings, the page, and the folder that holds them with the tables and figures."""

from simstudy.analysis._report._report import Report, figures, write_report

__all__ = ["Report", "figures", "write_report"]
