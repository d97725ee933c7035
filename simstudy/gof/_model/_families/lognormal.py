"""The lognormal family: the normal one, on log x."""

from dataclasses import replace

from simstudy.gof._model._families import normal
from simstudy.gof._model._families._base import exp_or_infinity

FAMILY = replace(
    normal.FAMILY,
    label="lognormal",
    logarithmic=True,
    shape_and_scale=lambda mu, sigma: (sigma, exp_or_infinity(mu)),
)
