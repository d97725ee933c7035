"""The Weibull family: log x follows the smallest-extreme-value law."""

import math

import numpy as np

from simstudy.gof._basics import Floats
from simstudy.gof._model._families._base import Family, exp_or_infinity, family_loop, rows
from simstudy.gof._numerics import exp, use_widest_vectors

# The standard law has this standard deviation, and its mean is minus Euler's constant.
_SD = math.pi / math.sqrt(6)
_EULER = float(np.euler_gamma)
_LOG_SD = math.log(_SD)


@family_loop
def log_density(y: Floats, size: int, location: float, sharpness: float, out: Floats) -> None:
    use_widest_vectors()
    out = rows(out)
    shape = _SD * exp(sharpness)
    for i in range(size):
        t = shape * (y[i] - location)
        # The cap keeps squared derivatives finite where the density has long since vanished.
        hazard = exp(t - _EULER if t < 200.0 else 200.0)
        slope = 1.0 - hazard
        bend = slope - t * hazard
        out[0, i] = sharpness + (_LOG_SD - _EULER) + t - hazard
        out[1, i] = -_SD * slope
        out[2, i] = 1.0 + t * slope
        out[3, i] = -_SD * _SD * hazard
        out[4, i] = -_SD * bend
        out[5, i] = t * bend


@family_loop
def distribution(y: Floats, size: int, location: float, sharpness: float, out: Floats) -> None:
    use_widest_vectors()
    out = rows(out)
    shape = _SD * exp(sharpness)
    # One exponential a loop: the processor cannot overlap two long ones that wait on each other.
    for i in range(size):
        out[0, i] = exp(shape * (y[i] - location) - _EULER)
    for i in range(size):
        h = out[0, i]
        survival = exp(-h)
        series = h * (1 - h * (1 / 2 - h * (1 / 6 - h * (1 / 24 - h * (1 / 120 - h / 720)))))
        out[0, i] = series if h < 0.01 else 1.0 - survival
        out[1, i] = survival


def upper_quantile(q: Floats, location: float, sharpness: float) -> Floats:
    shape = _SD * math.exp(sharpness)
    return np.log(-np.log(q)) / shape + (location + _EULER / shape)


def parameters(location: float, sharpness: float) -> tuple[float, float]:
    shape = _SD * math.exp(sharpness)
    return shape, exp_or_infinity(location + _EULER / shape)


FAMILY = Family(
    label="Weibull",
    logarithmic=True,
    log_density=log_density,
    distribution=distribution,
    upper_quantile=upper_quantile,
    parameter_names=("shape", "scale"),
    parameters=parameters,
    shape_and_scale=lambda shape, scale: (shape, scale),
)
