"""A user's file as rows, and then as columns with their roles. Every row is accounted for."""

from simstudy.datafile._errors import DataFileError, flag, printable
from simstudy.datafile._read import read_column
from simstudy.datafile._records import Column, Finding, Roles

__all__ = [
    "Column",
    "DataFileError",
    "Finding",
    "Roles",
    "flag",
    "printable",
    "read_column",
]
