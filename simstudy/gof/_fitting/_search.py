"""Finding the highest regular maximum: many climbs on a coarse sample, a few on the whole."""

import math
from typing import NamedTuple

import numpy as np
from numba import types

from simstudy.gof._basics import Floats, Integers
from simstudy.gof._fitting._binning import coarsen, moments, pair_up
from simstudy.gof._fitting._newton import INTERIOR, KNOWN, ON_BOUND, UNFINISHED, Goal, climb
from simstudy.gof._fitting._regularity import LOG_RATIO, LOG_SOLID_RATIO, narrow_component_is_solid
from simstudy.gof._fitting._starts import starting_points
from simstudy.gof._model import Scratch, evaluate, new_scratch
from simstudy.gof._numerics import LOOPS, MATRIX, VECTOR, entry_point, helper
from simstudy.gof._sample import Data

# More ways to end, beside those of a climb: no mixture beats a single component; or in the best
# one, a component never fails.
COINCIDENT, NEVER_FAILS = 4, 6

_ROUGH = Goal(gain=0.02, gain_per_value=0.0, passes=50, log_ratio=LOG_RATIO)
_EXACT = Goal(gain=0.0, gain_per_value=1e-11, passes=200, log_ratio=LOG_RATIO)
_EXACT_AND_SOLID = _EXACT._replace(log_ratio=LOG_SOLID_RATIO)
# Binning can misjudge two maxima's log-likelihoods by about this much.
_BINNING_ERROR = 0.5
REAL_GAIN = 1e-3
# A mixture that gains this much leaves no need to know one component's log-likelihood exactly.
_PLAIN_GAIN = 100.0


class Summit(NamedTuple):
    theta: Floats
    slopes: Floats
    loglik: float
    ending: int


@helper
def _summit(data: Data, loops: Integers, start: Floats, goal: Goal, scratch: Scratch) -> Summit:
    theta = start.copy()
    loglik, ending = climb(data, loops, theta, goal, np.empty((0, 5)), scratch)
    return Summit(theta, scratch.slopes.copy(), loglik, ending)


@helper
def finish(data: Data, loops: Integers, start: Floats, scratch: Scratch) -> Summit:
    """Climb to full precision, and past the usual limit if the narrow component has earned it."""
    summit = _summit(data, loops, start, _EXACT, scratch)
    if summit.ending == ON_BOUND and narrow_component_is_solid(summit.theta, data.n):
        beyond = _summit(data, loops, summit.theta, _EXACT_AND_SOLID, scratch)
        if beyond.ending == INTERIOR and narrow_component_is_solid(beyond.theta, data.n):
            return beyond
    return summit


@helper
def _single(data: Data, coarse: Data, loops: Integers, start: Floats, scratch: Scratch) -> Summit:
    rough = _summit(coarse, loops, start, _EXACT, scratch)
    return _summit(data, loops, rough.theta, _ROUGH, scratch)


@helper
def _alone(
    data: Data, coarse: Data, loops: Integers, start: Floats, scratch: Scratch
) -> tuple[Summit, float]:
    """The first family's fit by itself, and the best log-likelihood of either family by itself."""
    one = _single(data, coarse, loops[:1], start, scratch)
    if loops[0, 0] == loops[-1, 0]:
        return one, one.loglik
    return one, max(one.loglik, _single(data, coarse, loops[1:], start, scratch).loglik)


@helper
def _explore(
    coarse: Data, loops: Integers, starts: Floats, scratch: Scratch
) -> tuple[Floats, Floats]:
    """Climb roughly from every start; return the distinct places reached and their heights."""
    # Components of different families must each have their turn on the slice.
    turns = 1 if loops[0, 0] == loops[1, 0] else 2
    places, heights, found = np.empty((turns * len(starts), 5)), np.empty(turns * len(starts)), 0
    for row in range(len(starts)):
        for turn in range(turns):
            theta = places[found]
            for i in range(4):
                theta[i] = starts[row, (i + 2 * turn) % 4]
            theta[4] = -starts[row, 4] if turn else starts[row, 4]
            heights[found], ending = climb(coarse, loops, theta, _ROUGH, places[:found], scratch)
            found += ending != KNOWN
    return places[:found], heights[:found]


@helper
def _rank(summit: Summit, single: float) -> tuple[int, float]:
    """Regular maxima that beat one component come first; then anything, by its height."""
    return int(summit.ending == INTERIOR and summit.loglik > single + REAL_GAIN), summit.loglik


@helper
def _best_of(
    data: Data,
    paired: Data,
    loops: Integers,
    places: Floats,
    heights: Floats,
    single: float,
    scratch: Scratch,
) -> tuple[Summit, float]:
    """Finish the highest places until the rest cannot win; also return the greatest height seen."""
    best = Summit(places[0], scratch.slopes, -math.inf, UNFINISHED)
    highest, to_beat = -math.inf, -math.inf
    for _ in range(len(places)):
        row = heights.argmax()
        if heights[row] < to_beat - _BINNING_ERROR:
            break
        start = places[row]
        if paired.y.size < data.y.size:
            start = _summit(paired, loops, start, _EXACT, scratch).theta
        summit = finish(data, loops, start, scratch)
        highest = max(highest, summit.loglik)
        if _rank(summit, single) > _rank(best, single):
            best = summit
        if _rank(summit, single)[0]:
            to_beat = max(to_beat, heights[row])
        heights[row] = -math.inf
    return best, highest


@entry_point(VECTOR, VECTOR, VECTOR, VECTOR, MATRIX, types.float64, types.float64, LOOPS)
def search(
    y: Floats,
    counts: Floats,
    lower: Floats,
    upper: Floats,
    others: Floats,
    n: float,
    failures: float,
    loops: Integers,
) -> tuple[Floats, Floats, float, int, Floats, float, float]:
    """Fit `Data`'s fields. Return `Estimate`'s, from θ on."""
    data, scratch = Data(y, counts, lower, upper, others, n, failures), new_scratch()
    mean, sd = moments(data)
    coarse, start = coarsen(data, sd), np.zeros(5)
    start[0], start[1] = mean, -math.log(sd)
    paired = pair_up(data, coarse)
    one, single = _alone(paired, coarse, loops, start, scratch)
    if len(loops) == 1:
        one = _summit(data, loops, one.theta, _EXACT, scratch)
        return one.theta, one.slopes, one.loglik, one.ending, one.theta, one.loglik, one.loglik
    places, heights = _explore(
        coarse, loops, starting_points(coarse, loops, one.theta, sd, 1.0), scratch
    )
    best, highest = _best_of(data, paired, loops, places, heights, single, scratch)
    if paired.y.size < y.size and not best.loglik > single + _PLAIN_GAIN:
        one, single = _alone(data, coarse, loops, start, scratch)
    if loops[0, 0] == loops[1, 0] and not best.loglik > single + REAL_GAIN:
        theta, slopes = one.theta, one.slopes
        theta[2], theta[3] = theta[0], theta[1]
        evaluate(data, loops, theta, scratch.first, scratch.second, slopes)
        return theta, slopes, single, COINCIDENT, theta, single, single
    return best.theta, best.slopes, best.loglik, best.ending, one.theta, single, highest
