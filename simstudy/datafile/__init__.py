"""A user's file as rows, and then as columns with their roles. Every row is accounted for."""

from simstudy.datafile._errors import DataFileError, flag, printable
from simstudy.datafile._read import read_column
from simstudy.datafile._records import Column, Finding, Grouping, Roles
from simstudy.datafile._table import read_table

__all__ = [
    "Column",
    "DataFileError",
    "Finding",
    "Grouping",
    "Roles",
    "flag",
    "printable",
    "read_column",
    "read_table",
]
