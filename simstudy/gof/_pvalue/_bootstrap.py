"""The parametric bootstrap: draw from the fit, refit, and compare."""

import logging
import math
import threading
import time
import timeit
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from operator import itemgetter

import numpy as np

from simstudy.gof._basics import Floats
from simstudy.gof._fitting import Estimate, estimate
from simstudy.gof._model import Lots, Mixture, Model
from simstudy.gof._numerics import cores, sort
from simstudy.gof._pvalue._asymptotic import limit_of, statistic_of
from simstudy.gof._pvalue._life import has_limit, redrawing, weighed_pvalue
from simstudy.gof._pvalue._statistics import Statistic
from simstudy.gof._sample import Lifetimes, Observations, exact, rounded, runs

# A likelihood ratio; docs/method.md says why this one.
_MORE_THAN_NOISE = 8.0
_PATIENCE_SECONDS = 5.0
# Threads take turns at Python's own part of a refit, so more than these would only wait.
_MOST_THREADS = 16
# A quicker refit is mostly that part, and threads would slow it.
_SECONDS_WORTH_A_THREAD = 4e-4

Measure = Callable[[Estimate], float]
# It draws all that is random in a resample, and leaves the rest of the work for later.
Draw = Callable[[np.random.Generator], Callable[[], Observations]]


def evidence(fitted: Estimate, statistic: Statistic) -> Measure:
    """What the bootstrap compares; large values speak against the null hypothesis.

    For a quadratic statistic it is minus the asymptotic p-value (prepivoting), whose distribution
    depends far less on the unknown parameters than the statistic's does.
    """
    if not has_limit_for(fitted, statistic):
        return partial(statistic_of, statistic=statistic)
    if isinstance(fitted.observations, Lifetimes):
        return lambda each: -weighed_pvalue(each, statistic)
    return lambda each: -limit_of(each, statistic).pvalue


def has_limit_for(fitted: Estimate, statistic: Statistic) -> bool:
    sample = fitted.observations
    return statistic.quadratic is not None and (
        not isinstance(sample, Lifetimes) or has_limit(sample)
    )


def resampling_model(fitted: Estimate, statistic: Statistic) -> Mixture:
    """The fit; or the one-component fit, if the second component may be no more than noise.

    Maximum likelihood exaggerates how far apart overlapping components are, and samples from the
    exaggerated mixture are harder to overfit than the data were, which makes the test conservative.
    `weighed_pvalue` allows for that itself, so its resamples come from the most plausible maximum.
    """
    if isinstance(fitted.observations, Lifetimes) and has_limit_for(fitted, statistic):
        return max(fitted.plausible(), key=itemgetter(0))[1]
    if fitted.mixture.model.alike and fitted.likelihood_ratio < _MORE_THAN_NOISE:
        return one_component(fitted)
    return fitted.mixture


def one_component(fitted: Estimate) -> Mixture:
    return replace(fitted.mixture, theta=np.append(np.tile(fitted.single_theta[:2], 2), 0.0))


def resample(source: Mixture, lots: Lots) -> Observations:
    """The sample that these lots stand for, recorded as the data were."""
    axis, y = source.axis, source.values(lots)
    if axis.resolution is None:
        return exact(axis, sort(y))
    return rounded(axis, *runs(sort(axis.steps(axis.to_x(y)))))


def drawing(source: Mixture, like: Observations) -> Draw:
    """Samples from `source` of the same size, watched and recorded in the same way."""
    if not isinstance(like, Lifetimes):
        return lambda rng: partial(resample, source, source.draw_lots(int(like.data.n), rng))
    redraw = redrawing(like, source)

    def draw(rng: np.random.Generator) -> Callable[[], Observations]:
        sample = redraw(rng)
        return lambda: sample

    return draw


def measured(sample: Observations, model: Model, measures: Sequence[Measure]) -> list[float]:
    if sample.distinct <= 1:
        # Nothing fits it. As evidence 1 is extreme, which can only raise the p-value.
        return [1.0] * len(measures)
    refitted = estimate(sample, model)
    return [measure(refitted) for measure in measures]


def bootstrap(
    source: Mixture,
    like: Observations,
    measures: Sequence[Measure],
    resamples: int,
    rng: np.random.Generator,
    *,
    report: bool = False,
) -> Floats:
    """Each measure's value in each resample, a row a measure. With `report`, log a long wait.

    Lots are drawn in turn from the one generator, so the number of threads changes no digit.
    """
    found, waiting = np.empty((len(measures), resamples)), iter(range(resamples))
    turn, stop = threading.Lock(), threading.Event()
    draw, progress = drawing(source, like), _Progress(resamples)

    def refit_next() -> bool:
        with turn:
            if (index := next(waiting, None)) is None:
                return False
            drawn = draw(rng)
            if report:
                progress.reach(index)
        found[:, index] = measured(drawn(), source.model, measures)
        return True

    def work() -> None:
        try:
            while not stop.is_set() and refit_next():
                pass
        finally:
            stop.set()  # After an error or an interruption the others need not go on.

    threads = min(cores(), resamples, _MOST_THREADS)
    if threads > 1 and min(timeit.repeat(refit_next, number=1, repeat=5)) < _SECONDS_WORTH_A_THREAD:
        threads = 1
    with ThreadPoolExecutor(threads) as pool:
        others = [pool.submit(work) for _ in range(threads - 1)]
        work()
        for other in others:
            other.result()
    return found


def share_as_extreme(observed: float, resampled: Floats) -> tuple[float, float]:
    """Return (b + 1)/(B + 1) and its Monte Carlo standard error."""
    extreme, resamples = int(np.count_nonzero(resampled >= observed)), resampled.size
    # Shrinking the share keeps the error above zero when every resample falls on one side.
    share = (extreme + 1) / (resamples + 2)
    return (extreme + 1) / (resamples + 1), math.sqrt(share * (1 - share) / resamples)


class _Progress:
    def __init__(self, total: int) -> None:
        self._total, self._began, self._due = total, time.monotonic(), _PATIENCE_SECONDS

    def reach(self, done: int) -> None:
        spent = time.monotonic() - self._began
        if done and spent >= self._due:
            self._due = max(spent + _PATIENCE_SECONDS, 1.2 * spent)
            left = spent * (self._total / done - 1)
            state = f"{done:,} of {self._total:,} resamples, about {left:,.0f} s left"
            logging.getLogger("simstudy").warning("simstudy: bootstrap: %s", state)
