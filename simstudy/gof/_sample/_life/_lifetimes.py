"""Life data as the likelihood sees them: each kind of row sorted, merged and on the axis."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simstudy.gof._basics import FEWEST_POINTS, Floats, Option, SampleError, X, check_distinct
from simstudy.gof._sample._life._lives import Lives
from simstudy.gof._sample._observations import (
    NO_EDGES,
    Axis,
    Data,
    Observations,
    check_recording,
    lattice_origin,
    runs,
)


def distinct(*ages: Floats) -> Floats:
    """Their union in order, in a third of the time of `np.unique`."""
    y = np.concatenate(ages)
    y.sort()
    new = np.ones(y.size, bool)
    np.not_equal(y[1:], y[:-1], out=new[1:])
    return y[new]


class Points(NamedTuple):
    """Distinct values of y in order, and the number of units at each."""

    y: Floats
    counts: Floats

    @classmethod
    def of(cls, y: Floats, counts: Floats) -> "Points":
        if not y.size:
            return NO_POINTS
        order = y.argsort()
        return cls(*runs(y[order], counts[order]))


class Spans(NamedTuple):
    """Distinct intervals (lower, upper], in order, and the number of failures in each."""

    lower: Floats
    upper: Floats
    counts: Floats

    @classmethod
    def of(cls, lower: Floats, upper: Floats, counts: Floats) -> "Spans":
        if not lower.size:
            return NO_SPANS
        order = np.lexsort((upper, lower))
        lower, upper, new = lower[order], upper[order], np.ones(lower.size, bool)
        new[1:] = (lower[1:] != lower[:-1]) | (upper[1:] != upper[:-1])
        return cls(lower[new], upper[new], np.add.reduceat(counts[order], new.nonzero()[0]))

    @property
    def middles(self) -> Floats:
        """For a lifetime known only to be below an age, about half that age."""
        if not self.lower.size:
            return NO_EDGES
        return np.where(self.lower > -math.inf, (self.lower + self.upper) / 2, self.upper - 0.7)


NO_POINTS = Points(NO_EDGES, NO_EDGES)
NO_SPANS = Spans(NO_EDGES, NO_EDGES, NO_EDGES)


@dataclass(frozen=True, eq=False)
class Lifetimes(Observations):
    """`distinct` counts the rows of failures. Nothing needs to know which unit entered when."""

    failed: Points
    spans: Spans
    running: Points
    entered: Points
    rounded: bool = False
    """Whether the spans are only the rounding of exact times."""

    @classmethod
    def of(
        cls,
        axis: Axis,
        failed: Points,
        spans: Spans,
        running: Points,
        entered: Points,
        rounded: bool = False,
    ) -> "Lifetimes":
        first, second = spans.counts.size, spans.counts.size + running.y.size
        others = np.empty((4, second + entered.y.size))
        if first:
            others[:, :first] = spans.middles, spans.counts, spans.lower, spans.upper
        others[0, first:second], others[1, first:second] = running
        others[0, second:], others[1, second:] = entered.y, -entered.counts
        others[2, first:], others[3, first:] = others[0, first:], math.inf
        failures = float(failed.counts.sum() + spans.counts.sum())
        n = failures + float(running.counts.sum())
        data = Data(failed.y, failed.counts, NO_EDGES, NO_EDGES, others, n, failures)
        return cls(axis, data, failed.y.size + first, failed, spans, running, entered, rounded)

    @cached_property
    def overlapping(self) -> bool:
        """Whether the order of some failures is unknown, beyond those that share an interval."""
        lower, upper, _ = self.spans
        if not lower.size:
            return False
        y = self.failed.y
        inside = y.searchsorted(upper, "right") > y.searchsorted(lower, "right")
        return bool((upper[:-1] > lower[1:]).any() or inside.any())

    @cached_property
    def end(self) -> float:
        """The greatest age at which anything was seen."""
        ends = (self.failed.y, self.spans.upper, self.running.y)
        return max(float(y.max()) for y in ends if y.size)

    @property
    def seen_once(self) -> bool:
        """Whether each unit was inspected once, and had either failed or not."""
        exact_or_late = self.failed.y.size or self.entered.y.size
        return not exact_or_late and self.spans.lower.max() == -math.inf

    @property
    def ages_seen(self) -> int:
        """At how many ages the data tell the share that had failed: the most that can be fitted."""
        survivors = self.running.y if self.seen_once else self.running.y[-1:]
        ages = distinct(self.failed.y, self.spans.lower, self.spans.upper, survivors)
        return ages[ages > self.axis.floor].size


def observe_lives(
    lives: Lives, logarithmic: bool, resolution: float | None, truncated_at: float | None
) -> Lifetimes:
    """Prepare rows that `check_lives` has passed."""
    check_recording(resolution, truncated_at)
    if not lives.counts.all():
        lives = lives.take(lives.counts > 0)
    times, failed = lives.times, lives.upper < math.inf
    if truncated_at is not None and (below := np.count_nonzero(times < truncated_at)):
        floor = Option("truncated_at", truncated_at)
        raise SampleError(X, f" has {below:,} values below ", floor, "; remove these")
    if (n := lives.counts.sum()) < FEWEST_POINTS:
        raise SampleError("too few units: ", X, f" has {n:.0f}, and a fit needs {FEWEST_POINTS}")
    if not failed.any():
        raise SampleError("no failure is left in ", X)
    median = float(np.sort(times[failed])[np.count_nonzero(failed) // 2])
    exact, origin = lives.lower == lives.upper, 0.0
    if resolution is not None and exact.any():
        levels = Points.of(times[exact], lives.counts[exact])
        origin = lattice_origin(*levels, resolution, float(levels.y[levels.y.size // 2]))
    centre = math.log(median) if logarithmic else median
    axis = Axis(logarithmic, centre, truncated_at, resolution, origin)
    lower, upper, entry = axis.to_y(np.array((lives.lower, lives.upper, lives.entry)))
    entry = np.maximum(entry, axis.floor)
    lower = np.maximum(lower, entry)
    rounded = resolution is not None and bool((exact == failed).all())
    if resolution is not None:
        lower[exact], upper[exact] = rounded_spans(axis, times[exact])
        if (upper[exact] <= lower[exact]).any():
            raise SampleError(
                *("with ", Option("resolution", resolution), ", the least value of ", X),
                " stands for an interval that is wholly below zero; remove it",
            )
    exact, counts, late = lower == upper, lives.counts, entry > -math.inf
    # A unit that was last seen at age zero says nothing.
    between, running = failed & ~exact, ~failed & (lower > -math.inf)
    found = Lifetimes.of(
        axis,
        Points.of(lower[exact], counts[exact]),
        Spans.of(lower[between], upper[between], counts[between]),
        Points.of(lower[running], counts[running]),
        Points.of(entry[late], counts[late]),
        rounded,
    )
    if found.failed.counts.sum() == n:
        check_distinct(found.distinct, int(n))
    if found.distinct < 3 and found.ages_seen < 2:
        raise SampleError(
            *("every unit of ", X, " that failed did so at or by the last age seen, "),
            f"{times[failed][0]:g}. A fit needs two ages or more",
        )
    return found


def rounded_spans(axis: Axis, x: Floats) -> tuple[Floats, Floats]:
    """The intervals of y that these values stand for, once they are rounded."""
    steps = axis.steps(x)
    return axis.lower_edges(steps), axis.lower_edges(steps + 1)


def as_lifetimes(sample: Observations) -> Lifetimes:
    """An ordinary sample is life data in which every unit failed."""
    if isinstance(sample, Lifetimes):
        return sample
    data = sample.data
    entered = Points(data.others[0], -data.others[1])
    if data.lower.size:
        spans = Spans(data.lower, data.upper, data.counts)
        return Lifetimes.of(sample.axis, NO_POINTS, spans, NO_POINTS, entered, rounded=True)
    return Lifetimes.of(sample.axis, Points(*runs(data.y)), NO_SPANS, NO_POINTS, entered)
