"""Validation of what callers pass in, kept apart from the mathematics."""

import math
from collections.abc import Collection
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from simstudy.gof._basics._messages import InputError, Option, SampleError, X
from simstudy.gof._basics._types import Floats

FEWEST_POINTS = 10
FEWEST_DISTINCT = 6
MOST_POINTS = 50_000_000


def as_vector(values: ArrayLike, name: str) -> Floats:
    """Return `values` as a one-dimensional float array, which may be the caller's own."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        hidden = np.count_nonzero(values.mask)
        raise SampleError(f"{name} has {hidden} masked values; pass {name}.compressed()")
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cmMb":
            raise TypeError(f"it holds {array.dtype}")
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise SampleError(f"{name} must be a sequence of real numbers ({error})") from None
    if array.ndim != 1:
        raise SampleError(f"{name} must be one-dimensional, but has shape {array.shape}")
    return array


def check_size(values: Floats) -> None:
    if values.size > MOST_POINTS:
        raise SampleError(
            X, f" has {values.size:,} points; the limit is {MOST_POINTS:,}, so thin it"
        )


def check_sorted(values: Floats, *, positive: bool) -> None:
    """Say which of these sorted values rule the sample out, and how many they are."""
    # NaN sorts last, so the two ends vouch for the whole.
    if values.size and not (values[0] > (0 if positive else -math.inf) and values[-1] < math.inf):
        raise SampleError(X, _describe_bad_values(values, positive))
    if values.size < FEWEST_POINTS:
        raise SampleError(
            "too few points: ", X, f" has {values.size}, and a fit needs {FEWEST_POINTS}"
        )


def _describe_bad_values(values: Floats, positive: bool) -> str:
    kinds = {"NaN": np.isnan(values), "infinite": np.isinf(values)}
    if positive:
        kinds |= {"zero": values == 0, "negative": np.isfinite(values) & (values < 0)}
    found = ", ".join(f"{hits.sum():,} {kind}" for kind, hits in kinds.items() if hits.any())
    wanted = "finite and positive" if positive else "finite"
    return f" has bad values ({found}, of {values.size:,}); all must be {wanted}, so remove these"


def check_distinct(distinct: int, n: int) -> None:
    """Refuse a sample with no more distinct values than a mixture has parameters."""
    if distinct == 1:
        raise SampleError(X, f" is constant: all its {n:,} values are the same, so nothing fits it")
    if distinct < FEWEST_DISTINCT:
        raise SampleError(
            X,
            f" has only {distinct} distinct values among {n:,}, and a fit needs "
            f"{FEWEST_DISTINCT}; use measurements with more digits",
        )


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(Option(name), f" must be one of {', '.join(choices)}; got {value!r}")


def check_count(name: str, value: object, least: int, most: int) -> None:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise InputError(
            Option(name), f" must be a whole number from {least} to {most:,}; got {value!r}"
        )


def check_number(name: str, value: object, *, positive: bool = False) -> None:
    least = 0 if positive else -math.inf
    if (
        isinstance(value, bool)
        or not isinstance(value, Real)
        or not least < float(value) < math.inf
    ):
        kind = "positive" if positive else "finite"
        raise InputError(Option(name), f" must be a {kind} number; got {value!r}")
