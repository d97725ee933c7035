"""What one procedure gave in one cell, as plain arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from simstudy.analysis._measures._montecarlo import Floats, Indices


@dataclass(frozen=True, slots=True)
class Failure:
    """Replicates that failed, or warned, alike, and the first of them."""

    status: str
    message: str
    count: int
    replicate: int
    usable: bool = False
    """Whether their numbers count, as after a warning."""


@dataclass(frozen=True, slots=True)
class Outcomes:
    """What one procedure gave in one cell: the good replicates in order, and the failures."""

    replicates: Indices
    outputs: Mapping[str, Floats]
    failures: tuple[Failure, ...] = ()
    truths: Mapping[str, Floats] = field(default_factory=dict)
    """The true values that are each replicate's own."""
    texts: Mapping[str, Sequence[str | None]] = field(default_factory=dict)

    def column(self, name: str) -> Floats:
        found = self.outputs.get(name)
        return np.full(self.replicates.size, np.nan) if found is None else found

    @property
    def failed(self) -> int:
        return sum(each.count for each in self.failures if not each.usable)

    @property
    def warned(self) -> int:
        return sum(each.count for each in self.failures if each.usable)
