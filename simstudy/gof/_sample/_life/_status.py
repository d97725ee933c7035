"""Evidence that a column of unknown words is a status: the values differ between its levels."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from simstudy.gof._basics import Caution, Floats, Integers, Option

_FALSE_ALARMS = 0.005


def hidden_status(
    series: Floats, name: str, levels: Sequence[str], codes: Integers
) -> Iterator[Caution]:
    """`codes` gives each row's level; `series` has NaN in its gaps."""
    present = ~np.isnan(series)
    order = series[present].argsort()
    values, codes = series[present][order], codes[present][order]
    last = np.append(values[1:] != values[:-1], True)
    found = [(*_difference(codes == code, last), level) for code, level in enumerate(levels)]
    found = sorted(found, key=lambda each: (float(f"{each[0]:.6g}"), -each[1]))
    chance, _, level = found[0]
    if chance * max(len(levels) - 1, 1) < _FALSE_ALARMS:
        shown = repr(level[:40]) if level else "a blank"
        yield Caution(
            f"The values differ between the rows with {shown} in column {name[:40]!r} and the "
            "rest. If that marks units that had not failed, the fit is wrong: pass ",
            *(Option("status", name), " ", Option("censored", level), "; if it marks failures, "),
            *(Option("status", name), " ", Option("failed", level), "; and if it is no status, "),
            *(Option("ignore", name), "."),
            kind="hidden_status",
            breach="possible censoring",
        )


def _difference(inside: NDArray[np.bool_], last: NDArray[np.bool_]) -> tuple[float, float]:
    """Smirnov's p-value for two samples in order, and how much later the one `inside` lies."""
    some, rest = np.count_nonzero(inside), np.count_nonzero(~inside)
    if not some or not rest:
        return 1.0, 0.0
    gaps = ((~inside).cumsum() / rest - inside.cumsum() / some)[last]
    size = some * rest / (some + rest)
    return min(2 * math.exp(-2 * size * np.abs(gaps).max() ** 2), 1.0), float(gaps.mean())
