"""Work out what a run has to do from what its folder holds."""

from dataclasses import dataclass, field

from simstudy.study._design import Design, Span, missing_spans, share
from simstudy.study._run._runner import Pair
from simstudy.study._store import Chunk, Inventory


@dataclass
class Plan:
    spans: list[Span] = field(default_factory=list)
    working: set[Pair] = field(default_factory=set)
    """The pairs with a usable row."""
    retried: list[Chunk] = field(default_factory=list)
    """Chunks of pairs that have only ever failed: the fault may have been mended since."""


def make_plan(design: Design, inventory: Inventory, shard: tuple[int, int]) -> Plan:
    plan = Plan()
    for position, cell in enumerate(design.cells):
        # Shifted from cell to cell, so that the odd replicates do not all fall to one shard.
        wanted = share(range(design.replications_of(cell)), shard[0] + position, shard[1])
        present: dict[str, list[range]] = {}
        for name in cell.procedures:
            chunks = inventory.of(cell.key, name)
            works = any(chunk.usable for chunk in chunks)
            if works:
                plan.working.add((cell, name))
            for chunk in chunks:
                if (
                    not works
                    and chunk.replicates.start in wanted
                    and chunk.replicates[-1] in wanted
                ):
                    plan.retried.append(chunk)
                else:
                    present.setdefault(name, []).append(chunk.replicates)
        plan.spans += missing_spans(Span(cell, cell.procedures, wanted.start, wanted.stop), present)
    return plan
