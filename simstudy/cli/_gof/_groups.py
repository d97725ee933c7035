"""The results of the groups, taken together."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from simstudy.cli._gof._outcome import LEVEL, Outcome, describe, joined
from simstudy.datafile import printable

_MOST_NAMED = 12


class Member(NamedTuple):
    label: str
    n: int | None
    share: float  # of the whole sample, calms included
    outcome: Outcome | None
    refusal: str = ""  # why there is no outcome


@dataclass(frozen=True)
class Groups:
    title: str
    members: tuple[Member, ...]
    families: tuple[str, ...]

    @cached_property
    def adjusted_pvalues(self) -> list[float]:
        """By Holm's method, which holds however the groups depend on each other."""
        pvalues = [each.outcome.test.pvalue if each.outcome else math.nan for each in self.members]
        tested = sorted(p for p in pvalues if not math.isnan(p))
        raised = accumulate((min(p * (len(tested) - i), 1.0) for i, p in enumerate(tested)), max)
        adjusted = dict(zip(tested, raised, strict=True))
        return [adjusted.get(p, math.nan) for p in pvalues]

    @property
    def conclusion(self) -> str:
        tested = [
            (printable(each.label), adjusted <= LEVEL, each.outcome.reliable)
            for each, adjusted in zip(self.members, self.adjusted_pvalues, strict=True)
            if each.outcome and not math.isnan(adjusted)
        ]
        if not tested:
            return "No group could be tested."
        rejected = [label for label, rejects, reliable in tested if rejects and reliable]
        doubtful = [label for label, _, reliable in tested if not reliable]
        if len(doubtful) == len(tested):
            return "No group's p-value can be relied on: see the remarks."
        others = " of the others" if doubtful else ""
        said = f"The p-value cannot be relied on in {_named(doubtful)}. " if doubtful else ""
        return (
            f"{said}Allowing for {len(tested)} test{'s' * (len(tested) > 1)}, "
            f"{describe(self.families)} is rejected at the 5% level in "
            f"{_named(rejected) if rejected else f'none{others}' if others else 'no group'}."
        )


def _named(labels: list[str]) -> str:
    return joined(labels) if len(labels) <= _MOST_NAMED else f"{len(labels)} groups"
