"""Arithmetic on runs of consecutive replicates."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise

from simstudy.study._design._design import Cell


@dataclass(frozen=True)
class Span:
    """Replicates `start` up to but not including `stop` of a cell, for some of its procedures."""

    cell: Cell
    procedures: tuple[str, ...]
    start: int
    stop: int

    def __len__(self) -> int:
        return self.stop - self.start

    @property
    def rows(self) -> int:
        return len(self) * len(self.procedures)

    def between(self, start: int, stop: int) -> "Span":
        return Span(self.cell, self.procedures, start, stop)


def gaps(wanted: range, present: Iterable[range]) -> list[range]:
    """The parts of `wanted` that none of `present` covers."""
    found, position = [], wanted.start
    for block in sorted(present, key=lambda block: block.start):
        found.append(range(position, min(block.start, wanted.stop)))
        position = max(position, block.stop)
    found.append(range(position, wanted.stop))
    return [gap for gap in found if gap]


def missing_spans(wanted: Span, present: Mapping[str, list[range]]) -> list[Span]:
    """What is left to do, grouped so that procedures that lack the same sample share it."""
    changes: dict[int, set[str]] = {}
    for name in wanted.procedures:
        for gap in gaps(range(wanted.start, wanted.stop), present.get(name, ())):
            changes.setdefault(gap.start, set()).add(name)
            changes.setdefault(gap.stop, set()).add(name)
    spans = []
    lacking: set[str] = set()
    for start, stop in pairwise(sorted(changes)):
        lacking ^= changes[start]
        if lacking:
            names = tuple(name for name in wanted.procedures if name in lacking)
            spans.append(Span(wanted.cell, names, start, stop))
    return spans


def share(whole: range, part: int, parts: int) -> range:
    """One of `parts` nearly equal pieces; `part` wraps round."""
    part %= parts
    return whole[len(whole) * part // parts : len(whole) * (part + 1) // parts]
