"""The rows of a frequency table as counted intervals, whether or not its sample size is known."""

from dataclasses import replace

import numpy as np

from simstudy.datafile._records import Column, Finding, Floats, Life

# So many imagined values keep every digit of a table's shares.
_IMAGINED = 10_000_000


def as_classes(
    lower: Column, upper: Floats, weights: Floats, size: int | None, *, counted: bool
) -> Column:
    """`counted` says that the weights are numbers of values; `size` is the user's own total."""
    sized, findings = counted or size is not None, lower.findings
    if size is not None or not counted:
        weights = _apportioned(weights, size or _IMAGINED)
    if sized and lower.wind:
        message = (
            "A frequency table has lost the order of its values, so the test must take them as "
            "independent. Hourly or ten-minute wind speeds are not, and then the p-value and the "
            "standard errors are far too small. Test the series itself if you have it."
        )
        findings += (Finding("dependence that a table hides", message),)
    life = Life(upper, weights, None)
    return replace(lower, life=life, classes=True, sized=sized, findings=findings)


def _apportioned(weights: Floats, total: int) -> Floats:
    """Whole numbers with this total, whose running sums are never more than a half out."""
    sums: Floats = np.rint(weights.cumsum() / weights.sum() * total)
    return np.diff(sums, prepend=0.0)
