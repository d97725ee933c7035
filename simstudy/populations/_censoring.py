"""Four ways in which a life test ends before every unit has failed."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Survival = Callable[[Floats], Floats]

SCHEMES = ("random", "time", "count", "inspection")
_MOST_INSPECTIONS = 10_000
_MIDDLES = (np.arange(4000) + 0.5) / 4000


def check_censoring(censoring: Any, censored_share: Any, inspections: Any) -> None:
    if censoring is not None and censoring not in SCHEMES:
        raise ValueError(
            f"censoring must be one of {', '.join(SCHEMES)} or null, not {censoring!r}"
        )
    if (censoring is None) != (censored_share is None):
        raise ValueError("give censoring and censored_share together, as in random and 0.2")
    if censoring and not (isinstance(censored_share, Real) and 0 < float(censored_share) < 1):
        raise ValueError(f"censored_share must lie between 0 and 1, not {censored_share!r}")
    if type(inspections) is not int or not 1 <= inspections <= _MOST_INSPECTIONS:
        limit = f"{_MOST_INSPECTIONS:,}"
        raise ValueError(
            f"inspections must be a whole number from 1 to {limit}, not {inspections!r}"
        )


def age_at(survival: Survival, share: float) -> float:
    """The age that this share of the units outlive."""
    low, high = -700.0, 700.0
    for _ in range(64):
        middle = (low + high) / 2
        with np.errstate(over="ignore"):
            later = survival(np.array([math.exp(middle)])).mean() > share
        low, high = (middle, high) if later else (low, middle)
    return math.exp(high)


def length_of_test(survival: Survival, censoring: str, share: float) -> float:
    """How long a test must last to leave this share of its units running, on average."""
    if censoring == "random":
        return age_at(lambda length: survival(length * _MIDDLES), share)
    return age_at(survival, share)


def censor(
    lives: Floats,
    rng: np.random.Generator,
    censoring: str,
    share: float,
    length: float,
    inspections: int,
) -> Any:
    """What such a test shows of these lifetimes, as a `scipy.stats.CensoredData`."""
    from scipy.stats import CensoredData  # slow to import, and uncensored studies do without

    ends = np.full(lives.size, length)
    if censoring == "random":
        ends *= 1 - rng.random(lives.size)
    elif censoring == "count":
        ends[:] = np.sort(lives)[max(round((1 - share) * lives.size), 1) - 1]
    failures, running = lives[lives <= ends], ends[lives > ends]
    if censoring != "inspection":
        return CensoredData(uncensored=failures, right=running)
    times = np.linspace(0, length, inspections + 1)
    found = np.maximum(times.searchsorted(failures), 1)
    return CensoredData(interval=np.column_stack((times[found - 1], times[found])), right=running)
