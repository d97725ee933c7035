"""A study's measures as DataFrames."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from numbers import Real
from typing import Any, cast

import numpy as np
import pandas as pd

from simstudy.analysis._frames._cell import Trial, load_cell, without_wild
from simstudy.analysis._frames._columns import ADJUSTMENT, COLUMNS, KEYS, UNIFORMITY, YIELDING
from simstudy.analysis._frames._estimators import Judging, OwnMeasure
from simstudy.analysis._frames._measuring import measure_study
from simstudy.analysis._measures import holm
from simstudy.analysis._outside import TableOptions, is_table, open_table
from simstudy.study import Cell, Population, Procedure, Results, StudyError, open_results, suggest

Folder = str | os.PathLike[str]
Source = Folder | pd.DataFrame
Levels = float | Iterable[float]

LEVELS = (0.05, 0.01, 0.1)
# The chance that any cell at all of a calibrated study is called not uniform.
FAMILY_LEVEL = 0.05
_MOST_LEVELS = 100


class Options(TableOptions, total=False):
    reference: str | float | None
    measures: Mapping[str, OwnMeasure] | None
    drop_wild: bool


@dataclass(frozen=True)
class Analysis:
    """Every frame of COLUMNS, `summary` and `stops`. Tables lead with the first level."""

    results: Results
    levels: tuple[float, ...]
    frames: Mapping[str, pd.DataFrame]
    judging: Judging

    def load(self, cell: Cell) -> dict[str, Trial]:
        trials = load_cell(self.results, cell)
        return without_wild(trials) if self.judging.drop_wild else trials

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

    @cached_property
    def about_estimators(self) -> bool:
        """Not if a test's estimates merely meet true values that the population's code supplies."""
        entries = (self.results.config.get("populations") or {}).values()
        rows = self.frames["estimates"]
        stated = any(entry and "truth" in entry for entry in entries) or rows["truth"].isna().any()
        return not rows.empty and bool(self.tests.empty or stated)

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
        sides: list[tuple[str, Mapping[str, Population | Procedure], list[str]]] = [
            ("population", self.results.populations, frame["population"].tolist())
        ]
        if "procedure" in frame:
            owners = list(map(self.procedure_of, frame["procedure"].tolist()))
            sides.append(("procedure", self.results.procedures, owners))
        for key, entries, names in sides:
            levels = {name: each.factors for name, each in entries.items()}
            factors = dict.fromkeys(factor for each in levels.values() for factor in each)
            for position, factor in enumerate(factors, list(frame).index(key) + 1):
                values = [levels[name].get(factor) for name in names]
                if factor in YIELDING and "estimand" in frame:
                    names_now = {name: f"estimator_{name}" for name in (factor, f"{factor}_se")}
                    frame = frame.rename(columns=names_now)
                while factor in frame:
                    factor = f"factor_{factor}"
                frame.insert(position, factor, pd.Series(values))
        return frame


def open_source(source: Source, options: Options) -> tuple[Results, Judging]:
    """A study's folder or a table made elsewhere, and how its estimators are to be judged."""
    for name in options.keys() - Options.__optional_keys__:
        raise TypeError(f"no option {name!r}; {suggest(name, sorted(Options.__optional_keys__))}")
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    judging = Judging(**{f.name: given.pop(f.name) for f in fields(Judging) if f.name in given})
    results = (
        open_table(source, given) if is_table(source, given) else open_results(cast(Folder, source))
    )
    return results, judging.checked(results)


def analyse(results: Results, judging: Judging, levels: Levels = LEVELS) -> Analysis:
    chosen = check_levels(levels)
    # Users' outputs may be huge or infinite; what cannot be measured comes out as NaN.
    with np.errstate(all="ignore"):
        rows = measure_study(results, chosen, judging)
    columns = COLUMNS | {"estimates": (*COLUMNS["estimates"], *judging.columns)}
    frames = {name: pd.DataFrame(rows.pop(name), columns=list(columns[name])) for name in columns}
    tests = frames["uniformity"]
    tests["ad_pvalue_holm"] = holm(tests["ad_pvalue"].to_numpy(np.float64))
    tests["uniformity_rejected"] = tests["ad_pvalue_holm"] < FAMILY_LEVEL
    frames["summary"] = _summarise(results, frames, chosen[0])
    frames["stops"] = pd.DataFrame(
        [(*cell.key, *stop) for cell in results.cells if (stop := results.stop_of(cell))],
        columns=["population", "n", "replications", "precise"],
    ).dropna()
    return Analysis(results, chosen, frames, judging)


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
