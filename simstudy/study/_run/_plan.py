"""Work out what a run has to do from what its folder holds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from simstudy.study._design import Cell, Design, Span, missing_spans, share
from simstudy.study._run._runner import Pair
from simstudy.study._store import Chunk, Inventory


@dataclass
class Plan:
    spans: list[Span] = field(default_factory=list)
    working: set[Pair] = field(default_factory=set)
    """The pairs with a usable row."""
    retried: list[Chunk] = field(default_factory=list)
    """Chunks of pairs that have only ever failed: the fault may have been mended since."""


def own_replicates(design: Design, shard: tuple[int, int]) -> dict[Cell, range]:
    """A slice of every cell; or whole cells, where `until` has to see all of a cell's rows."""
    own = {}
    for position, cell in enumerate(design.cells):
        whole = range(design.replications_of(cell))
        if design.until:
            own[cell] = whole if position % shard[1] == shard[0] else range(0)
        else:
            # Shifted from cell to cell, so that the odd replicates do not all fall to one shard.
            own[cell] = share(whole, shard[0] + position, shard[1])
    return own


def make_plan(
    wanted: Mapping[Cell, range],
    inventory: Inventory,
    retry: Mapping[Cell, range],
    give_up_after: int | None,
) -> Plan:
    """A pair that has only failed starts afresh within `retry`, and elsewhere stays given up."""
    plan = Plan()
    for cell, replicates in wanted.items():
        present: dict[str, list[range]] = {}
        again = retry.get(cell, range(0))
        for name in cell.procedures:
            chunks = inventory.of(cell.key, name)
            works = any(chunk.usable for chunk in chunks)
            if works:
                plan.working.add((cell, name))
            elif cell not in retry and sum(c.failed for c in chunks) >= (give_up_after or math.inf):
                present[name] = [replicates]
            for chunk in chunks:
                if not works and chunk.replicates[0] in again and chunk.replicates[-1] in again:
                    plan.retried.append(chunk)
                else:
                    present.setdefault(name, []).append(chunk.replicates)
        whole = Span(cell, cell.procedures, replicates.start, replicates.stop)
        plan.spans += missing_spans(whole, present)
    return plan
