"""The highest regular maximum for life data, where the rule counts failures and not units."""

import math
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from simstudy.gof._basics import FEWEST_POINTS, Floats, Integers
from simstudy.gof._fitting._life._climbs import climbs
from simstudy.gof._fitting._life._starts import coarsened, spread, starts_for, swapped
from simstudy.gof._fitting._newton import INTERIOR, ON_BOUND, RIDGE, UNFINISHED, Goal
from simstudy.gof._fitting._regularity import (
    LEAST_FAILURES,
    LOG_RATIO,
    LOG_SOLID_RATIO,
    SOLID_COUNT,
    SOLID_WEIGHT,
)
from simstudy.gof._fitting._search import COINCIDENT, NEVER_FAILS, REAL_GAIN, Summit
from simstudy.gof._model import NEVER, Mixture, Model, loops_with_intervals
from simstudy.gof._sample import Data, Lifetimes, distinct

_ROUGH = Goal(gain=0.02, gain_per_value=0.0, passes=50, log_ratio=LOG_RATIO, flat=1e-3)
_EXACT = Goal(gain=0.0, gain_per_value=1e-11, passes=200, log_ratio=LOG_RATIO, flat=1e-7)
_UNBOUND = _EXACT._replace(log_ratio=LOG_SOLID_RATIO)
_BINNING_ERROR = 1.0
# With less, some mix of the parameters has a standard error above 10: there is no peak to speak of.
_FLAT = 0.01
# So sharp a component sits on one tied value, where the likelihood has no maximum.
_COLLAPSED = 30.0
# An irregular maximum this much higher shows that the second component does fail.
_SIGN_OF_FAILURES = 3.0


class Found(NamedTuple):
    """`Estimate`'s fields, from θ on."""

    theta: Floats
    slopes: Floats
    loglik: float
    ending: int
    single_theta: Floats
    single_loglik: float
    highest_loglik: float
    rivals: tuple[Summit, ...]


def search_lifetimes(sample: Lifetimes, model: Model) -> Found:
    loops, data = loops_with_intervals(model), sample.data
    mean, sd = spread(sample)
    coarse, start = coarsened(sample, sd), np.array([mean, -math.log(sd), 0.0, 0.0, 0.0])
    singles = [
        _settled(data, own, climbs(coarse, own, start, _ROUGH)[0].theta, _EXACT)
        for own in (loops[:1], loops[1:])[: len(set(model.names))]
    ]
    one, single = singles[0], max(summit.loglik for summit in singles)
    if len(loops) == 1:
        return Found(*one, one.theta, one.loglik, one.loglik, ())
    starts, limited = starts_for(sample, model, one.theta, sd), _limited(sample, coarse, model, sd)
    if limited is not None:
        starts = np.concatenate((starts, soon_after(limited.theta, sample.end)))
    places = climbs(coarse, loops, starts, _ROUGH)
    summits = _finished(sample, model, places, single)
    highest = max(summit.loglik for summit in summits)
    regular = [summit for summit in summits if _is_regular(summit, single)]
    best = max(regular or summits, key=lambda summit: summit.loglik)
    if limited is not None and not limited.loglik > single + REAL_GAIN:
        limited = None
    if limited is not None and not (regular and best.loglik > limited.loglik + REAL_GAIN):
        clear = highest > limited.loglik + _SIGN_OF_FAILURES
        best = max(summits, key=lambda summit: summit.loglik) if clear else limited
    twice = Summit(np.append(np.tile(one.theta[:2], 2), 0.0), one.slopes, single, COINCIDENT)
    if model.alike and not best.loglik > single + REAL_GAIN:
        return Found(*twice, twice.theta, single, single, ())
    # Heights on the coarse sample are carried over by the offset of its highest place.
    offset = summits[0].loglik - places[0].loglik
    rivals = [
        place._replace(loglik=place.loglik + offset)
        for place, summit in zip_longest(places, summits)
        if summit is not best
    ]
    if limited is not None and limited is not best:
        rivals.append(limited)
    if model.alike and data.failures < FEWEST_POINTS:
        rivals.append(twice)  # Every maximum may then be a spike, from which no climb leads to it.
    return Found(*best, one.theta, single, highest, tuple(rivals))


def _settled(data: Data, loops: Integers, start: Floats, goal: Goal) -> Summit:
    """A climb that runs out of steps while the likelihood hardly rises is on a ridge."""
    (summit,) = climbs(data, loops, start, goal)
    for _ in range(3):
        if summit.ending != UNFINISHED:
            break
        before, (summit,) = summit, climbs(data, loops, summit.theta, goal)
        if summit.ending == UNFINISHED and summit.loglik - before.loglik < REAL_GAIN:
            summit = summit._replace(ending=RIDGE)
    if max(summit.theta[1], summit.theta[3]) > _COLLAPSED and data.y.size:
        return summit._replace(ending=UNFINISHED)
    if summit.ending == INTERIOR and _least_curvature(summit, len(loops)) < _FLAT:
        return summit._replace(ending=RIDGE)
    return summit


