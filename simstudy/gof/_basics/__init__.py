"""Types, messages and the validation of arguments. Nothing here needs Numba."""

from simstudy.gof._basics._checks import (
    FEWEST_DISTINCT,
    as_vector,
    check_choice,
    check_count,
    check_distinct,
    check_number,
    check_size,
    check_sorted,
)
from simstudy.gof._basics._messages import (
    Caution,
    InputError,
    Mend,
    Message,
    Option,
    Part,
    Place,
    SampleError,
    Term,
    X,
    counted,
    number,
)
from simstudy.gof._basics._types import Floats, Integers

__all__ = [
    "FEWEST_DISTINCT",
    "Caution",
    "Floats",
    "InputError",
    "Integers",
    "Mend",
    "Message",
    "Option",
    "Part",
    "Place",
    "SampleError",
    "Term",
    "X",
    "as_vector",
    "check_choice",
    "check_count",
    "check_distinct",
    "check_number",
    "check_size",
    "check_sorted",
    "counted",
    "number",
]
