"""Exponential and logarithm without branches or calls, so that loops over them vectorise."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from simstudy.gof._numerics._compile import inlined

_LOG2_E = 1 / math.log(2)
# log 2 in two parts, the first so short that its multiples are exact.
_LOG_2_HEAD = 355 / 512
_LOG_2_REST = -2.121944400546905827679e-4
_SQRT_2 = math.sqrt(2)
_LOG_SQRT_2 = math.log(2) / 2


@intrinsic  # type: ignore[untyped-decorator]
def _low_bits_as_exponent(typing_context: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], ir.IntType(64))
        return builder.bitcast(builder.shl(bits, ir.IntType(64)(52)), ir.DoubleType())

    return types.float64(types.float64), generate


@intrinsic  # type: ignore[untyped-decorator]
def _exponent_and_mantissa(typing_context: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, double = ir.IntType(64), ir.DoubleType()
        bits = builder.bitcast(arguments[0], word)
        exponent = builder.trunc(builder.lshr(bits, word(52)), ir.IntType(32))
        mantissa = builder.or_(builder.and_(bits, word(2**52 - 1)), word(1023 << 52))
        parts = builder.sitofp(exponent, double), builder.bitcast(mantissa, double)
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(types.float64, 2)(types.float64), generate


@intrinsic  # type: ignore[untyped-decorator]
def call_address(typing_context: Any, address: Any, arguments: Any) -> Any:
    """Call a `c_function` that returns nothing, passing each array as a pointer to its data."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        values = [builder.extract_value(given[1], i) for i in range(len(arguments))]
        for i, kind in enumerate(arguments):
            if isinstance(kind, types.Array):
                values[i] = context.make_array(kind)(context, builder, values[i]).data
        prototype = ir.FunctionType(ir.VoidType(), [value.type for value in values])
        builder.call(builder.inttoptr(given[0], prototype.as_pointer()), values)
        return context.get_dummy_value()

    return types.none(types.int64, arguments), generate


@intrinsic  # type: ignore[untyped-decorator]
def use_widest_vectors(typing_context: Any) -> Any:
    """Let the calling function use AVX-512, which LLVM otherwise leaves idle on Intel's chips."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # `update` passes over llvmlite's list of known attributes. Inlining would lose this one.
        builder.function.attributes.update({'"prefer-vector-width"="512"', "noinline"})
        return context.get_dummy_value()

    return types.none(), generate


@inlined
def exp(x: float) -> float:
    """eˣ to a few units in the last place, with x held to [−700, 700]."""
    x = x if x > -700.0 else -700.0
    x = x if x < 700.0 else 700.0
    k = np.rint(x * _LOG2_E)
    r = x - k * _LOG_2_HEAD - k * _LOG_2_REST
    r2 = r * r
    r4 = r2 * r2
    low = (1.0 + r) + r2 * (1 / 2 + r * (1 / 6))
    middle = (1 / 24 + r * (1 / 120)) + r2 * (1 / 720 + r * (1 / 5040))
    high = (1 / 40320 + r * (1 / 362880)) + r2 * (1 / 3628800 + r * (1 / 39916800))
    series = low + r4 * (middle + r4 * (high + r4 * (1 / 479001600)))
    result: float = series * _low_bits_as_exponent(k + (2.0**52 + 1023))
    return result


@inlined
def log_and_reciprocal(x: float) -> tuple[float, float]:
    """log x and 1/x for x in [1, 2], at the price of one division."""
    shared = 1.0 / (x * (x + _SQRT_2))
    s = (x - _SQRT_2) * x * shared
    s2 = s * s
    s4 = s2 * s2
    s8 = s4 * s4
    low = (2.0 + s2 * (2 / 3)) + s4 * (2 / 5 + s2 * (2 / 7))
    high = (2 / 9 + s2 * (2 / 11)) + s4 * (2 / 13 + s2 * (2 / 15))
    return _LOG_SQRT_2 + s * (low + s8 * (high + s8 * (2 / 17))), (x + _SQRT_2) * shared


@inlined
def log(x: float) -> float:
    """log x for a positive normal number, with an absolute error near that of rounding."""
    exponent, mantissa = _exponent_and_mantissa(x)
    result: float = (exponent - 1023.0) * (2 * _LOG_SQRT_2) + log_and_reciprocal(mantissa)[0]
    return result