def _least_curvature(summit: Summit, components: int) -> float:
    if components == 1 or NEVER in summit.theta:
        return math.inf
    return float(np.linalg.eigvalsh(-summit.slopes[:5])[0])


def _is_regular(summit: Summit, single: float) -> bool:
    return summit.ending in (INTERIOR, RIDGE) and summit.loglik > single + REAL_GAIN


def _finished(sample: Lifetimes, model: Model, places: list[Summit], single: float) -> list[Summit]:
    """Finish the highest places until the rest cannot win."""
    loops, summits, to_beat = loops_with_intervals(model), [], -math.inf

    def narrow_failures(theta: Floats) -> float:
        counts = failures_by_component(sample, Mixture(model, sample.axis, theta))
        return float(counts[int(theta[3] > theta[1])])

    def is_solid(theta: Floats) -> bool:
        return narrow_failures(theta) >= max(SOLID_COUNT, SOLID_WEIGHT * sample.data.failures)

    for place in places:
        if place.loglik < to_beat - _BINNING_ERROR:
            break
        summit = _settled(sample.data, loops, place.theta, _EXACT)
        if summit.ending == ON_BOUND and is_solid(summit.theta):
            beyond = _settled(sample.data, loops, summit.theta, _UNBOUND)
            summit = beyond if beyond.ending == INTERIOR and is_solid(beyond.theta) else summit
        if summit.ending == ON_BOUND and _falls_between_inspections(sample, summit.theta):
            summit = summit._replace(ending=RIDGE)
        if _is_regular(summit, single):
            if narrow_failures(summit.theta) < LEAST_FAILURES:
                summit = summit._replace(ending=ON_BOUND)
            else:
                to_beat = max(to_beat, place.loglik)
        summits.append(summit)
    return summits


def _falls_between_inspections(sample: Lifetimes, theta: Floats) -> bool:
    """A component that does so cannot raise the likelihood by narrowing: its shape is unknown."""
    if sample.failed.y.size or sample.rounded:
        return False
    k, ages = 2 * int(theta[3] > theta[1]), distinct(*sample.spans[:2], sample.running.y)
    after = int(np.clip(ages.searchsorted(theta[k]), 1, ages.size - 1))
    return bool(ages[after] - ages[after - 1] > math.exp(-theta[k + 1]))


def _limited(sample: Lifetimes, coarse: Data, model: Model, sd: float) -> Summit | None:
    """The fit in which only a share of the units can fail, if any unit outlived every failure."""
    if not sample.running.y.size or sample.running.y[-1] < sample.failed.y.max(initial=-math.inf):
        return None
    data, loops = sample.data, loops_with_intervals(model)
    y = np.concatenate((sample.failed.y, sample.spans.middles))
    sharpness = -math.log(max(float(y.std()), sd / 10))
    logit = math.log(data.failures / (data.n - data.failures))
    start = np.array([y.mean(), sharpness, NEVER, sharpness, logit + 0.3])
    found = []
    for each in [start] if model.alike else [start, swapped(start)]:
        (rough,) = climbs(coarse, loops, each, _ROUGH._replace(log_ratio=math.inf))
        found.append(_settled(data, loops, rough.theta, _EXACT._replace(log_ratio=math.inf)))
    best = max(found, key=lambda summit: summit.loglik)
    absent = 2 if best.theta[2] == NEVER else 0
    best.theta[absent + 1] = best.theta[3 - absent]
    return (
        best._replace(ending=NEVER_FAILS)
        if best.ending in (INTERIOR, RIDGE) and NEVER in best.theta
        else None
    )


def soon_after(limited: Floats, end: float) -> Floats:
    """Two starts in which the units that never fail are about to, slowly or quickly."""
    absent, starts = 2 if limited[2] == NEVER else 0, np.array([limited, limited])
    starts[:, absent + 1] += (0.5, 2.0)
    starts[:, absent] = end + 2 * np.exp(-starts[:, absent + 1])
    return starts


def failures_by_component(sample: Lifetimes, mixture: Mixture) -> Floats:
    """How many of the failures each of two components accounts for."""
    counts: Floats = np.zeros(2)
    if sample.failed.y.size:
        counts += mixture.membership(sample.failed.y) @ sample.failed.counts
    if sample.spans.counts.size:
        counts += mixture.membership(*sample.spans[:2]) @ sample.spans.counts
    return counts
