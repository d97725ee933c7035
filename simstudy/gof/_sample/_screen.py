"""Every check of a sample that needs no fit. On clean values they cost a few passes in all."""

import numpy as np

from simstudy.gof._basics import Caution
from simstudy.gof._sample._copies import copies
from simstudy.gof._sample._dependence import dependence
from simstudy.gof._sample._observations import Observations, observe_sorted, sorted_sample
from simstudy.gof._sample._oddities import (
    far_value,
    find_far_values,
    find_pile_ups,
    gap_above_zero,
    pile_up,
)
from simstudy.gof._sample._selection import Selection
from simstudy.gof._sample._tally import Tally
from simstudy.gof._sample._ties import heaps, intervals, ties

_SMALL_SAMPLE = 50


def screen(selection: Selection, logarithmic: bool) -> tuple[Observations, list[Caution]]:
    """Prepare the selected values for the fit, and say what is doubtful about them.

    Each check looks past what the earlier ones found, so that their remedies work together.
    """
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
    uncoded = np.where(np.isin(series, far), np.nan, series) if far else series
    found += dependence(uncoded, ordered, selection.thin)
    if kept.repeats or selection.thin > 1:
        found += copies(series, kept)
    if selection.zeros:
        found += gap_above_zero(modelled, selection.zeros)
    if ordered.size < _SMALL_SAMPLE:
        weak = f"With only {ordered.size} values the test has little power"
        found.append(Caution(f"{weak}: a large p-value says little.", kind="small_sample"))
    return observations, [*found, *selection.notes]


def _lumps(kept: Tally, modelled: Tally, resolution: float | None, positive: bool) -> list[Caution]:
    piles = find_pile_ups(modelled)
    found = [pile_up(value, modelled, positive=positive) for value in piles if kept.count(value)]
    return [*found, *ties(kept.without(piles), resolution)]
