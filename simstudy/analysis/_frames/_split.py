"""Split a cell's stored rows by procedure."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from simstudy.analysis._measures import Failure, Outcomes
from simstudy.study import USABLE

_NO_OUTPUTS = frozenset({"population", "n", "replicate", "procedure", "status", "message"})
# A message that quotes a number differs in every replicate; the rest are counted together.
_KINDS_OF_FAILURE = 3


def split_by_procedure(
    frame: pd.DataFrame, procedures: Collection[str], factors: Collection[str] = ()
) -> dict[str, Outcomes]:
    """Order the rows by replicate, so that no result depends on how they were stored."""
    if frame.empty:
        return {name: Outcomes(np.empty(0, np.intp), {}) for name in procedures}
    replicates = frame["replicate"].to_numpy(np.intp)
    order = np.argsort(replicates, kind="stable")
    codes, names = pd.factorize(frame["procedure"])
    code_of = {name: code for code, name in enumerate(names)}
    status_codes, statuses = pd.factorize(frame["status"])
    good = np.array([status in USABLE for status in statuses])[status_codes]
    quiet = np.array([status == "ok" for status in statuses])[status_codes]
    outputs = {
        str(name): column.to_numpy(np.float64, na_value=np.nan)
        for name, column in frame.items()
        if name not in _NO_OUTPUTS and name not in factors and column.dtype.kind in "fiub"
    }
    split = {}
    for procedure in procedures:
        rows = order[codes[order] == code_of.get(procedure, -2)]
        kept, troubled = rows[good[rows]], rows[~quiet[rows]]
        own = {name: outputs[name][kept] for name in sorted(outputs)}
        split[procedure] = Outcomes(
            replicates[kept],
            {name: values for name, values in own.items() if not np.isnan(values).all()},
            _failures(frame.iloc[troubled]) if troubled.size else (),
        )
    return split


def _failures(rows: pd.DataFrame) -> tuple[Failure, ...]:
    kinds: dict[tuple[str, str], list[int]] = {}
    columns = (rows[name].tolist() for name in ("status", "message", "replicate"))
    for status, message, replicate in zip(*columns, strict=True):
        kind = (status, message)
        if kind not in kinds and sum(seen == status for seen, _ in kinds) >= _KINDS_OF_FAILURE:
            kind = (status, "(other messages)")
        kinds.setdefault(kind, []).append(replicate)
    return tuple(
        Failure(*kind, len(found), found[0], kind[0] in USABLE) for kind, found in kinds.items()
    )
