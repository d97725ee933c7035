"""Types, messages and the validation of arguments. Nothing here needs Numba."""

from simstudy.gof._basics._checks import (
    FEWEST_DISTINCT,
    SampleError,
    as_vector,
    check_choice,
    check_count,
    check_distinct,
    check_number,
    sorted_sample,
)
from simstudy.gof._basics._types import Floats, Integers

__all__ = [
    "FEWEST_DISTINCT",
    "Floats",
    "Integers",
    "SampleError",
    "as_vector",
    "check_choice",
    "check_count",
    "check_distinct",
    "check_number",
    "sorted_sample",
]
