"""Values that no smooth density explains: codes, far values, pile-ups and a gap above zero."""

import math
import re
from collections.abc import Callable, Iterator

import numpy as np

from simstudy.gof._basics import Caution, Floats, Mend, Option, Part, Place, counted, number
from simstudy.gof._sample._tally import Tally

_CODE = re.compile(r"-?(9{2,}0?(\.9+)?|[678]999|8888|3276[78]|65535)")
_NEIGHBOURS = 12
_SURE_FLOOR = 20
_LOG_3, _LOG_1_3 = math.log(3), math.log(1.3)


def find_far_values(tally: Tally) -> list[float]:
    """The few distinct values, if any, that a wide gap parts from all the rest."""
    levels, counts, _ = tally
    if levels.size < 8:
        return []
    if levels.item(0) > 0:
        top = levels[-4:].tolist()
        if top[-1] <= 3 * top[0] and not any(map(_is_code, top[1:])):
            return []  # no gap can be wide, whatever the spread
        spread = _spread(levels[:-1], 0.5, 0.9, math.log)
        wide, wide_for_code = max(_LOG_3, 2 * spread), max(_LOG_1_3, 0.5 * spread)
        return _beyond_gap(levels, counts, math.log, wide, wide_for_code)
    spread = _spread(levels, 0.25, 0.75, float)
    low = _beyond_gap(levels[::-1], counts[::-1], float, 5 * spread, spread)
    return low + _beyond_gap(levels, counts, float, 5 * spread, spread)


def find_far_survivors(failed: Tally, ages: Tally) -> list[float]:
    """A test may well end long after its last failure, but then with more than a unit or two."""
    far = (value for value in find_far_values(ages) if not failed.count(value))
    return [value for value in far if _is_code(value) or ages.count(value) <= 2]


def _spread(levels: Floats, low: float, high: float, scale: Callable[[float], float]) -> float:
    """Between two quantiles of sorted values, without the pass that `np.quantile` would make."""

    def quantile(share: float) -> float:
        whole, part = divmod(share * (levels.size - 1), 1)
        before, after = levels.item(int(whole)), levels.item(int(whole) + 1)
        return (1 - part) * scale(before) + part * scale(after)

    return quantile(high) - quantile(low)


def _beyond_gap(
    levels: Floats,
    counts: Floats,
    scale: Callable[[float], float],
    wide: float,
    wide_for_code: float,
) -> list[float]:
    last: list[float] = levels[-4:].tolist()
    for first in range(-3, 0):
        gap = abs(scale(last[first]) - scale(last[first - 1]))
        if gap > wide or (
            gap > wide_for_code / min(counts.item(first), 3) and _is_code(last[first])
        ):
            return last[first:]
    return []


def _is_code(value: float) -> bool:
    return abs(value) >= 99 and bool(_CODE.fullmatch(number(value)))


def far_value(value: float, series: Floats, rest: Tally) -> Caution:
    found = np.flatnonzero(series == value)
    where: Part = Place(int(found[0])) if found.size == 1 else f"{found.size:,} rows"
    return Caution(
        *(f"The value {number(value)} (", where, ") lies far from the rest, which run from "),
        f"{rest.levels[0]:g} to {rest.levels[-1]:g}. If it is a code for a missing value, a total ",
        *("or a slip, ", Mend("missing", value), "."),
        kind="far_value",
        breach="an isolated value",
    )


