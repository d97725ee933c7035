"""A study's measures as DataFrames."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from simstudy.analysis._frames._columns import ADJUSTMENT, COLUMNS, KEYS, UNIFORMITY
from simstudy.analysis._frames._measuring import measure_study
from simstudy.analysis._measures import holm
from simstudy.study import Population, Procedure, Results, StudyError, open_results

Folder = str | os.PathLike[str]
Levels = float | Iterable[float]

LEVELS = (0.05, 0.01, 0.1)
# The chance that any cell at all of a calibrated study is called not uniform.
FAMILY_LEVEL = 0.05
_MOST_LEVELS = 100


@dataclass(frozen=True)
class Analysis:
    """Every frame of COLUMNS, and `summary`. The first level is the one that tables lead with."""

    results: Results
    levels: tuple[float, ...]
    frames: Mapping[str, pd.DataFrame]

    @property
    def level(self) -> float:
        return self.levels[0]

    @cached_property
    def tests(self) -> pd.DataFrame:
        """The summary's rows of procedures that gave a p-value anywhere in the study."""
        rows = self.frames["summary"]
        return rows[rows["procedure"].isin(rows["procedure"][rows["pvalue_kind"].notna()])]

    @cached_property
    def nulls_known(self) -> bool:
        """Whether the config says which populations are null, so that a rate is size or power."""
        populations = self.results.populations
        return not all(each.under_null for each in populations.values()) or all(
            populations[name].marked for name in self.tests["population"].unique()
        )

    @property
    def size_word(self) -> str:
        return "Size" if self.nulls_known else "Rejected"

    def procedure_of(self, name: str) -> str:
        """The procedure that a row belongs to, which for PROCEDURE:TEST is the first part."""
        while name not in self.results.procedures and ":" in name:
            name = name.rpartition(":")[0]
        return name

    def with_factors(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Put each factor of a grid in a column after the population or the procedure."""
        frame = frame.reset_index(drop=True)
        own = {name: self.procedure_of(name) for name in frame["procedure"].unique()}
        sides: list[tuple[str, Mapping[str, Population | Procedure], list[str]]] = [
            ("population", self.results.populations, frame["population"].tolist()),
            ("procedure", self.results.procedures, [own[name] for name in frame["procedure"]]),
        ]
        for key, entries, names in sides:
            levels = {name: each.factors for name, each in entries.items()}
            factors = dict.fromkeys(factor for each in levels.values() for factor in each)
            for position, factor in enumerate(factors, list(frame).index(key) + 1):
                values = [levels[name].get(factor) for name in names]
                while factor in frame:
                    factor = f"factor_{factor}"
                frame.insert(position, factor, pd.Series(values))
        return frame


def analyse(folder: Folder, levels: Levels = LEVELS) -> Analysis:
    chosen = check_levels(levels)
    results = open_results(folder)
    # Users' outputs may be huge or infinite; what cannot be measured comes out as NaN.
    with np.errstate(all="ignore"):
        rows = measure_study(results, chosen)
    frames = {name: pd.DataFrame(rows.pop(name), columns=list(COLUMNS[name])) for name in COLUMNS}
    tests = frames["uniformity"]
    tests["ad_pvalue_holm"] = holm(tests["ad_pvalue"].to_numpy(np.float64))
    tests["uniformity_rejected"] = tests["ad_pvalue_holm"] < FAMILY_LEVEL
    frames["summary"] = _summarise(results, frames, chosen[0])
    return Analysis(results, chosen, frames)


def check_levels(levels: Levels) -> tuple[float, ...]:
    given = list(levels) if isinstance(levels, Iterable) else [levels]
    if not 0 < len(given) <= _MOST_LEVELS:
        raise StudyError(f"give from 1 to {_MOST_LEVELS} levels, not {len(given)}")
    for level in given:
        if not isinstance(level, Real) or not 0 < float(level) < 1:
            raise StudyError(f"a level lies between 0 and 1, as 0.05 does for 5%; got {level!r}")
    return tuple(dict.fromkeys(map(float, given)))


def _summarise(results: Results, frames: Mapping[str, pd.DataFrame], level: float) -> pd.DataFrame:
    rows = frames["counts"].assign(level=level)
    for name, columns in [
        ("rejections", ("rejection_rate", "rejection_rate_se")),
        ("uniformity", UNIFORMITY),
        ("power", ADJUSTMENT),
    ]:
        frame = frames[name]
        frame = frame[frame["level"] == level] if "level" in frame else frame
        if frame.empty:
            rows = rows.assign(**dict.fromkeys(columns, np.nan))
        else:
            rows = rows.merge(frame[[*KEYS, *columns]], "left", list(KEYS))
    rows = rows.astype({"clipped": "Int64", "uniformity_rejected": "boolean"})
    populations = [results.populations[name] for name in rows["population"]]
    for key in dict.fromkeys(key for each in populations for key in each.published):
        rows[f"published_{key}"] = [each.published.get(key, np.nan) for each in populations]
    rows["parameters"] = [describe_parameters(each.parameters) for each in populations]
    return rows


def describe_parameters(parameters: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={describe_value(value)}" for name, value in parameters.items())


def describe_value(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{{describe_parameters(value)}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(describe_value, value))}]"
    if isinstance(value, float):
        return f"{value:.10g}"
    return value if isinstance(value, str) else json.dumps(value, default=str)
