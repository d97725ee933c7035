"""A dependent series whose values come from a mixture."""

import json
from collections.abc import Callable
from functools import lru_cache
from statistics import NormalDist
from typing import Any

import numpy as np

from simstudy.populations._common import (
    Components,
    Floats,
    check_resolution,
    with_hooks,
)
from simstudy.populations._dependence import check_dependence, normal_scores, outages
from simstudy.populations._mixture import check_components, distribution_of, mixture_density
from simstudy.populations._weibulls import weibull_truth


def _check_series(
    components: Any,
    process: Any = "gaussian",
    memory: Any = 0.0,
    daily: Any = 0.0,
    yearly: Any = 0.0,
    resolution: Any = None,
    gaps: Any = 0.0,
) -> None:
    check_components(components)
    check_dependence(process, memory, daily, yearly, gaps)
    check_resolution(resolution)
    for index, component in enumerate(components):
        if not hasattr(distribution_of(component)[0], "pdf"):
            raise ValueError(f"components.{index}: a series takes continuous distributions only")


@lru_cache(maxsize=64)
def _quantiles(components: str) -> Callable[[Floats], Floats]:
    """The mixture's quantile at any normal score, to about seven digits."""
    from scipy.interpolate import PchipInterpolator
    from scipy.special import ndtr, ndtri

    parts = [(each["weight"], *distribution_of(each)) for each in json.loads(components)]
    tail = ndtr(np.linspace(-7, 0, 700))
    ends = [end(tail, **given) for _, family, given in parts for end in (family.ppf, family.isf)]
    x = np.unique(ends)
    x = np.union1d(x, np.linspace(x[0], x[-1], 1000))
    below = np.sum([w * family.cdf(x, **given) for w, family, given in parts], axis=0)
    above = np.sum([w * family.sf(x, **given) for w, family, given in parts], axis=0)
    scores, places = np.unique(np.where(below < above, ndtri(below), -ndtri(above)), True)
    finite = np.isfinite(scores)
    scores, x = scores[finite], x[places[finite]]
    curve = PchipInterpolator(scores, x)
    return lambda z: np.asarray(curve(np.clip(z, scores[0], scores[-1])))


def _series_truth(components: Components, resolution: Any = None, **_: Any) -> dict[str, float]:
    truth = {}
    if [(each["distribution"], each.get("loc", 0)) for each in components] == [
        ("weibull_min", 0)
    ] * 2:
        shapes, scales = ([each.get(key, 1) for each in components] for key in ("c", "scale"))
        truth = weibull_truth(shapes, scales, components[0]["weight"])
    # Rounding leaves out the lowest values, and the fit's quantiles are those of the rest.
    tenth = np.array([NormalDist().inv_cdf(0.1)])
    return (
        truth if resolution else truth | {"b10": _quantiles(json.dumps(components))(tenth).item()}
    )


def _prepare_series(components: Components, **given: Any) -> None:
    series(1, np.random.default_rng(0), components, **given)


@with_hooks(
    check=_check_series, truth=_series_truth, density=mixture_density, prepare=_prepare_series
)
def series(
    n: int,
    rng: np.random.Generator,
    components: Components,
    process: str = "gaussian",
    memory: float = 0.0,
    daily: float = 0.0,
    yearly: float = 0.0,
    resolution: float | None = None,
    gaps: float = 0.0,
) -> Floats:
    """Draw `n` hours of a dependent series, whose values come from `mixture`'s distribution.

    The `process` is "gaussian" (AR(1), with φ = `memory`), "vector", "volatile", "lulls", "storms"
    or "long". `daily` and `yearly` are the amplitudes of cycles, in standard deviations of its
    normal scores. NaN marks a value that rounds to zero, and the share `gaps` of the hours.
    """
    check_dependence(process, memory, daily, yearly, gaps)
    scores = normal_scores(n, rng, process, memory, daily, yearly)
    sample = _quantiles(json.dumps(components))(scores)
    if resolution is not None:
        sample = np.rint(sample / resolution) * resolution
        sample[sample == 0] = np.nan
    if gaps:
        sample[outages(n, rng, gaps)] = np.nan
    return sample
