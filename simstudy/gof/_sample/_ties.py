"""Ties, and rounding that is not as the caller described it."""

from collections.abc import Iterator

import numpy as np

from simstudy.gof._basics import FEWEST_DISTINCT, Caution, Mend, Option, counted, number
from simstudy.gof._sample._lattice import Lattice, fills, step_of
from simstudy.gof._sample._observations import Observations
from simstudy.gof._sample._tally import Tally

# The mean of W² is near 0.025 when a fitted mixture is true.
_HARMLESS = 0.001
# A step is beyond doubt if no greater share of the values lies off it.
_FEW_STRAYS = 0.02


def _inflation(tally: Tally) -> float:
    """The part of W² that comes from the spread of ranks within runs of equal values."""
    counts = tally.counts
    return float(counts @ (counts * counts - 1)) / (12 * tally.n**2)


def ties(tally: Tally, resolution: float | None) -> Iterator[Caution]:
    if tally.repeats and _inflation(tally) > _HARMLESS:
        effect = "Ties inflate the statistic, which tends to make the p-value too small"
        yield from _about_ties(tally, resolution, effect)


def tied_failures(tally: Tally, resolution: float | None) -> Iterator[Caution]:
    """Life data's statistic takes ties at their middle rank, so that a few do no harm."""
    coarse = tally.repeats >= 20 and tally.counts @ (tally.counts - 1) > 0.01 * tally.n**2
    if coarse or _inflation(tally) > 10 * _HARMLESS:
        yield from _about_ties(tally, resolution, "So many tied failures distort the p-value")


def _about_ties(tally: Tally, resolution: float | None, effect: str) -> Iterator[Caution]:
    if resolution is None:
        yield _unexplained_ties(tally, effect)
    elif not fills(tally, resolution) and (step := step_of(tally) or 0) > 1.5 * resolution:
        yield Caution(
            f"The values go in steps of {number(step)}, coarser than the resolution of "
            f"{number(resolution)} that was given, so the p-value is too small: ",
            *(Mend("resolution", step), "."),
            kind="ties",
            breach="rounding",
        )


def _unexplained_ties(tally: Tally, effect: str) -> Caution:
    seen = f"The {tally.n:,} values take only {counted(tally.levels.size, 'distinct value')}"
    if (step := step_of(tally)) is None:
        advice = f"{seen}. {effect}. If they were rounded, give the step as "
        return Caution(advice, Option("resolution"), ".", kind="ties", breach="ties")
    advice = f"{seen}, in steps of {number(step)}. {effect}: "
    lattice = Lattice.through(tally.levels, step, tally.counts)
    # Rounding would have turned a value near 0 into 0.
    off = lattice.strays(tally.levels) | (lattice.nearest(tally.levels) == 0) & (tally.levels != 0)
    sure = tally.counts @ off <= _FEW_STRAYS * tally.n
    proof = f"The values go in steps of {number(step)}." if sure else ""
    mend = Mend("resolution", step)
    return Caution(advice, mend, ".", kind="ties", breach="rounding", proof=proof)


def heaps(observations: Observations) -> Iterator[Caution]:
    """Intervals that hold twice as many values as either neighbour, and not by chance."""
    data = observations.data
    touching = data.upper[:-1] == data.lower[1:]
    before, after = data.counts[:-1] * touching, data.counts[1:] * touching
    rival = np.maximum(np.append(0.0, before), np.append(after, 0.0))
    needed = np.maximum(rival, 2.5 * np.sqrt(data.counts + rival))
    # Two components have at most two peaks.
    if (count := np.count_nonzero(data.counts - rival >= needed)) > 2:
        yield Caution(
            f"{count} values are far more common than those a step to either side, as when some "
            "were rounded more coarsely than the resolution. That makes the p-value too small; "
            "round them all to the coarsest step, and give that one.",
            kind="mixed_rounding",
        )


def intervals(observations: Observations) -> Iterator[Caution]:
    axis = observations.axis
    assert axis.resolution is not None
    if observations.distinct < 2 * FEWEST_DISTINCT:
        yield Caution(
            f"The values fall in only {observations.distinct} rounding intervals, which leaves "
            "little to test once the parameters are fitted.",
            kind="few_intervals",
        )
    if axis.truncated_at is None or axis.floor == -np.inf:
        return
    part = ((axis.truncated_at - axis.origin) / axis.resolution + 0.5) % 1
    if 0.05 < part < 0.95:
        edge = axis.truncated_at - part * axis.resolution
        yield Caution(
            Option("truncated_at", axis.truncated_at),
            " cuts a rounding interval, which is right only if values were cut off before they "
            f"were rounded. Otherwise give {edge:g} if that interval was kept, or "
            f"{edge + axis.resolution:g} if it was not.",
            kind="cut_interval",
        )
