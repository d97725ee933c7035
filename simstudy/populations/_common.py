"""What the built-in populations share."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from numbers import Real
from typing import Any, TypeGuard, TypeVar

import numpy as np
from numpy.typing import NDArray

from simstudy.populations._censoring import (
    Survival,
    censor,
    check_censoring,
    length_of_test,
)

Floats = NDArray[np.float64]
Components = Sequence[Mapping[str, Any]]
_Function = TypeVar("_Function", bound=Callable[..., Any])

# Where densities are drawn: each component's own quantiles, so that a narrow one is not missed.
LEVELS = np.concatenate([[0.001, 0.004], np.linspace(0.01, 0.97, 49), [0.98, 0.99, 0.995, 0.999]])


def with_hooks(**hooks: Callable[..., Any]) -> Callable[[_Function], _Function]:
    def attach(function: _Function) -> _Function:
        vars(function).update(hooks)
        # Stored runs know a function by this name, whichever file it is in.
        function.__module__ = "simstudy.populations"
        return function

    return attach


def is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def check_resolution(resolution: Any) -> None:
    if resolution is not None and not (is_number(resolution) and resolution > 0):
        raise ValueError(f"resolution must be a positive number or null, not {resolution!r}")


@lru_cache(maxsize=1024)
def _length(
    survival: Callable[..., Survival], parameters: str, censoring: str, share: float
) -> float:
    return length_of_test(survival(*json.loads(parameters)), censoring, share)


def censored(
    sample: Floats,
    rng: np.random.Generator,
    law: tuple[Any, ...],
    censoring: str,
    share: Any,
    inspections: int,
) -> Any:
    """`law` is the function that makes the survival function, and then its arguments."""
    check_censoring(censoring, share, inspections)
    length = _length(law[0], json.dumps(law[1:], default=np.ndarray.tolist), censoring, share)
    return censor(sample, rng, censoring, share, length, inspections)


def abscissae(quantiles: Floats) -> Floats:
    return np.union1d(quantiles, np.linspace(quantiles.min(), quantiles.max(), 60))
