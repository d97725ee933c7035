"""Built-in populations. A config names them with `_target_`, just as it names a user's own."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache
from numbers import Real
from statistics import NormalDist
from typing import Any, TypeGuard, TypeVar

import numpy as np
from numpy.typing import NDArray

from simstudy.populations._censoring import (
    Survival,
    age_at,
    censor,
    check_censoring,
    length_of_test,
)
from simstudy.populations._dependence import check_dependence, normal_scores, outages

__all__ = ["mixture", "series", "weibull_mixture"]

_Floats = NDArray[np.float64]
_Components = Sequence[Mapping[str, Any]]
_Function = TypeVar("_Function", bound=Callable[..., Any])

# Where densities are drawn: each component's own quantiles, so that a narrow one is not missed.
_LEVELS = np.concatenate([[0.001, 0.004], np.linspace(0.01, 0.97, 49), [0.98, 0.99, 0.995, 0.999]])


def _with(**hooks: Callable[..., Any]) -> Callable[[_Function], _Function]:
    def attach(function: _Function) -> _Function:
        vars(function).update(hooks)
        return function

    return attach


def _is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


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
        if not (is_pair and all(_is_number(value) and value > 0 for value in pair)):
            raise ValueError(f"{name} must be two positive numbers, as in [2, 3], not {pair!r}")
    if not (_is_number(weight) and 0 <= weight <= 1):
        raise ValueError(f"weight is the first component's share, from 0 to 1, not {weight!r}")
    _check_resolution(resolution)


def _check_resolution(resolution: Any) -> None:
    if resolution is not None and not (_is_number(resolution) and resolution > 0):
        raise ValueError(f"resolution must be a positive number or null, not {resolution!r}")


def _weibull_truth(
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
) -> tuple[_Floats, _Floats]:
    shape, scale, share = np.array([shapes, scales, [weight, 1 - weight]], dtype=float)[..., None]
    x = _abscissae((scale * (-np.log1p(-_LEVELS)) ** (1 / shape))[share[:, 0] > 0])
    log_ratio = np.log(x / scale)
    hazard = np.exp(np.minimum(shape * log_ratio, 700))
    return x, (share * shape / x * np.exp(shape * log_ratio - hazard)).sum(axis=0)


def _weibull_survival(shapes: Sequence[float], scales: Sequence[float], weight: float) -> Survival:
    shape, scale = np.array([shapes, scales], dtype=float)[..., None]
    return lambda x: np.array([weight, 1 - weight]) @ np.exp(-((x / scale) ** shape))


@lru_cache(maxsize=1024)
def _length(
    survival: Callable[..., Survival], parameters: str, censoring: str, share: float
) -> float:
    return length_of_test(survival(*json.loads(parameters)), censoring, share)


def _censored(
    sample: _Floats,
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


def _abscissae(quantiles: _Floats) -> _Floats:
    return np.union1d(quantiles, np.linspace(quantiles.min(), quantiles.max(), 60))


@_with(check=_check_weibulls, truth=_weibull_truth, density=_weibull_density)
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
        return _censored(sample, rng, law, censoring, censored_share, inspections)
    if resolution is None:
        return sample
    steps = np.rint(sample / resolution)
    return steps[steps > 0] * resolution


def _distribution(component: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    import scipy.stats  # slow to import, and the Weibull studies do without

    parameters = {key: component[key] for key in component.keys() - {"distribution", "weight"}}
    return getattr(scipy.stats, component["distribution"]), parameters


def _check_components(
    components: Any, censoring: Any = None, censored_share: Any = None, inspections: Any = 10
) -> None:
    check_censoring(censoring, censored_share, inspections)
    if not isinstance(components, list | tuple) or not components:
        raise ValueError("components must be a list, as in [{distribution: norm, weight: 1}]")
    for index, component in enumerate(components):
        _check_component(component, f"components.{index}")
    if not math.isclose(total := sum(each["weight"] for each in components), 1, abs_tol=1e-6):
        raise ValueError(f"the weights of components must sum to 1, not {total:.7g}")
    if censoring and _mixture_survival(components)(np.zeros(1))[0] < total - 1e-9:
        raise ValueError("censoring is for lifetimes, so every component must be positive")


def _check_component(component: Any, key: str) -> None:
    import scipy.stats

    if not isinstance(component, Mapping):
        raise ValueError(f"{key} must be like {{distribution: norm, weight: 0.5}}")
    name, kinds = (
        component.get("distribution"),
        (scipy.stats.rv_continuous, scipy.stats.rv_discrete),
    )
    if not isinstance(getattr(scipy.stats, str(name), None), kinds):
        names = [each for each, value in vars(scipy.stats).items() if isinstance(value, kinds)]
        close = " or ".join(get_close_matches(str(name), names)) or "norm or weibull_min"
        raise ValueError(f"{key}.distribution: scipy.stats has no {name!r}; try {close}")
    distribution, parameters = _distribution(component)
    needed = (distribution.shapes or "").replace(",", " ").split()
    allowed = [*needed, "loc", *(["scale"] if hasattr(distribution, "pdf") else [])]
    for parameter, value in parameters.items():
        if parameter not in allowed:
            raise ValueError(f"{key}.{parameter} is unknown; {name} takes {', '.join(allowed)}")
        if not (_is_number(value) or value in (math.inf, -math.inf)):
            raise ValueError(f"{key}.{parameter} must be a number, not {value!r}")
    if missing := [parameter for parameter in needed if parameter not in parameters]:
        raise ValueError(f"{key}.{missing[0]} is missing, and {name} needs it")
    if not (_is_number(weight := component.get("weight")) and 0 <= weight <= 1):
        raise ValueError(f"{key}.weight must be a number from 0 to 1, not {weight!r}")
    with np.errstate(invalid="ignore"):
        if np.isnan(distribution.support(**parameters)).any():
            raise ValueError(f"{key}: {name} is not defined for {dict(sorted(parameters.items()))}")


def _mixture_survival(components: _Components) -> Survival:
    parts = [(each["weight"], *_distribution(each)) for each in components]
    return lambda x: np.sum([w * family.sf(x, **given) for w, family, given in parts], axis=0)


def _mixture_truth(components: _Components, censoring: Any = None, **_: Any) -> dict[str, float]:
    return {"b10": age_at(_mixture_survival(components), 0.9)} if censoring else {}


def _mixture_density(components: _Components, **_: Any) -> tuple[_Floats, _Floats]:
    parts = [(each["weight"], *_distribution(each)) for each in components if each["weight"] > 0]
    if not all(hasattr(distribution, "pdf") for _, distribution, _ in parts):
        return np.empty(0), np.empty(0)
    x = _abscissae(np.array([family.ppf(_LEVELS, **given) for _, family, given in parts]))
    return x, np.sum([weight * family.pdf(x, **given) for weight, family, given in parts], axis=0)


def _import_scipy(components: _Components, **_: Any) -> None:
    _distribution(components[0])


@_with(
    check=_check_components, truth=_mixture_truth, density=_mixture_density, prepare=_import_scipy
)
def mixture(
    n: int,
    rng: np.random.Generator,
    components: _Components,
    censoring: str | None = None,
    censored_share: float | None = None,
    inspections: int = 10,
) -> Any:
    """Draw from a mixture of any number of `scipy.stats` distributions.

    A component has a `distribution`, a `weight`, and that distribution's parameters under SciPy's
    names: `{"distribution": "lognorm", "weight": 0.5, "s": 0.4, "scale": 2}`. Censoring is as in
    `weibull_mixture`.
    """
    bounds = np.cumsum([component["weight"] for component in components])
    labels = np.searchsorted(bounds / bounds[-1], rng.random(n), side="right")
    sample = np.empty(n)
    for label, component in enumerate(components):
        distribution, parameters = _distribution(component)
        if (places := np.flatnonzero(labels == label)).size:
            sample[places] = distribution.rvs(size=places.size, random_state=rng, **parameters)
    if censoring is None:
        return sample
    law = (_mixture_survival, components)
    return _censored(sample, rng, law, censoring, censored_share, inspections)


def _check_series(
    components: Any,
    process: Any = "gaussian",
    memory: Any = 0.0,
    daily: Any = 0.0,
    yearly: Any = 0.0,
    resolution: Any = None,
    gaps: Any = 0.0,
) -> None:
    _check_components(components)
    check_dependence(process, memory, daily, yearly, gaps)
    _check_resolution(resolution)
    for index, component in enumerate(components):
        if not hasattr(_distribution(component)[0], "pdf"):
            raise ValueError(f"components.{index}: a series takes continuous distributions only")


@lru_cache(maxsize=64)
def _quantiles(components: str) -> Callable[[_Floats], _Floats]:
    """The mixture's quantile at any normal score, to about seven digits."""
    from scipy.interpolate import PchipInterpolator
    from scipy.special import ndtr, ndtri

    parts = [(each["weight"], *_distribution(each)) for each in json.loads(components)]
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


def _series_truth(components: _Components, resolution: Any = None, **_: Any) -> dict[str, float]:
    truth = {}
    if [(each["distribution"], each.get("loc", 0)) for each in components] == [
        ("weibull_min", 0)
    ] * 2:
        shapes, scales = ([each.get(key, 1) for each in components] for key in ("c", "scale"))
        truth = _weibull_truth(shapes, scales, components[0]["weight"])
    # Rounding leaves out the lowest values, and the fit's quantiles are those of the rest.
    tenth = np.array([NormalDist().inv_cdf(0.1)])
    return (
        truth if resolution else truth | {"b10": _quantiles(json.dumps(components))(tenth).item()}
    )


def _prepare_series(components: _Components, **given: Any) -> None:
    series(1, np.random.default_rng(0), components, **given)


@_with(check=_check_series, truth=_series_truth, density=_mixture_density, prepare=_prepare_series)
def series(
    n: int,
    rng: np.random.Generator,
    components: _Components,
    process: str = "gaussian",
    memory: float = 0.0,
    daily: float = 0.0,
    yearly: float = 0.0,
    resolution: float | None = None,
    gaps: float = 0.0,
) -> _Floats:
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