def find_pile_ups(tally: Tally) -> list[float]:
    """The values that occur far more often than any of their neighbours, commonest first."""
    levels, counts, _ = tally
    if levels.size < 6 or tally.repeats < 4:
        return []
    padded = np.concatenate([np.zeros(_NEIGHBOURS), counts, np.zeros(_NEIGHBOURS)])
    beside = np.maximum(
        padded[_NEIGHBOURS - 1 :][: counts.size], padded[_NEIGHBOURS + 1 :][: counts.size]
    )
    peaks = np.flatnonzero(counts >= np.maximum(3 * beside, 5))
    if not peaks.size:
        return []
    shifts = np.delete(np.arange(2 * _NEIGHBOURS + 1), _NEIGHBOURS)
    rival = padded[peaks[:, None] + shifts].max(axis=1)
    # A density that rises from the least value soon outgrows a floor's pile. But rare
    # neighbours may only be strays between the steps.
    if _SURE_FLOOR <= counts[0] <= 10 * counts[1:4].min():
        rival[peaks == 0] = counts[1:4].max()
    piled = peaks[counts[peaks] >= np.maximum(3 * rival, rival + 4 * np.sqrt(rival))]
    piled = piled[np.argsort(-counts[piled], kind="stable")]
    # Many spikes are a coarser rounding of part of the data, which the check of ties reports.
    if piled.size > 3:
        piled = piled[counts[piled] >= 3 * counts[piled[3]]]
    found: list[float] = levels[piled].tolist()
    return found


def pile_up(value: float, tally: Tally, *, positive: bool) -> Caution:
    levels, counts, n = tally
    count = tally.count(value)
    size = f"{counted(count, 'value')} ({count / n:.1%})"
    if positive and counts[levels < value].sum() <= 0.02 * count:
        proof = f"{size} pile up at {value:.10g}, as calms do at an anemometer's floor."
        return Caution(
            f"{size} pile up at the minimum, {value:.10g}. If that is the instrument's floor, ",
            *(Mend("calm_below", _just_above(value, levels)), ", to fit the mixture above it."),
            kind="floor",
            breach="a pile-up at the minimum",
            proof=proof if count >= _SURE_FLOOR else "",
        )
    if value == levels[-1] and not _is_code(value):
        return Caution(
            f"{size} pile up at the maximum, {value:.10g}. If the test ended or the instrument "
            "saturated there, they are censored: mark them with ",
            *(
                Option("censored"),
                ". If it is a code for a missing value, ",
                Mend("missing", value, likely=False),
                ".",
            ),
            kind="ceiling",
            breach="a pile-up at the maximum",
        )
    return Caution(
        f"{size} are exactly {value:.10g}, far more than at any value near it. If that is a code ",
        *("for a missing value or a stuck sensor, ", Mend("missing", value), "."),
        kind="spike",
        breach="a spike at one value",
    )


def _just_above(value: float, levels: Floats) -> float:
    """A short number above `value` that does not pass the next value in the sample."""
    following = float(levels[levels > value][0])
    candidates = (float(f"{following:.{digits}g}") for digits in range(1, 18))
    return next(candidate for candidate in candidates if value < candidate <= following)


def gap_above_zero(tally: Tally, zeros: int) -> Iterator[Caution]:
    """Many zeros, then next to nothing, then common values: low speeds were written as 0."""
    levels, counts, n = tally
    if zeros < max(10, 0.01 * n) or levels.size < 6:
        return
    floor = float(levels[np.searchsorted(np.cumsum(counts), int(0.01 * (n - 1)), "right")])
    ahead = counts[(levels >= floor) & (levels < 2 * floor)].sum()
    behind = counts[levels < floor].sum()
    common = levels[counts >= 0.1 * counts.max()]
    step = float(np.median(np.diff(common))) if common.size > 1 else floor
    # Without a floor, a density that rises like x² would put a seventh as many values behind.
    if floor > 1.75 * step and ahead >= 30 and behind < ahead / 20:
        lowest = float(levels[0]) if behind < zeros / 20 and levels[0] > 0.9 * floor else floor
        seen = (
            f"There are {zeros:,} zeros but hardly any values between 0 and {lowest:g}, so lower "
            "values seem to have been recorded as 0."
        )
        yield Caution(
            f"{seen} To fit the mixture above that, ",
            *(Mend("calm_below", lowest), "."),
            kind="floor",
            breach="a gap above zero",
            proof=seen if zeros >= _SURE_FLOOR else "",
        )
