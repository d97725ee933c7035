"""Compilation, and the arithmetic that the compiled loops share."""

from simstudy.gof._numerics._compile import (
    ANY_SAMPLE,
    GRIDS,
    INTERVALS,
    LOOPS,
    MATRIX,
    READ_ONLY,
    TIES,
    VECTOR,
    c_function,
    entry_point,
    helper,
    inlined,
    lean,
    prepare,
)
from simstudy.gof._numerics._cores import cores
from simstudy.gof._numerics._eigen import eigenvalues, principal_axes
from simstudy.gof._numerics._simd import (
    call_address,
    exp,
    log,
    log_and_reciprocal,
    use_widest_vectors,
)
from simstudy.gof._numerics._sort import sort

__all__ = [
    "ANY_SAMPLE",
    "GRIDS",
    "INTERVALS",
    "LOOPS",
    "MATRIX",
    "READ_ONLY",
    "TIES",
    "VECTOR",
    "c_function",
    "call_address",
    "cores",
    "eigenvalues",
    "entry_point",
    "exp",
    "helper",
    "inlined",
    "lean",
    "log",
    "log_and_reciprocal",
    "prepare",
    "principal_axes",
    "sort",
    "use_widest_vectors",
]
