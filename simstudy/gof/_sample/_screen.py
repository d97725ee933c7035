"""Every check of a sample that needs no fit. On clean values they cost a few passes in all."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from simstudy.gof._basics import Caution, InputError, Option, counted
from simstudy.gof._sample._copies import copies
from simstudy.gof._sample._dependence import dependence
from simstudy.gof._sample._life import Lifetimes, Lives, observe_lives
from simstudy.gof._sample._observations import (
    Observations,
    observe,
    observe_sorted,
    runs,
    sorted_sample,
)
from simstudy.gof._sample._oddities import (
    far_value,
    find_far_survivors,
    find_far_values,
    find_pile_ups,
    gap_above_zero,
    pile_up,
)
from simstudy.gof._sample._selection import Selection
from simstudy.gof._sample._tally import Tally
from simstudy.gof._sample._ties import heaps, intervals, tied_failures, ties

_SMALL_SAMPLE = 50
_FEW_FAILURES = 25


def observe_selection(selection: Selection, logarithmic: bool) -> Observations:
    """Prepare the selected values for the fit."""
    if selection.lives is None:
        return observe(selection.values, logarithmic, selection.resolution, selection.truncated_at)
    return _observe_lives(selection, selection.lives, logarithmic)


def _observe_lives(selection: Selection, lives: Lives, logarithmic: bool) -> Lifetimes:
    if selection.serial:
        raise InputError(
            Option("serial"),
            " is for single values in time order, not censored, counted or classed; leave it out",
        )
    sample = observe_lives(lives, logarithmic, selection.resolution, selection.truncated_at)
    return sample if selection.sized else replace(sample, sized=False)


def screen(selection: Selection, logarithmic: bool) -> tuple[Observations, list[Caution]]:
    """Prepare the selected values for the fit, and say what is doubtful about them.

    Each check looks past what the earlier ones found, so that their remedies work together.
    """
    if selection.lives is not None:
        sample = _observe_lives(selection, selection.lives, logarithmic)
        return sample, [*_about_lives(selection, selection.lives, sample), *selection.notes]
    resolution, series = selection.resolution, np.ascontiguousarray(selection.series)
    ordered = sorted_sample(selection.values, positive=logarithmic)
    observations = observe_sorted(ordered, logarithmic, resolution, selection.truncated_at)
    if selection.kept is selection.values:
        kept = Tally.of_sorted(ordered, all_distinct=observations.distinct == ordered.size)
    else:
        kept = Tally.of(selection.kept)
    # Codes and floors show best before thinning, but matter only if a kept row has them.
    modelled = kept if selection.modelled is selection.kept else Tally.of(selection.modelled)
    far = find_far_values(modelled)
    rest = modelled.without(far)
    found = [far_value(value, series, rest) for value in far if kept.count(value)]
    lumps = _lumps(kept.without(far), rest, resolution, logarithmic) if rest.repeats else []
    found += lumps
    if resolution is not None:
        found += [*(() if lumps else heaps(observations)), *intervals(observations)]
    if not selection.serial:
        uncoded = np.where(np.isin(series, far), np.nan, series) if far else series
        found += dependence(uncoded, ordered, selection.thin)
    if kept.repeats or selection.thin > 1:
        found += copies(series, kept)
    if selection.zeros:
        found += gap_above_zero(modelled, selection.zeros)
    if ordered.size < _SMALL_SAMPLE:
        found.append(_weak(f"{ordered.size} values"))
    return observations, [*found, *selection.notes]


def _weak(what: str) -> Caution:
    weak = f"With only {what} the test has little power"
    return Caution(f"{weak}: a large p-value says little.", kind="small_sample")


def _about_lives(selection: Selection, lives: Lives, sample: Lifetimes) -> Iterator[Caution]:
    """Ties are judged in exact failures alone: other times are chosen, and may well repeat."""
    exact = lives.take((lives.lower == lives.upper) & (lives.counts > 0))
    if exact.lower.size:
        ordered, tally = np.sort(exact.lower), _tally(exact)
        far = find_far_values(tally)
        yield from (far_value(value, selection.series, tally.without(far)) for value in far)
        seen = (lives.lower == lives.upper) | (lives.upper == math.inf)
        ages = _tally(lives.take(seen & (lives.counts > 0) & (lives.lower != 0)))
        far = find_far_survivors(tally, ages)
        yield from (far_value(value, selection.series, ages.without(far)) for value in far)
        yield from tied_failures(tally, selection.resolution)
        if _SMALL_SAMPLE <= tally.n == ordered.size and selection.thin == 1:
            series = np.where(np.isin(selection.series, ordered), selection.series, np.nan)
            doubts = dependence(series, ordered, 1, mendable=False)
            yield from (doubt for doubt in doubts if doubt.undermines)
    if sample.data.n < _SMALL_SAMPLE or sample.data.failures < _FEW_FAILURES:
        yield _weak(counted(int(sample.data.failures), "failure"))


def _tally(lives: Lives) -> Tally:
    order = lives.lower.argsort()
    return Tally(*runs(lives.lower[order], lives.counts[order]), int(lives.counts.sum()))


def _lumps(kept: Tally, modelled: Tally, resolution: float | None, positive: bool) -> list[Caution]:
    piles = find_pile_ups(modelled)
    found = [pile_up(value, modelled, positive=positive) for value in piles if kept.count(value)]
    return [*found, *ties(kept.without(piles), resolution)]
