"""Serial dependence, the thinning that removes it, and stretches of rows that occur twice."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from simstudy.datafile._records import Finding, Floats

_HARMLESS = 0.1
_FEWEST_PAIRS = 15
_FEWEST_KEPT = 30
_STRETCH = 20


def report_dependence(series: Floats, thin: int) -> Iterator[Finding]:
    """`series` is the whole column in the file's order, with NaN in its gaps."""
    if _is_sorted(series):
        if thin > 1:
            yield Finding(
                "thinning of sorted values",
                "The values are sorted, so thinning them gives a sample that is more even than a "
                "random one, and a p-value that is too large. Leave out --thin.",
            )
        elif series.size >= 500:
            message = "The values are sorted, so serial dependence could not be checked."
            yield Finding("sorted values", message, undermines=False)
        return
    correlation = _excess_correlation(series[::thin])
    if correlation is None:
        return
    message = (
        f"Successive values are dependent (lag-1 autocorrelation {correlation:.2f}), but the "
        f"test assumes independence{', so the p-value is too small' if correlation > 0 else ''}."
    )
    step = _thinning(series, above=thin)
    if step is None:
        message += " No --thin removes that and leaves enough values; is there a trend or grouping?"
        yield Finding("serial dependence", message)
    else:
        kept = np.count_nonzero(~np.isnan(series[::step]))
        message += f" Pass --thin {step} to keep one row in {step} (about {kept:,} values)."
        yield Finding("serial dependence", message, remedy=f"--thin {step}")


def report_copies(series: Floats, lines: NDArray[np.int64]) -> Iterator[Finding]:
    """Overlapping exports repeat whole stretches of values, which chance never does."""
    # Calms and stuck sensors repeat by nature, so a run of equal values counts once.
    changes = np.flatnonzero(~np.isnan(series) & (series != np.append(np.nan, series[:-1])))
    levels, codes = np.unique(series[changes], return_inverse=True)
    if changes.size < 2 * _STRETCH or levels.size < _STRETCH:
        return
    keys = np.zeros(changes.size - _STRETCH + 1, dtype=np.int64)
    for lag in range(_STRETCH):
        keys = keys * 1_000_000_007 + codes[lag : lag + keys.size]  # overflow only mixes the bits
    _, first, same_as = np.unique(keys, return_index=True, return_inverse=True)
    copies = np.flatnonzero(first[same_as] != np.arange(keys.size))
    if copies.size > 0.02 * keys.size:
        later, earlier = lines[changes[[copies[0], first[same_as[copies[0]]]]]]
        yield Finding(
            "repeated rows",
            f"From line {later:,} the values repeat those from line {earlier:,}, and about "
            f"{(copies.size + _STRETCH) / changes.size:.0%} of the rows are such copies, which "
            "make the p-value too small. Remove them.",
        )


def _is_sorted(series: Floats) -> bool:
    """True also for a few sorted runs, as tables of lifetimes often are."""
    steps = np.diff(series[~np.isnan(series)])
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(min(rises, falls) <= 0.15 * (rises + falls))


def _excess_correlation(series: Floats) -> float | None:
    """The lag-1 autocorrelation, if it is both beyond chance and large enough to matter."""
    present = ~np.isnan(series)
    pairs = present[:-1] & present[1:]
    if pairs.sum() < _FEWEST_PAIRS:
        return None
    # Clipped, so that one extreme value can neither hide dependence nor feign it.
    clipped = np.clip(series, *np.nanquantile(series, [0.01, 0.99], method="nearest"))
    if np.nanmin(clipped) == np.nanmax(clipped):
        return None
    centred = _centre(clipped)
    correlation = float(np.mean((centred[:-1] * centred[1:])[pairs]) / np.nanmean(centred**2))
    correlation = float(np.clip(correlation, -1, 1))
    return correlation if abs(correlation) > max(_HARMLESS, 3 / np.sqrt(pairs.sum())) else None


def _centre(series: Floats) -> Floats:
    """Subtract the mean, in units in which no square overflows."""
    scaled: Floats = series / np.nanmax(np.abs(series))
    return scaled - np.nanmean(scaled)


def _thinning(series: Floats, above: int) -> int | None:
    """The smallest step at which the whole series, and the rows kept, show no dependence."""
    present = ~np.isnan(series)
    centred = np.where(present, _centre(series), 0.0)
    covariance = np.fft.irfft(np.abs(np.fft.rfft(centred, 2 * centred.size)) ** 2)
    steps = np.arange(above + 1, present.sum() // _FEWEST_KEPT + 1)
    # A step that shares a factor with 24 would keep the same few hours of every day.
    steps = steps[(steps < 6) | (np.gcd(steps, 24) == 1)]
    correlation = np.abs(covariance[steps] / covariance[0])
    # Seasons can hold the correlation up at every lag; then the kept rows alone decide.
    for step in [*steps[correlation < _HARMLESS][:200], *steps[correlation < 0.3][:2000]]:
        if _excess_correlation(series[::step]) is None:
            return int(step)
    return None
