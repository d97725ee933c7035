"""Two Weibulls, as in the paper."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from simstudy.populations._censoring import (
    Survival,
    age_at,
    check_censoring,
)
from simstudy.populations._common import (
    LEVELS,
    Floats,
    abscissae,
    censored,
    check_resolution,
    is_number,
    with_hooks,
)


def _check_weibulls(
    shapes: Any,
    scales: Any,
    weight: Any,
    resolution: Any = None,
    censoring: Any = None,
    censored_share: Any = None,
    inspections: Any = 10,
) -> None:
    check_censoring(censoring, censored_share, inspections)
    if censoring and resolution is not None:
        raise ValueError(
            "give resolution or censoring; for grouped lifetimes, censoring: inspection"
        )
    for name, pair in (("shapes", shapes), ("scales", scales)):
        is_pair = isinstance(pair, Sequence) and len(pair) == 2
        if not (is_pair and all(is_number(value) and value > 0 for value in pair)):
            raise ValueError(f"{name} must be two positive numbers, as in [2, 3], not {pair!r}")
    if not (is_number(weight) and 0 <= weight <= 1):
        raise ValueError(f"weight is the first component's share, from 0 to 1, not {weight!r}")
    check_resolution(resolution)


def weibull_truth(
    shapes: Sequence[float], scales: Sequence[float], weight: float, censoring: Any = None, **_: Any
) -> dict[str, float]:
    life = {"b10": age_at(_weibull_survival(shapes, scales, weight), 0.9)} if censoring else {}
    if weight in (0, 1) or (shapes[0], scales[0]) == (shapes[1], scales[1]):
        return life  # one Weibull has no true second component
    ordered = sorted(zip(scales, shapes, (weight, 1 - weight), strict=True))
    return life | {
        f"{name}_{number}": value
        for number, (scale, shape, share) in enumerate(ordered, start=1)
        for name, value in (("shape", shape), ("scale", scale), ("weight", share))
    }


def _weibull_density(
    shapes: Sequence[float], scales: Sequence[float], weight: float, **_: Any
) -> tuple[Floats, Floats]:
    shape, scale, share = np.array([shapes, scales, [weight, 1 - weight]], dtype=float)[..., None]
    x = abscissae((scale * (-np.log1p(-LEVELS)) ** (1 / shape))[share[:, 0] > 0])
    log_ratio = np.log(x / scale)
    hazard = np.exp(np.minimum(shape * log_ratio, 700))
    return x, (share * shape / x * np.exp(shape * log_ratio - hazard)).sum(axis=0)


def _weibull_survival(shapes: Sequence[float], scales: Sequence[float], weight: float) -> Survival:
    shape, scale = np.array([shapes, scales], dtype=float)[..., None]
    return lambda x: np.array([weight, 1 - weight]) @ np.exp(-((x / scale) ** shape))


@with_hooks(check=_check_weibulls, truth=weibull_truth, density=_weibull_density)
def weibull_mixture(
    n: int,
    rng: np.random.Generator,
    shapes: Sequence[float],
    scales: Sequence[float],
    weight: float,
    resolution: float | None = None,
    censoring: str | None = None,
    censored_share: float | None = None,
    inspections: int = 10,
) -> Any:
    """Draw from two Weibulls, of which the first has the share `weight`.

    With `resolution`, values are rounded to its nearest multiple and those that round to zero are
    left out, so the sample may be shorter than `n`.

    With `censoring` it is a `scipy.stats.CensoredData`, with about `censored_share` of its units
    still running. They are taken off at uniformly "random" ages, at one "time", or at a "count" of
    failures; or, under "inspection", at the last of so many equally spaced `inspections`.
    """
    component = (rng.random(n) >= weight).astype(np.intp)
    sample = rng.standard_exponential(n)
    sample **= np.array((1 / shapes[0], 1 / shapes[1])).take(component)
    sample *= np.array(scales, dtype=float).take(component)
    if censoring is not None:
        law = (_weibull_survival, shapes, scales, weight)
        return censored(sample, rng, law, censoring, censored_share, inspections)
    if resolution is None:
        return sample
    steps = np.rint(sample / resolution)
    return steps[steps > 0] * resolution
