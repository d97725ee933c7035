"""From a user's file to a sample, with every row accounted for and the assumptions checked."""

from simstudy.datafile._errors import DataFileError, printable
from simstudy.gof._sample._lattice import find_step
from simstudy.gof._sample._selection import prepare_sample
from simstudy.datafile._read import read_column
from simstudy.datafile._records import Column, Finding, Sample

__all__ = [
    "Column",
    "DataFileError",
    "Finding",
    "Sample",
    "find_step",
    "prepare_sample",
    "printable",
    "read_column",
]
