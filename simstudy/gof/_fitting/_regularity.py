"""Which maxima count. The likelihood is unbounded, so the estimate needs a rule.

Every limit is on a count or on the ratio of the components' spreads (for Weibulls, of their
shapes), so none of them changes under x → c·xᵏ.
"""

import math

from simstudy.gof._basics import Floats
from simstudy.gof._numerics import inlined

LEAST_COUNT = 3.0
# Where units are censored, the narrower component must also account for this many failures.
LEAST_FAILURES = 2.5
SPREAD_RATIO = 20.0
# A narrow component with this much of the sample is no accident, and may be far narrower.
SOLID_COUNT = 20.0
SOLID_WEIGHT = 0.1
SOLID_SPREAD_RATIO = 1e6

LOG_RATIO = math.log(SPREAD_RATIO)
LOG_SOLID_RATIO = math.log(SOLID_SPREAD_RATIO)


@inlined
def largest_logit(n: float) -> float:
    return math.log(n / LEAST_COUNT - 1)


@inlined
def narrow_component_is_solid(theta: Floats, n: float) -> bool:
    weight = 1 / (1 + math.exp(-theta[4] if theta[1] > theta[3] else theta[4]))
    return weight >= SOLID_WEIGHT and n * weight >= SOLID_COUNT


@inlined
def move_inside(theta: Floats, log_ratio: float, logit: float) -> None:
    """Bring θ within the limits, changing mostly the lighter component."""
    theta[4] = min(max(theta[4], -logit), logit)
    gap = theta[1] - theta[3]
    excess = gap - min(max(gap, -log_ratio), log_ratio)
    if excess != 0:
        weight = 1 / (1 + math.exp(-theta[4]))
        theta[1] -= excess * (1 - weight)
        theta[3] += excess * weight
