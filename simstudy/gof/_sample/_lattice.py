"""Rounded values: find the step of their lattice, and place them on it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simstudy.gof._basics import Floats
from simstudy.gof._sample._tally import Tally

# The share of values that may lie over a quarter step off the lattice, as interpolated ones do.
MOST_STRAYS = 0.1

_MOST_LEVELS = 300
_MOST_FREQUENCIES = 20_000
_FINE = 50
_COHERENT = 0.8
# A knot, a mile an hour and a kilometre an hour in m/s, then a knot and a mile an hour in km/h.
_CONVERSIONS = (0.5144, 0.447, 0.2778, 1.852, 1.609)


@dataclass(frozen=True)
class Lattice:
    """The points offset + k * step."""

    step: float
    offset: float

    @classmethod
    def through(cls, values: Floats, step: float, counts: Floats | float = 1.0) -> "Lattice":
        """Take the multiples of `step`, unless the values sit between them, as mid-points do."""
        phase = float(np.angle((counts * np.exp(2j * np.pi * values / step)).sum())) / (2 * np.pi)
        return cls(step, 0.0 if abs(phase) < 0.1 else round(phase % 1, 6) * step)

    def index(self, values: Floats) -> Floats:
        return np.floor((values - self.offset) / self.step + 0.5)

    def nearest(self, values: Floats) -> Floats:
        return self.offset + self.step * self.index(values)

    def strays(self, values: Floats) -> NDArray[np.bool_]:
        return np.abs(values - self.nearest(values)) > self.step / 4

    def lower_edge(self, index: float) -> float:
        return self.offset + (index - 0.5) * self.step


def find_step(values: Floats) -> float | None:
    """The coarsest step that nearly all values keep to, or None if they seem unrounded.

    It need not be the last printed digit: whole knots printed as m/s have a step of 0.514.
    """
    return step_of(Tally.of(values))


def step_of(tally: Tally) -> float | None:
    levels, counts, _ = tally
    if levels.size < 3:
        return None
    digit = _last_digit(levels)
    if digit is not None and fills(tally, digit):
        return digit
    rough = _coarsest_period(levels, counts)
    if rough is not None and (digit is None or rough > 1.5 * digit):
        values = np.repeat(levels, counts.astype(np.intp))
        step = _shortest(_refine(levels, counts, rough), values)
        if Lattice.through(values, step).strays(values).mean() <= MOST_STRAYS:
            return step
    return digit


def fills(tally: Tally, step: float) -> bool:
    """Whether common values often stand three in a row, as on no lattice half as coarse again."""
    levels, counts, n = tally
    adjacent, middle = levels[1:] - levels[:-1] < 1.25 * step, counts[1:-1]
    flanked = adjacent[:-1] & adjacent[1:] & (3 * np.minimum(counts[:-2], counts[2:]) >= middle)
    return bool(middle @ flanked > 0.4 * n)


def _last_digit(levels: Floats) -> float | None:
    """The largest power of ten of which all the values are multiples."""
    top = int(np.floor(np.log10(np.abs(levels).max())))
    for power in range(top, max(top - 7, -300), -1):
        digit = float(f"1e{power}")
        scaled = levels / digit
        if np.allclose(scaled, np.round(scaled), rtol=2e-9, atol=1e-6):
            return digit
    return None


def _coarsest_period(levels: Floats, counts: Floats) -> float | None:
    """The first strong peak in the periodogram of the commonest values."""
    common = np.sort(np.argsort(-counts, kind="stable")[:_MOST_LEVELS])
    points = levels[common]
    # Capped, since one dominant value would be in phase with itself at every frequency.
    weights = np.minimum(counts[common], np.sort(counts[common])[-min(6, common.size)])
    low, high = np.quantile(
        np.repeat(points, np.ceil(20 * weights / weights.max()).astype(int)), [0.1, 0.9]
    )
    if high <= low:
        return None
    spread = high - low
    finest = min(1.2 * spread / np.diff(points).min(), _MOST_FREQUENCIES / 20)
    frequencies = np.arange(1.5, finest, 1 / 20) / spread
    # Each frequency is a coarse one plus a fine one, so few exponentials serve them all.
    phases = 2j * np.pi * (points - low)
    coarse = np.exp(np.outer(frequencies[::_FINE], phases)) * weights
    sums = coarse @ np.exp(np.outer(phases, np.arange(_FINE) / (20 * spread)))
    coherence = np.abs(sums.ravel()[: frequencies.size]) / weights.sum()
    # A handful of values line up by chance at some frequency, so they must do better.
    effective = weights.sum() ** 2 / (weights**2).sum()
    strong = np.flatnonzero(coherence > (_COHERENT if effective >= 20 else 0.9))
    if strong.size == 0:
        return None
    peak = strong[0] + np.argmax(coherence[strong[0] : strong[0] + 10])
    return float(1 / frequencies[peak])


def _refine(levels: Floats, counts: Floats, step: float) -> float:
    """Fit the step by least squares, through zero if the lattice passes near it."""
    centre = levels[np.argmax(counts)]
    near = np.abs((levels - centre) / step - np.round((levels - centre) / step)) < 0.25
    index = np.round((levels[near] - centre) / step)
    if np.unique(index).size < 2:
        return step
    step, centre = np.polyfit(index, levels[near], 1, w=np.sqrt(counts[near]))
    turns = centre / step
    if abs(turns - round(turns)) < 0.1:
        index += round(turns)
        step = np.sum(counts[near] * index * levels[near]) / np.sum(counts[near] * index**2)
    return float(step)


def _shortest(step: float, values: Floats) -> float:
    """Round the step to the fewest digits that describe the values about as well."""

    def misfit(candidate: float) -> float:
        nearest = Lattice.through(values, candidate).nearest(values)
        return float(np.abs(values - nearest).mean()) / candidate

    allowed = 1.1 * misfit(step) + 0.002
    for conversion in _CONVERSIONS:
        if abs(step / conversion - 1) < 0.005 and misfit(conversion) <= 1.5 * allowed:
            return conversion
    shorter = (float(f"{step:.{digits}g}") for digits in range(1, 9))
    return next((candidate for candidate in shorter if misfit(candidate) <= allowed), step)
