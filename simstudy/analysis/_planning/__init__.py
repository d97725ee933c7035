"""Decide from the rows so far where more replications are needed."""

from simstudy.analysis._planning._power_search import OutOfReachError, PowerSearch, SampleSize
from simstudy.analysis._planning._stopping import StoppingRule

__all__ = ["OutOfReachError", "PowerSearch", "SampleSize", "StoppingRule"]
