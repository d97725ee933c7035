"""What the figures about estimators share: the rows, the factors that vary, and the measures."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from simstudy.analysis._figures._choosing import distinct, shown_of, spread
from simstudy.analysis._figures._lines import is_number
from simstudy.analysis._figures._sheet import STYLES
from simstudy.analysis._frames import Analysis, describe_value
from simstudy.study import Results


class Scale(NamedTuple):
    measure: str
    title: str
    unit: float = 1

    def ideal(self, rows: pd.DataFrame) -> list[float]:
        if self.measure == "coverage":
            return [100 * level for level in rows["confidence"].unique()]
        return [0.0]


BIAS, RMSE = Scale("bias", "Bias"), Scale("rmse", "RMSE")
SPREAD = Scale("empirical_se", "Empirical SE")
MODEL_SE = Scale("model_se_error", "Error of the model SE, %", 100)
COVERAGE = Scale("coverage", "Coverage, %", 100)
_SCALES = (BIAS, RMSE, SPREAD, MODEL_SE, COVERAGE)

DRAWABLE = 1e300
"""Past this, an axis overflows."""


@dataclass(frozen=True)
class Scene:
    results: Results
    rows: pd.DataFrame
    """In the order of the factors, the first of which changes most slowly."""
    factors: dict[str, str]
    """The name of each that varies, by its column in `rows`."""
    procedures: list[str]
    caveat: str

    def of(self, estimand: str, caveat: str) -> "Scene":
        rows = self.rows[self.rows["estimand"] == estimand]
        return replace(self, rows=rows, caveat=self.caveat + caveat)

    def measured(self, *scales: Scale) -> list[Scale]:
        """Those that there are numbers for; with no true value the spread stands for RMSE."""
        if self.rows["rmse"].isna().all():
            scales = tuple(SPREAD if each == RMSE else each for each in scales)
        return [each for each in scales if self.rows[each.measure].notna().any()]

    def levels(self, column: str) -> list[Any]:
        return _in_order(self.rows[column].tolist())

    def describe(self, rows: pd.DataFrame, *, but: str = "") -> str:
        """The levels of the first of these rows."""
        levels = {name: rows[key].iloc[0] for key, name in self.factors.items() if key != but}
        return ", ".join(
            f"n = {level:,}" if name == "n" else f"{name} = " * bool(name) + describe_value(level)
            for name, level in levels.items()
            if level != "" and (name != "n" or level)
        )


def scene_of(analysis: Analysis) -> Scene:
    rows, populations = analysis.frames["estimates"], analysis.results.populations
    rows = rows[(rows["estimates"] > 0) | (rows["intervals"] > 0)]
    numbers = [each.measure + end for each in _SCALES for end in ("", "_se")]
    rows = rows.assign(**{name: rows[name].where(rows[name].abs() < DRAWABLE) for name in numbers})
    everyone = distinct(rows["procedure"])
    procedures = spread(everyone, len(STYLES))
    rows = rows[rows["procedure"].isin(procedures)]
    own = [populations[name] for name in rows["population"].tolist()]
    levels: dict[str, list[Any]] = {"": [each.group for each in own]}
    for name in dict.fromkeys(name for each in own for name in each.factors):
        found = (each.factors.get(name, "") for each in own)
        levels[name] = ["none" if level is None else level for level in found]
    factors = {"n": "n"} if rows["n"].nunique() > 1 else {}
    for name, values in levels.items():
        if len(set(values)) > 1:
            factors[f"factor {name}"] = name
            rows = rows.assign(**{f"factor {name}": pd.Series(values, rows.index, dtype=object)})

    def rank(column: pd.Series) -> pd.Series:
        return column.map({level: k for k, level in enumerate(_in_order(column.tolist()))})

    rows = rows.sort_values(list(factors), key=rank, kind="stable") if factors else rows
    caveat = shown_of(len(procedures), len(everyone), "procedures")
    return Scene(analysis.results, rows, factors, procedures, caveat)


def _in_order(values: list[Any]) -> list[Any]:
    levels = list(dict.fromkeys(values))
    return sorted(levels) if all(map(is_number, levels)) else levels


def groups_of(rows: pd.DataFrame, columns: list[str]) -> list[Any]:
    """The positions of each combination's rows, in order of appearance."""
    found: dict[tuple[Any, ...], list[int]] = {}
    for position, key in enumerate(zip(*(rows[name].tolist() for name in columns), strict=True)):
        found.setdefault(key, []).append(position)
    return list(found.values())
