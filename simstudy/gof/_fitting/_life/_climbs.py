"""Climbs that Python directs. Life data need more judgement between them than plain samples."""

import numpy as np
from numba import types

from simstudy.gof._basics import Floats, Integers
from simstudy.gof._fitting._newton import KNOWN, Goal, climb
from simstudy.gof._fitting._search import Summit
from simstudy.gof._model import new_scratch
from simstudy.gof._numerics import LIVES, LOOPS, MATRIX, VECTOR, entry_point
from simstudy.gof._sample import Data


def climbs(data: Data, loops: Integers, starts: Floats, goal: Goal, known: int = 0) -> list[Summit]:
    """The distinct places reached from these rows of θ, the highest first.

    The first `known` rows are no starts, but places that need not be found again.
    """
    places = np.array(starts, ndmin=2)
    places, slopes, heights, endings = _climbs(*data, loops, places, known, *goal)
    summits = map(Summit, places, slopes, heights.tolist(), endings.tolist())
    return sorted(summits, key=lambda summit: -summit.loglik)


_NUMBER = types.float64


@entry_point(
    *(VECTOR, VECTOR, VECTOR, VECTOR, MATRIX, _NUMBER, _NUMBER, LOOPS, MATRIX, types.int64),
    *(_NUMBER, _NUMBER, types.int64, _NUMBER, _NUMBER),
    need=LIVES,
)
def _climbs(
    y: Floats,
    counts: Floats,
    lower: Floats,
    upper: Floats,
    others: Floats,
    n: float,
    failures: float,
    loops: Integers,
    places: Floats,
    known: int,
    gain: float,
    gain_per_value: float,
    passes: int,
    log_ratio: float,
    flat: float,
) -> tuple[Floats, Floats, Floats, Integers]:
    data, scratch = Data(y, counts, lower, upper, others, n, failures), new_scratch()
    goal, size, found = Goal(gain, gain_per_value, passes, log_ratio, flat), len(places), known
    slopes, heights, endings = np.empty((size, 6, 5)), np.empty(size), np.empty(size, np.int64)
    for row in range(known, size):
        for i in range(5):
            places[found, i] = places[row, i]
        height, ending = climb(data, loops, places[found], goal, places[:found], scratch)
        heights[found], endings[found] = height, ending
        for i in range(6):
            for j in range(5):
                slopes[found, i, j] = scratch.slopes[i, j]
        found += ending != KNOWN
    new = slice(known, found)
    return places[new], slopes[new], heights[new], endings[new]
