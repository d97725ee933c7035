"""A sample as the likelihood sees it, and every check of it that needs no fit."""

from simstudy.gof._sample._lattice import find_step
from simstudy.gof._sample._observations import (
    Axis,
    Data,
    Observations,
    check_recording,
    exact,
    observe,
    rounded,
    runs,
)
from simstudy.gof._sample._screen import screen
from simstudy.gof._sample._selection import Selection, select

__all__ = [
    "Axis",
    "Data",
    "Observations",
    "Selection",
    "check_recording",
    "exact",
    "find_step",
    "observe",
    "rounded",
    "runs",
    "screen",
    "select",
]
