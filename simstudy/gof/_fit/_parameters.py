"""The customary parameters of a mixture, under their names."""

from __future__ import annotations

import math

import numpy as np

from simstudy.gof._basics import Floats
from simstudy.gof._model import NEVER, Mixture


def component_parameters(mixture: Mixture) -> list[tuple[float, float]]:
    theta, centre = mixture.theta.tolist(), mixture.axis.centre
    return [
        family.parameters(theta[2 * k] + centre, theta[2 * k + 1])
        if theta[2 * k] != NEVER
        else _never_failing(family.parameter_names)
        for k, family in enumerate(mixture.model.families)
    ]


def _never_failing(names: tuple[str, str]) -> tuple[float, float]:
    return (math.inf, math.nan) if names[0] == "mu" else (math.nan, math.inf)


def named_parameters(mixture: Mixture, order: tuple[int, ...]) -> dict[str, float]:
    families, parameters = mixture.model.families, component_parameters(mixture)
    if len(order) == 1:
        return dict(zip(families[0].parameter_names, parameters[0], strict=True))
    named = {}
    for number, k in enumerate(order, start=1):
        for name, value in zip(families[k].parameter_names, parameters[k], strict=True):
            named[f"{name}_{number}"] = value
        named[f"weight_{number}"] = mixture.weights[k]
    return named


def jacobian_of(mixture: Mixture, order: tuple[int, ...]) -> Floats:
    """Differentiate the named parameters in θ, with locations per standard deviation."""
    step, theta = 1e-4, mixture.theta
    units = [math.exp(-theta[1]), 1.0, math.exp(-theta[3]), 1.0, 1.0]

    def at(shifted: Floats) -> list[float]:
        return list(named_parameters(Mixture(mixture.model, mixture.axis, shifted), order).values())

    shifts = step * np.diag(units)
    up, down = (np.array([at(row) for row in rows]) for rows in (theta + shifts, theta - shifts))
    with np.errstate(invalid="ignore"):
        jacobian: Floats = (up - down).T / (2 * step)
    return jacobian
