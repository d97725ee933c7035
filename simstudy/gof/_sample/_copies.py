"""Records that occur twice, as overlapping exports and faulty joins leave them."""

from collections.abc import Iterator

import numpy as np

from simstudy.gof._basics import FEWEST_DISTINCT, Caution, Floats, Place
from simstudy.gof._numerics import READ_ONLY, TIES, entry_point
from simstudy.gof._sample._tally import Tally

_STRETCH = 20
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def copies(series: Floats, tally: Tally) -> Iterator[Caution]:
    """`series` is as it was recorded, and `tally` is of the values that are tested."""
    distinct = tally.levels.size
    if distinct >= _STRETCH and (tally.repeats >= _STRETCH or series.size > tally.n):
        later, earlier, share = _repeated_stretches(series)
        if share:
            yield Caution(
                *("From ", Place(later), " the values repeat those from ", Place(earlier)),
                f", and about {share:.0%} of the rows are such copies, which make the p-value too "
                "small. Remove them.",
                kind="copies",
                breach="repeated rows",
            )
            return
    if 2 * FEWEST_DISTINCT <= distinct <= tally.n / 2:
        times = np.gcd.reduce(tally.counts.astype(np.int64))
        if times > 1:
            yield Caution(
                f"Every value occurs {times} times, or a multiple of that. Copies of a record "
                "make the p-value too small; remove them.",
                kind="copies",
            )


@entry_point(READ_ONLY, need=TIES)
def _repeated_stretches(series: Floats) -> tuple[int, int, float]:
    """Where the first copy starts, where its original does, and the share of copies; 0 if few."""
    # Calms and stuck sensors repeat by nature, so a run of equal values counts once.
    changes, size, last = np.empty(series.size, np.int32), 0, np.nan
    for i in range(series.size):
        changes[size] = i
        size += series[i] == series[i] and series[i] != last
        last = series[i]
    width = 1
    while 1 << width < 2 * size:
        width += 1
    keys, starts = np.zeros(1 << width, np.uint64), np.empty(1 << width, np.int32)
    bits, key, power = series.view(np.uint64), np.uint64(0), np.uint64(1)
    found, later, earlier = 0, 0, 0
    for k in range(size):
        # A rolling hash of the last stretch; overflow only mixes the bits.
        entering = bits[changes[k]]
        key = key * _MULTIPLIER + (entering ^ entering >> np.uint64(32))
        if k < _STRETCH:
            power *= _MULTIPLIER
        else:
            leaving = bits[changes[k - _STRETCH]]
            key -= power * (leaving ^ leaving >> np.uint64(32))
        if k < _STRETCH - 1:
            continue
        slot, start = (
            np.int64(key * _MULTIPLIER >> np.uint64(64 - width)),
            changes[k - _STRETCH + 1],
        )
        while keys[slot] and keys[slot] != key:
            slot = (slot + 1) & (keys.size - 1)
        if not keys[slot]:
            keys[slot], starts[slot] = key, start
            continue
        if not found:
            later, earlier = start, starts[slot]
        found += 1
    many = size >= 2 * _STRETCH and found > 0.02 * (size - _STRETCH + 1)
    return later, earlier, (found + _STRETCH) / size if many else 0.0
