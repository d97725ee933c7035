"""A mixture of any of SciPy's distributions."""

import math
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np

from simstudy.populations._censoring import (
    Survival,
    age_at,
    check_censoring,
)
from simstudy.populations._common import (
    LEVELS,
    Components,
    Floats,
    abscissae,
    censored,
    is_number,
    with_hooks,
)


def distribution_of(component: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    import scipy.stats  # slow to import, and the Weibull studies do without

    parameters = {key: component[key] for key in component.keys() - {"distribution", "weight"}}
    return getattr(scipy.stats, component["distribution"]), parameters


def check_components(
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
    distribution, parameters = distribution_of(component)
    needed = (distribution.shapes or "").replace(",", " ").split()
    allowed = [*needed, "loc", *(["scale"] if hasattr(distribution, "pdf") else [])]
    for parameter, value in parameters.items():
        if parameter not in allowed:
            raise ValueError(f"{key}.{parameter} is unknown; {name} takes {', '.join(allowed)}")
        if not (is_number(value) or value in (math.inf, -math.inf)):
            raise ValueError(f"{key}.{parameter} must be a number, not {value!r}")
    if missing := [parameter for parameter in needed if parameter not in parameters]:
        raise ValueError(f"{key}.{missing[0]} is missing, and {name} needs it")
    if not (is_number(weight := component.get("weight")) and 0 <= weight <= 1):
        raise ValueError(f"{key}.weight must be a number from 0 to 1, not {weight!r}")
    with np.errstate(invalid="ignore"):
        if np.isnan(distribution.support(**parameters)).any():
            raise ValueError(f"{key}: {name} is not defined for {dict(sorted(parameters.items()))}")


def _mixture_survival(components: Components) -> Survival:
    parts = [(each["weight"], *distribution_of(each)) for each in components]
    return lambda x: np.sum([w * family.sf(x, **given) for w, family, given in parts], axis=0)


def _mixture_truth(components: Components, censoring: Any = None, **_: Any) -> dict[str, float]:
    return {"b10": age_at(_mixture_survival(components), 0.9)} if censoring else {}


def mixture_density(components: Components, **_: Any) -> tuple[Floats, Floats]:
    parts = [(each["weight"], *distribution_of(each)) for each in components if each["weight"] > 0]
    if not all(hasattr(distribution, "pdf") for _, distribution, _ in parts):
        return np.empty(0), np.empty(0)
    x = abscissae(np.array([family.ppf(LEVELS, **given) for _, family, given in parts]))
    return x, np.sum([weight * family.pdf(x, **given) for weight, family, given in parts], axis=0)


def _import_scipy(components: Components, **_: Any) -> None:
    distribution_of(components[0])


@with_hooks(
    check=check_components, truth=_mixture_truth, density=mixture_density, prepare=_import_scipy
)
def mixture(
    n: int,
    rng: np.random.Generator,
    components: Components,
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
        distribution, parameters = distribution_of(component)
        if (places := np.flatnonzero(labels == label)).size:
            sample[places] = distribution.rvs(size=places.size, random_state=rng, **parameters)
    if censoring is None:
        return sample
    law = (_mixture_survival, components)
    return censored(sample, rng, law, censoring, censored_share, inspections)
