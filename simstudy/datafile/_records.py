"""What reading hands back."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Finding:
    """Something about the file that the user should know."""

    topic: str  # a few words that complete "because of ..."
    message: str
    undermines: bool = True  # whether the p-value can still be trusted
    remedy: str = ""  # options that deal with it, as typed into a shell


@dataclass(frozen=True)
class Column:
    """One column of a file, in the file's order."""

    name: str  # empty if the file gives none
    position: int  # from 1
    sheet: str | None
    values: Floats  # NaN for a row with no usable value, which keeps the spacing in time
    lines: NDArray[np.int64]
    left_out: Mapping[str, int]  # rows by reason
    findings: tuple[Finding, ...]
