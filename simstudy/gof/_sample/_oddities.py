"""Values that no smooth density explains: codes, far values, pile-ups and heavy ties."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from simstudy.datafile._errors import counted, flag, number
from simstudy.gof._sample._lattice import find_step
from simstudy.datafile._records import Finding, Floats

Counts = NDArray[np.intp]

_CODE = re.compile(r"-?(9{2,}0?(\.9+)?|[678]999|8888|3276[78]|65535)")
_NEIGHBOURS = 12
# A tenth of the mean of W² when a fitted mixture is true.
_HARMLESS_INFLATION = 0.0025


def find_far_values(values: Floats) -> Floats:
    """The few distinct values, if any, that a wide gap parts from all the rest."""
    levels, counts = np.unique(values, return_counts=True)
    if levels.size < 8:
        return levels[:0]
    if levels[0] > 0:
        logs = np.log(levels)
        spread = float(np.diff(np.quantile(logs[:-1], [0.5, 0.9]))[0])
        wide = max(np.log(3), 2 * spread)
        return _beyond_gap(levels, counts, logs, wide, max(np.log(1.3), 0.5 * spread))
    spread = float(np.diff(np.quantile(levels, [0.25, 0.75]))[0])
    low = _beyond_gap(levels[::-1], counts[::-1], -levels[::-1], 5 * spread, spread)
    return np.concatenate([low, _beyond_gap(levels, counts, levels, 5 * spread, spread)])


def _beyond_gap(
    levels: Floats, counts: Counts, positions: Floats, wide: float, wide_for_code: float
) -> Floats:
    for first in range(-3, 0):
        gap = positions[first] - positions[first - 1]
        is_code = _CODE.fullmatch(number(levels[first]))
        if gap > wide or (is_code and gap > wide_for_code / min(counts[first], 3)):
            return levels[first:]
    return levels[:0]


def report_far_values(
    far: Floats, values: Floats, lines: NDArray[np.int64], rest: Floats
) -> Iterator[Finding]:
    for value in far:
        found = lines[values == value]
        remedy = flag("missing", value)
        where = f"line {found[0]:,}" if found.size == 1 else f"{found.size:,} rows"
        message = (
            f"The value {number(value)} ({where}) lies far from the rest, which run from "
            f"{rest.min():g} to {rest.max():g}. If it is a code for a missing value, a total or "
            f"a slip, pass {remedy}."
        )
        yield Finding("an isolated value", message, remedy=remedy)


def find_pile_ups(values: Floats) -> Floats:
    """The values that occur far more often than any of their neighbours, commonest first."""
    levels, counts = np.unique(values, return_counts=True)
    if levels.size < 6:
        return levels[:0]
    padded = np.pad(counts, _NEIGHBOURS)
    shifts = [shift for shift in range(2 * _NEIGHBOURS + 1) if shift != _NEIGHBOURS]
    rival = np.zeros_like(counts)
    for shift in shifts:
        np.maximum(rival, padded[shift : shift + counts.size], out=rival)
    piled = np.flatnonzero((counts >= 3 * rival) & (counts >= rival + 4 * np.sqrt(rival)))
    piled = piled[np.argsort(-counts[piled], kind="stable")]
    # Many spikes are a coarser rounding of part of the data, which the check of ties reports.
    if piled.size > 3:
        piled = piled[counts[piled] >= 3 * counts[piled[3]]]
    return levels[piled]


def report_pile_ups(piles: Floats, values: Floats, *, positive: bool) -> Iterator[Finding]:
    for value in piles:
        count = int((values == value).sum())
        size = f"{counted(count, 'value')} ({count / values.size:.1%})"
        if positive and (values < value).sum() <= 0.02 * count:
            remedy = flag("calm-below", _just_above(value, values))
            message = (
                f"{size} pile up at the minimum, {value:.10g}. If that is the instrument's "
                f"floor, pass {remedy} or more, to fit the mixture above it."
            )
            yield Finding("a pile-up at the minimum", message, remedy=remedy)
        elif value == values.max() and not _CODE.fullmatch(number(value)):
            message = (
                f"{size} pile up at the maximum, {value:.10g}. If the test ended or the "
                "instrument saturated there, they are censored, which is not modelled. If it is "
                f"a code for a missing value, pass {flag('missing', value)}."
            )
            yield Finding("a pile-up at the maximum", message)
        else:
            remedy = flag("missing", value)
            message = (
                f"{size} are exactly {value:.10g}, far more than at any value near it. If that "
                f"is a code for a missing value or a stuck sensor, pass {remedy}."
            )
            yield Finding("a spike at one value", message, remedy=remedy)


def _just_above(value: float, values: Floats) -> float:
    """A short number above `value` that does not pass the next value in the sample."""
    following = float(values[values > value].min())
    candidates = (float(f"{following:.{digits}g}") for digits in range(1, 18))
    return next(candidate for candidate in candidates if value < candidate <= following)


def report_gap_above_zero(values: Floats, zeros: int) -> Iterator[Finding]:
    """Many zeros, then next to nothing, then common values: low speeds were written as 0."""
    levels, counts = np.unique(values, return_counts=True)
    if zeros < max(10, 0.01 * values.size) or levels.size < 6:
        return
    floor = float(np.quantile(values, 0.01, method="lower"))
    ahead = np.count_nonzero((values >= floor) & (values < 2 * floor))
    behind = np.count_nonzero(values < floor)
    common = levels[counts >= 0.1 * counts.max()]
    step = float(np.median(np.diff(common))) if common.size > 1 else floor
    # Without a floor, a density that rises like x² would put a seventh as many values behind.
    if floor > 1.75 * step and ahead >= 30 and behind < ahead / 20:
        lowest = float(levels[0]) if behind < zeros / 20 and levels[0] > 0.9 * floor else floor
        remedy = flag("calm-below", lowest)
        message = (
            f"There are {zeros:,} zeros but hardly any values between 0 and {lowest:g}, so lower "
            f"values seem to have been recorded as 0. Pass {remedy} to fit the mixture above that."
        )
        yield Finding("a gap above zero", message, remedy=remedy)


def tie_inflation(values: Floats) -> float:
    """About how much the ties add to W²: n Σp³/12, for values with probabilities p."""
    counts = np.unique(values, return_counts=True)[1].astype(float)
    return float(np.sum(counts * (counts - 1) * (counts - 2)) / (12 * max(values.size, 1) ** 2))


def report_ties(values: Floats, resolution: float | None) -> Iterator[Finding]:
    if tie_inflation(values) < _HARMLESS_INFLATION:
        return
    step = find_step(values)
    ties = f"The {values.size:,} values take only {np.unique(values).size:,} distinct values"
    if resolution is None:
        effect = "Ties inflate the statistic, which tends to make the p-value too small."
        if step is None:
            message = f"{ties}. {effect} If they were rounded, pass the step as --resolution."
            yield Finding("ties", message)
        else:
            remedy = flag("resolution", step)
            message = f"{ties}, in steps of {number(step)}. {effect} Pass {remedy}."
            yield Finding("rounding", message, remedy=remedy)
    elif step is not None and step > 1.5 * resolution:
        remedy = flag("resolution", step)
        message = (
            f"The values go in steps of {number(step)}, coarser than the resolution of "
            f"{number(resolution)} that was given, so the p-value is too small. Pass {remedy}."
        )
        yield Finding("rounding", message, remedy=remedy)
