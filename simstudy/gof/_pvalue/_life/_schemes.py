"""How life data were watched and recorded, and new samples that are watched in the same way."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from simstudy.gof._basics import Floats, Integers
from simstudy.gof._model import Mixture
from simstudy.gof._sample import (
    NO_POINTS,
    NO_SPANS,
    Lifetimes,
    Points,
    Spans,
    distinct,
    life_table,
    rounded_spans,
)

Redraw = Callable[[np.random.Generator], Lifetimes]

_FEWEST_FAILURES = 10
_MOST_TO_INSPECT = 20_000
# A unit's chance of staying under observation is kept above zero, for those that enter later.
_LEAST_STAY = 1e-12


def obstacle(sample: Lifetimes, parameters: int) -> str:
    """Why there is no valid test, in words that follow "there is no p-value, since"; or nothing."""
    if sample.data.failures < _FEWEST_FAILURES:
        return f"a test needs {_FEWEST_FAILURES} failures"
    if sample.distinct <= parameters and (ages := sample.ages_seen) <= parameters:
        return f"{parameters} parameters can match whatever is seen at {ages} ages"
    if sample.seen_once or not sample.overlapping:
        return ""
    if sample.failed.y.size or sample.entered.y.size:
        beside = "exact failures" if sample.failed.y.size else "late entry"
        return f"the data do not show how overlapping intervals arose beside {beside}"
    if sample.data.failures > _MOST_TO_INSPECT:
        return f"overlapping intervals are tested for up to {_MOST_TO_INSPECT:,} failures"
    return ""


def has_limit(sample: Lifetimes) -> bool:
    """Turnbull's estimate settles too slowly for the usual limit, where intervals overlap."""
    return not sample.overlapping


def times_to_draw(sample: Lifetimes) -> float:
    """What a resample costs: failures at shared inspections are drawn as counts, all at once."""
    return sample.data.failures if sample.rounded else float(sample.failed.counts.sum())


def redrawing(sample: Lifetimes, source: Mixture) -> Redraw:
    if sample.seen_once:
        return partial(_seen_once, sample, source)
    watch = _Watch(sample, source)
    return partial(_to_a_count, sample, source, watch) if _ends_at_a_failure(sample) else watch


def _seen_once(sample: Lifetimes, source: Mixture, rng: np.random.Generator) -> Lifetimes:
    spans, running = sample.spans, sample.running
    y, units = Points.of(np.append(spans.upper, running.y), np.append(spans.counts, running.counts))
    failed = rng.binomial(units.astype(np.int64), np.minimum(source.tails(y)[0], 1)).astype(float)
    some, rest = failed > 0, failed < units
    found = Spans(y[some] - math.inf, y[some], failed[some])
    return Lifetimes.of(
        sample.axis, NO_POINTS, found, Points(y[rest], (units - failed)[rest]), NO_POINTS
    )


def _ends_at_a_failure(sample: Lifetimes) -> bool:
    if sample.running.y.size != 1 or sample.spans.counts.size or sample.entered.y.size:
        return False
    return bool(sample.running.y[0] == sample.failed.y[-1])


def _to_a_count(
    sample: Lifetimes, source: Mixture, watch: Redraw, rng: np.random.Generator
) -> Lifetimes:
    """Stop at as many failures as the sample has; or at its time, if so many never fail."""
    failures, left = int(sample.data.failures), sample.running.counts
    stop = source.quantile(rng.beta([failures], left + 1))
    if stop[0] == math.inf:
        return watch(rng)
    shares = source.component_tails(np.append(-math.inf, stop))[1]
    y = np.append(_within(source, shares, np.zeros(failures - 1, np.int64), rng), stop)
    failed = Points.of(y, np.ones(failures))
    return Lifetimes.of(sample.axis, failed, NO_SPANS, Points(stop, left), NO_POINTS)


def _within(source: Mixture, shares: Floats, steps: Integers, rng: np.random.Generator) -> Floats:
    """A failure in each of these steps; `shares` has each component's survivors at their edges."""
    after, mass = shares[:, steps + 1], shares[:, steps] - shares[:, steps + 1]
    choice, place = rng.random((2, steps.size))
    second, y = choice * mass.sum(axis=0) > mass[0], np.empty(steps.size)
    for k, weight in enumerate(source.weights):
        mine = second == k
        q = (after[k, mine] + place[mine] * mass[k, mine]) / weight
        y[mine] = source.component_quantile(k, np.clip(q, 1e-300, 1 - 2.0**-53))
    return y


