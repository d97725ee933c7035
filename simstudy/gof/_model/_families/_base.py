"""What a family of components provides, and how compiled code calls it.

A family describes y = log x (or x itself, for the normal) by a `location` near the mean of y and a
`sharpness` near minus the log of its standard deviation. That common form lets one search, one
regularity rule and one kernel serve every family. Derivatives in the location are per standard
deviation, that is, multiplied by exp(−sharpness).

Each family compiles two loops over at most BLOCK points, which fill the rows of `out`:

- `log_density`: ℓ, then its derivatives in location (m) and sharpness (a): ℓm, ℓa, ℓmm, ℓma, ℓaa;
- `distribution`: P(Y ≤ y) and P(Y > y), each accurate when small. The other rows are its to use.

They are reached by address, so the engine is compiled once, whichever families meet in it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numba import carray, types

from simstudy.gof._basics import Floats, Integers
from simstudy.gof._numerics import c_function, call_address, inlined

# Both components' rows for this many points stay in the first-level cache.
BLOCK = 128
ROWS = 6

_POINTER = types.CPointer(types.float64)
_LOOP = types.void(_POINTER, types.int64, types.float64, types.float64, _POINTER)


@dataclass(frozen=True, slots=True)
class Family:
    label: str
    logarithmic: bool
    log_density: Any
    distribution: Any
    upper_quantile: Callable[[Floats, float, float], Floats]
    """The y with P(Y > y) = q, from (q, location, sharpness)."""
    parameter_names: tuple[str, str]
    parameters: Callable[[float, float], tuple[float, float]]
    """The customary parameters, from (location, sharpness)."""
    shape_and_scale: Callable[[float, float], tuple[float, float]]
    """The shape and scale of `scipy.stats`, from the customary parameters."""


def exp_or_infinity(value: float) -> float:
    """A scale from its logarithm, which data near the largest float can push past it."""
    return math.exp(value) if value < 709.78 else math.inf


def family_loop(function: Callable[[Floats, int, float, float, Floats], None]) -> Any:
    """Compile a loop with the arguments (y, size, location, sharpness, out)."""
    return c_function(_LOOP)(function)


@inlined
def rows(out: Floats) -> Floats:
    """View a loop's `out` pointer as its rows."""
    view: Floats = carray(out, (ROWS, BLOCK))
    return view


@inlined
def log_density(loops: Integers, k: int, y: Floats, m: float, a: float, out: Floats) -> None:
    """Run component k's `log_density`; `loops` has a row of addresses for each component."""
    call_address(loops[k, 0], (y, y.size, m, a, out))


@inlined
def distribution(loops: Integers, k: int, y: Floats, m: float, a: float, out: Floats) -> None:
    """Run component k's `distribution`."""
    call_address(loops[k, 1], (y, y.size, m, a, out))
