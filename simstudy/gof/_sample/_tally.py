"""A sample as its distinct values, and how often each occurs."""

from typing import NamedTuple

import numpy as np

from simstudy.gof._basics import Floats
from simstudy.gof._sample._observations import ones, runs


class Tally(NamedTuple):
    levels: Floats
    counts: Floats
    n: int

    @classmethod
    def of(cls, values: Floats) -> "Tally":
        return cls.of_sorted(np.sort(values))

    @classmethod
    def of_sorted(cls, values: Floats, *, all_distinct: bool = False) -> "Tally":
        if all_distinct or not values.size:
            return cls(values, ones(values.size), values.size)
        return cls(*runs(values), values.size)

    @property
    def repeats(self) -> int:
        """How many values equal an earlier one."""
        return self.n - self.levels.size

    def count(self, value: float) -> int:
        return int(self.counts[self.levels == value].sum())

    def without(self, values: list[float]) -> "Tally":
        if not values:
            return self
        kept = ~np.isin(self.levels, values)
        return Tally(self.levels[kept], self.counts[kept], int(self.counts[kept].sum()))