class _Watch:
    """Units enter as the sample's did, and leave at each age with the chance that its units had.

    That is the reverse Kaplan–Meier estimate, which covers a fixed time, random censoring and
    withdrawals at inspections alike. Outcome 2j is to fail before age j, and 2j + 1 to leave at it.
    """

    def __init__(self, sample: Lifetimes, source: Mixture) -> None:
        self._sample, self._source = sample, source
        table, spans = life_table(sample), sample.spans
        self._inspected = bool(spans.counts.size) and not (sample.rounded or sample.overlapping)
        inspections = spans[:2] if self._inspected else ()
        # Only exact failures can be followed for ever, and only if every unit has one.
        endless = not (source.absent is not None or (self._inspected and not sample.failed.y.size))
        last = np.array((-math.inf, math.inf if endless else sample.end))
        self._y = y = distinct(last, sample.running.y, sample.entered.y, *inspections)
        gone = table.withdrawn > 0
        stay = np.ones(y.size)
        stay[y.searchsorted(table.y[gone])] = (
            table.remaining[gone] / (table.remaining + table.withdrawn)[gone]
        )
        self._shares = source.component_tails(y)[1]
        failing = -np.log(np.maximum(self._shares.sum(axis=0), 1e-300))
        leaving = -np.log(np.maximum(stay, _LEAST_STAY)).cumsum()
        # The cumulative hazard of leaving by either door, up to the end of each outcome.
        self._depth = np.repeat(np.maximum.accumulate(failing), 2) + np.append(
            0.0, np.repeat(leaving, 2)[:-1]
        )
        self._depth[-2 if endless else -1 :] = math.inf
        self._entries = 2 * np.append(0, y.searchsorted(sample.entered.y))
        late = sample.entered.counts
        self._entrants = np.append(sample.data.n - late.sum(), late).astype(np.int64)

    def __call__(self, rng: np.random.Generator) -> Lifetimes:
        outcomes, y, sample = self._outcomes(rng), self._y, self._sample
        failures, withdrawn = outcomes[2::2], outcomes[1::2].astype(float)
        running = Points(y[withdrawn > 0], withdrawn[withdrawn > 0])
        failed, spans = NO_POINTS, NO_SPANS
        if self._inspected:
            spans, failures = self._at_inspections(failures)
        if failures.any():
            steps = np.repeat(np.arange(failures.size), failures)
            times = _within(self._source, self._shares, steps, rng)
            if sample.rounded:
                spans = Spans.of(
                    *rounded_spans(sample.axis, sample.axis.to_x(times)), np.ones(times.size)
                )
            elif sample.overlapping:
                spans = _on_own_schedules(sample, times, rng)
            else:
                failed = Points.of(times, np.ones(times.size))
        return Lifetimes.of(sample.axis, failed, spans, running, sample.entered, sample.rounded)

    def _outcomes(self, rng: np.random.Generator) -> Integers:
        """How many units have each: drawn unit by unit, or by entry ages if that is less work."""
        depth, entries, entrants = self._depth, self._entries, self._entrants
        if entrants.sum() < entries.size * depth.size:
            reached = np.repeat(depth[entries], entrants) + rng.standard_exponential(entrants.sum())
            return np.bincount(depth.searchsorted(reached), None, depth.size)
        outcomes = np.zeros(depth.size, np.int64)
        for entry, units in zip(entries.tolist(), entrants.tolist(), strict=True):
            outcomes[entry + 1 :] += rng.multinomial(
                units, -np.diff(np.exp(depth[entry] - depth[entry:]))
            )
        return outcomes

    def _at_inspections(self, failures: Integers) -> tuple[Spans, Integers]:
        """Record the failures of each step by its interval; return also those that are exact."""
        lower, upper, (starts, ends, _) = self._y[:-1], self._y[1:], self._sample.spans
        own = np.minimum(ends.searchsorted(upper), ends.size - 1)
        inside = (starts[own] <= lower) & (upper <= ends[own])
        lower, upper = np.where(inside, starts[own], lower), np.where(inside, ends[own], upper)
        grouped = (inside | (self._sample.failed.y.size == 0)) & (failures > 0)
        spans = Spans.of(lower[grouped], upper[grouped], failures[grouped].astype(float))
        return spans, np.where(grouped, 0, failures)


def _on_own_schedules(sample: Lifetimes, y: Floats, rng: np.random.Generator) -> Spans:
    """Inspect each unit as often as one of the sample's that failed at about the same age.

    It takes that unit's very times if others shared them, and otherwise starts at a random moment.
    """
    axis, spans = sample.axis, sample.spans
    order = spans.middles.argsort()
    ranks = spans.counts[order].cumsum()
    reach = math.sqrt(ranks[-1])
    near = np.interp(y, spans.middles[order], ranks - spans.counts[order] / 2)
    near = np.clip(near, reach, ranks[-1] - reach) + rng.uniform(-reach, reach, y.size)
    donor = order[np.minimum(ranks.searchsorted(near), ranks.size - 1)]
    start, end, x = axis.to_x(spans.lower[donor]), axis.to_x(spans.upper[donor]), axis.to_x(y)
    opening = spans.lower[donor] == -math.inf
    if not axis.logarithmic:
        start = np.where(opening, end - float(np.ptp(spans.upper)), start)
    width = end - start
    start += np.where((spans.counts[donor] > 1) | opening, 0.0, rng.random(y.size) * width)
    steps = np.floor((x - start) / width)
    # Rounding must not part inspections that are at the same age.
    lower, upper = (np.round(axis.to_y(start + k * width), 9) for k in (steps, steps + 1))
    lower[
        (start + steps * width < 1e-6 * width) if axis.logarithmic else opening & (steps <= 0)
    ] = -math.inf
    return Spans.of(lower, np.maximum(upper, lower + 1e-9), np.ones(y.size))
