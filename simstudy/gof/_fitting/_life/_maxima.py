"""The maxima that could each be the truth, and how far to believe each.

Where components overlap the highest is often a chance cluster, with the true mixture just below.
"""

from collections.abc import Sequence

import numpy as np

from simstudy.gof._basics import Floats
from simstudy.gof._fitting._life._climbs import climbs
from simstudy.gof._fitting._newton import Goal
from simstudy.gof._fitting._regularity import LOG_RATIO
from simstudy.gof._fitting._search import Summit
from simstudy.gof._model import Model, loops_with_intervals
from simstudy.gof._sample import Data

# A maximum weighs its likelihood over this power of the ratio of its components' spreads.
_NARROWNESS_POWER = 1.5
# A log weight this far below the greatest is not worth a climb.
_NEGLIGIBLE = 4.0
_CLOSE_ENOUGH = Goal(gain=5e-3, gain_per_value=0.0, passes=30, log_ratio=LOG_RATIO, flat=1e-3)


def weighed_maxima(
    data: Data, model: Model, best: Summit, rivals: Sequence[Summit]
) -> tuple[list[Summit], Floats]:
    """`best` and the rivals that matter, with weights that sum to 1."""
    maxima, floor = [best], max(map(_log_weight, (best, *rivals))) - _NEGLIGIBLE
    if starts := [rival.theta for rival in rivals if _log_weight(rival) > floor]:
        # Rivals were found on a coarse sample, whose error a test would take for misfit.
        places = np.array([best.theta, *starts])
        maxima += climbs(data, loops_with_intervals(model), places, _CLOSE_ENOUGH, known=1)
    logs = np.array([_log_weight(maximum) for maximum in maxima])
    weights = np.exp(logs - logs.max())
    return maxima, weights / weights.sum()


def _log_weight(maximum: Summit) -> float:
    return maximum.loglik - _NARROWNESS_POWER * abs(maximum.theta.item(1) - maximum.theta.item(3))
