"""Compilation, and the arithmetic that the compiled loops share."""

from simstudy.gof._numerics._compile import (
    LOOPS,
    MATRIX,
    READ_ONLY,
    VECTOR,
    c_function,
    entry_point,
    helper,
    inlined,
    lean,
)
from simstudy.gof._numerics._eigen import eigenvalues, principal_axes
from simstudy.gof._numerics._simd import exp, log_and_reciprocal, use_widest_vectors

__all__ = [
    "LOOPS",
    "MATRIX",
    "READ_ONLY",
    "VECTOR",
    "c_function",
    "eigenvalues",
    "entry_point",
    "exp",
    "helper",
    "inlined",
    "lean",
    "log_and_reciprocal",
    "principal_axes",
    "use_widest_vectors",
]
