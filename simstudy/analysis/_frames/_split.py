"""A procedure's stored rows as the measures take them: the good replicates, and the failures."""

import re

import numpy as np

from simstudy.analysis._measures import Failure, Outcomes
from simstudy.study import USABLE, Rows, truth_of

# A message that quotes a number differs in every replicate; the rest are counted together.
_KINDS_OF_FAILURE = 3


def outcomes_of(rows: Rows | None) -> Outcomes:
    if rows is None:
        return Outcomes(np.empty(0, np.intp), {})
    failed = [place for place, (status, _) in rows.troubles.items() if status not in USABLE]
    kept = np.delete(np.arange(rows.replicates.size), failed) if failed else slice(None)
    outputs, truths = {}, {}
    # In an order that does not depend on how the rows were stored, with [10] after [9].
    for name in sorted(rows.numbers, key=_natural):
        values = rows.numbers[name][kept]
        if estimand := truth_of(name):
            truths[estimand] = values
        elif not np.isnan(values).all():
            outputs[name] = values
    texts = {name: np.array(rows.texts[name], object)[kept].tolist() for name in sorted(rows.texts)}
    return Outcomes(rows.replicates[kept], outputs, _failures(rows), truths, texts)


def _natural(name: str) -> str:
    return (
        re.sub(r"(?<=[\[,])\d+", lambda digits: digits[0].zfill(9), name) if "[" in name else name
    )


def _failures(rows: Rows) -> tuple[Failure, ...]:
    kinds: dict[tuple[str, str], list[int]] = {}
    for place, kind in rows.troubles.items():
        if kind not in kinds and sum(seen == kind[0] for seen, _ in kinds) >= _KINDS_OF_FAILURE:
            kind = (kind[0], "(other messages)")
        kinds.setdefault(kind, []).append(int(rows.replicates[place]))
    return tuple(
        Failure(*kind, len(found), found[0], kind[0] in USABLE) for kind, found in kinds.items()
    )
