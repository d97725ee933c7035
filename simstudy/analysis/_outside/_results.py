"""A checked table, with the face of a study's results: `by` makes cells, and methods procedures."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from simstudy.analysis._outside._long_form import Roles, TableError
from simstudy.study import Cell, Population, Procedure, Results, Rows

_MOST_CELLS, _MOST_METHODS = 200_000, 1000
_GROUP = "scenario"


class TableResults(Results):
    def __init__(self, name: str, frame: pd.DataFrame, roles: Roles, notes: Sequence[str]) -> None:
        self.name, self.folder, self.seed, self.notes = name, Path(), 0, notes
        self.config = {
            role: value for role, value in asdict(roles).items() if value not in (None, ())
        }
        self.provenance = {"format": None, "runs": []}
        self._frame, self._roles = frame, roles
        self._numbers = {name: frame[name].to_numpy() for name in roles.numbers}
        self._sized = "n" in roles.by and _are_sizes(frame["n"])
        self.populations, self.procedures = {}, {}
        self._rows: dict[tuple[str, int], dict[str, Any]] = {}
        keys = [*roles.by, *filter(None, [roles.method])]
        codes, levels = (
            zip(*(_levels(frame[key]) for key in keys), strict=True) if keys else ((), ())
        )
        self._refuse_if_too_fine(codes)
        groups = frame.groupby(list(codes) or np.zeros(len(frame), int))
        self._replicates = self._number_replicates(groups)
        for method in levels[-1] if roles.method else [roles.estimate]:
            self._add_procedure(method)
        for places in groups.indices.values():
            found = {
                key: own[code[places[0]]]
                for key, code, own in zip(keys, codes, levels, strict=True)
            }
            method = _label(found.pop(roles.method)) if roles.method else roles.estimate
            ordered = places[np.argsort(self._replicates[places], kind="stable")]
            self._rows.setdefault(self._add_cell(found), {})[method] = ordered
        self.cells = tuple(Cell(*key, tuple(own)) for key, own in self._rows.items())
        self.replications = max(each.size for own in self._rows.values() for each in own.values())

    def read_rows(self, population: str, n: int, replicate: int | None = None) -> dict[str, Rows]:
        roles, estimand = self._roles, self._roles.estimate
        whole, bracket, entry = estimand.partition("[")
        sources = {
            estimand: estimand,
            f"{estimand}_se": roles.se,
            f"{estimand}_lower": roles.lower,
            f"{estimand}_upper": roles.upper,
            f"{estimand}_df": roles.df,
            f"truth[{whole}]{bracket}{entry}": math.nan if roles.truth is None else roles.truth,
        }
        found = {}
        for method, places in self._rows[population, n].items():
            numbers = {
                name: self._numbers[source][places]
                if isinstance(source, str)
                else np.full(places.size, float(source))
                for name, source in sources.items()
                if source is not None
            }
            absent = np.flatnonzero(np.isnan(numbers[estimand])).tolist()
            troubles = dict.fromkeys(absent, ("no_estimate", f"the column {estimand} is empty"))
            found[method] = Rows(self._replicates[places], numbers, troubles=troubles)
        return found

    def read_cell(self, population: str, n: int) -> pd.DataFrame:
        return pd.concat(
            self._frame.take(places).assign(procedure=method, replicate=self._replicates[places])
            for method, places in self._rows[population, n].items()
        )

    def density(self, population: str) -> None:
        return None

    def wanted(self, cell: Cell, procedure: str) -> int:
        return int(self._rows[cell.key][procedure].size)

    def stop_of(self, cell: Cell) -> None:
        return None

    def __repr__(self) -> str:
        return f"<{self.name}: {len(self._frame):,} rows>"

    def _refuse_if_too_fine(self, codes: Sequence[Any]) -> None:
        roles = self._roles
        if roles.method and codes[-1].max() >= _MOST_METHODS:
            raise TableError(
                f"method: {roles.method!r} has over {_MOST_METHODS:,} values; check it"
            )
        if (
            roles.by
            and len(pd.DataFrame(dict(enumerate(codes[: len(roles.by)]))).drop_duplicates())
            > _MOST_CELLS
        ):
            raise TableError(
                f"by: makes over {_MOST_CELLS:,} cells; name only the design's factors"
            )

    def _number_replicates(self, groups: Any) -> Any:
        """Without a column for them, methods are paired in the order of their rows."""
        if self._roles.replicate is None:
            return groups.cumcount().to_numpy(np.intp) + 1
        column = self._frame[self._roles.replicate]
        if column.dtype.kind in "fiu" and ((column % 1 == 0) & (column.abs() < 2**53)).all():
            return column.to_numpy(np.intp)
        return pd.factorize(column)[0] + 1

    def _add_procedure(self, method: Any) -> None:
        name, column = _label(method), self._roles.method
        factors = {column: method} if column and column != "procedure" else {}
        self.procedures[name] = Procedure(
            name, "", {}, name, factors, confidence=self._roles.confidence, relabel=False
        )

    def _add_cell(self, levels: dict[str, Any]) -> tuple[str, int]:
        n = int(levels.pop("n")) if self._sized else 0
        group = _label(levels.pop("population")) if "population" in levels else _GROUP
        parts = ", ".join(f"{key}={_label(level)}" for key, level in levels.items())
        name = f"{group}({parts})" if parts else "all" if group == _GROUP else group
        self.populations.setdefault(name, Population(name, "", {}, group, levels))
        return name, n


def _are_sizes(column: pd.Series) -> bool:
    return column.dtype.kind in "fiu" and bool(
        ((column >= 1) & (column % 1 == 0)).fillna(False).all()
    )


def _levels(column: pd.Series) -> tuple[Any, list[Any]]:
    """Numbers and categories in their own order, and text as it first comes."""
    in_order = column.dtype.kind in "fiub" or isinstance(column.dtype, pd.CategoricalDtype)
    if not in_order:
        column = column.map(str, na_action="ignore").fillna("NA")
    codes, levels = pd.factorize(column, sort=in_order, use_na_sentinel=False)
    return codes, [_plain(level) for level in levels.tolist()]


def _plain(level: Any) -> Any:
    if pd.isna(level):
        return None
    if isinstance(level, float) and level.is_integer():
        return int(level)
    return level if isinstance(level, str | int | float) else str(level)


def _label(level: Any) -> str:
    return "NA" if level is None else str(level)
