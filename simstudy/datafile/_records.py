"""What reading is told, and what it hands back."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Roles:
    """What the columns mean. Each field is the option of that name."""

    status: str | None = None
    failed: tuple[str, ...] = ()
    censored: tuple[str, ...] = ()
    left_censored: tuple[str, ...] = ()
    upper: str | None = None
    counts: str | None = None
    entry: str | None = None
    suspensions: str | None = None
    classes: str | None = None
    sample_size: int | None = None
    by: str | None = None
    direction: str | None = None
    sectors: int | None = None
    wrapped: bool = False
    wind: bool = False
    ignore: tuple[str, ...] = ()
    as_given: bool = False


@dataclass(frozen=True)
class Finding:
    """Something about the file that the user should know."""

    topic: str  # a few words that complete "because of ..."
    message: str
    undermines: bool = True  # whether the p-value can still be trusted
    remedy: str = ""  # options that deal with it, as typed into a shell
    applied: tuple[str, ...] = ()  # options that were chosen because of it, each as typed


class Life(NamedTuple):
    """Each row's units failed in (value, upper]: never yet if that is infinite."""

    upper: Floats
    counts: Floats | None
    entry: Floats | None


class Neighbour(NamedTuple):
    """A column with a few levels, whose words do not tell whether it is a status."""

    name: str  # as an option takes it
    levels: tuple[str, ...]
    codes: NDArray[np.int64]  # each row's place in `levels`, or beyond them for any other entry


class Grouping(NamedTuple):
    title: str  # what a group is: a column's name, "month" or "sector"
    labels: tuple[str, ...]
    codes: NDArray[np.int64]  # each row's place in `labels`, or −1
    one_record: bool  # whether the groups are parts of one instrument's record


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
    life: Life | None = None  # with it, a value of −∞ is left-censored
    neighbours: tuple[Neighbour, ...] = ()
    wind: bool = False  # whether it is a wind speed
    classes: bool = False  # whether `life` is a frequency table's classes, and not lifetimes
    sized: bool = True  # false if its counts are only in proportion to the true ones
    grouping: Grouping | None = None
    alternating: str | None = None  # a column whose labels take turns from row to row

    def part(self, rows: NDArray[np.bool_]) -> "Column":
        """These rows alone, without what was said of the whole file."""
        life = None
        if self.life is not None:
            counts, entry = (None if each is None else each[rows] for each in self.life[1:])
            life = Life(self.life.upper[rows], counts, entry)
        own = replace(self, values=self.values[rows], lines=self.lines[rows], life=life)
        return replace(
            own, left_out={}, findings=(), neighbours=(), grouping=None, alternating=None
        )
