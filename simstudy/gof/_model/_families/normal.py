"""The normal family."""

import math

from scipy import special

from simstudy.gof._basics import Floats
from simstudy.gof._model._families._base import Family, family_loop, rows

_LOG_SQRT_2_PI = math.log(2 * math.pi) / 2


@family_loop
def log_density(y: Floats, size: int, location: float, sharpness: float, out: Floats) -> None:
    out = rows(out)
    precision = math.exp(sharpness)
    for i in range(size):
        t = precision * (y[i] - location)
        out[0, i] = sharpness - _LOG_SQRT_2_PI - t * t / 2
        out[1, i] = t
        out[2, i] = 1.0 - t * t
        out[3, i] = -1.0
        out[4, i] = 2 * t
        out[5, i] = -2 * t * t


@family_loop
def distribution(y: Floats, size: int, location: float, sharpness: float, out: Floats) -> None:
    out = rows(out)
    precision = math.exp(sharpness)
    for i in range(size):
        t = precision * (y[i] - location)
        tail = math.erfc(abs(t) / math.sqrt(2.0)) / 2
        out[0, i] = tail if t < 0 else 1.0 - tail
        out[1, i] = 1.0 - tail if t < 0 else tail


def upper_quantile(q: Floats, location: float, sharpness: float) -> Floats:
    return location - special.ndtri(q) * math.exp(-sharpness)


FAMILY = Family(
    label="normal",
    logarithmic=False,
    log_density=log_density,
    distribution=distribution,
    upper_quantile=upper_quantile,
    parameter_names=("mu", "sigma"),
    parameters=lambda location, sharpness: (location, math.exp(-sharpness)),
    shape_and_scale=lambda mu, sigma: (math.nan, sigma),
)
