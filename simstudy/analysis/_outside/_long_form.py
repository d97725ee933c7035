"""Which column of a table holds what, and the checks that it does."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, TypedDict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simstudy.study import StudyError, suggest

Locate = Callable[[int], str]
"""Words a row's position for a message."""

_MOST_LEVELS_OF_A_FACTOR = 50


class TableError(StudyError, ValueError):
    """A table cannot be analysed as it was described."""


class TableOptions(TypedDict, total=False):
    estimate: str
    se: str | None
    truth: str | float | None
    method: str | None
    by: str | Sequence[str] | None
    replicate: str | None
    df: str | float | None
    lower: str | None
    upper: str | None
    confidence: float
    sheet: str | None
    header: int | None
    decimal: Literal["point", "comma"] | None


@dataclass(frozen=True)
class Roles:
    estimate: str
    se: str | None = None
    truth: str | float | None = None
    method: str | None = None
    by: tuple[str, ...] = ()
    replicate: str | None = None
    df: str | float | None = None
    lower: str | None = None
    upper: str | None = None
    confidence: float = 0.95

    def __post_init__(self) -> None:
        if not isinstance(self.confidence, Real) or not 0 < self.confidence < 1:
            raise TableError(
                f"confidence: must lie between 0 and 1, as 90% is 0.9, not {self.confidence!r}"
            )
        for role, value in (("truth", self.truth), ("df", self.df)):
            if not (value is None or isinstance(value, str | Real)) or value != value:
                raise TableError(f"{role}: must be a number or a column's name, not {value!r}")
        names = [self.estimate, *filter(None, (self.se, self.lower, self.upper)), *self.labels]
        for name in {name for name in names if names.count(name) > 1}:
            raise TableError(f"the column {name!r} is named for two things; check the options")

    @property
    def numbers(self) -> list[str]:
        roles = (self.estimate, self.se, self.lower, self.upper, self.truth, self.df)
        return [name for name in roles if isinstance(name, str)]

    @property
    def labels(self) -> list[str]:
        return [name for name in (*self.by, self.method, self.replicate) if name is not None]


def checked(frame: pd.DataFrame, roles: Roles, locate: Locate) -> pd.DataFrame:
    """The table with its numbers as floats, or the first thing that is wrong with it."""
    for name in [*roles.numbers, *roles.labels]:
        if name not in frame:
            raise TableError(f"there is no column {name!r}; {suggest(name, frame.columns)}")
        if list(frame.columns).count(name) > 1:
            raise TableError(f"two columns are called {name!r}; rename one of them")
    if frame.empty:
        raise TableError("the table has no rows")
    frame = frame.assign(**{name: _floats(frame[name], locate) for name in roles.numbers})

    def refuse(wrong: Any, what: str) -> None:
        if (places := np.flatnonzero(wrong)).size:
            more = f", as do {places.size - 1:,} more" * (places.size > 1)
            raise TableError(f"{locate(int(places[0]))} has {what}{more}")

    for name in filter(None, (roles.method, roles.replicate)):
        refuse(frame[name].isna() | (frame[name] == ""), f"nothing in the column {name!r}")
    if isinstance(roles.truth, str):
        absent = frame[roles.truth].isna() & frame[roles.estimate].notna()
        refuse(absent, f"no true value in the column {roles.truth!r}")
    if roles.se:
        refuse(frame[roles.se] < 0, f"a negative standard error in the column {roles.se!r}")
    if roles.df is not None:
        df = frame[roles.df] if isinstance(roles.df, str) else roles.df
        refuse(df <= 0, "degrees of freedom of 0 or less")
    if roles.lower and roles.upper:
        refuse(frame[roles.lower] > frame[roles.upper], f"{roles.lower!r} above {roles.upper!r}")
    _refuse_doubles(frame, roles, locate)
    return frame


def _floats(column: pd.Series, locate: Locate) -> NDArray[np.float64]:
    if column.dtype.kind in "fiub":
        return column.to_numpy(np.float64, na_value=np.nan)
    cells = column.astype(object)
    numbers = pd.to_numeric(cells, errors="coerce").to_numpy(np.float64, na_value=np.nan)
    for place in np.flatnonzero(np.isnan(numbers) & cells.notna().to_numpy()).tolist():
        if str(cells.iloc[place]).strip().lower() not in ("", "na", "nan"):
            raise TableError(
                f"{locate(place)} has {cells.iloc[place]!r} in the column {column.name!r}, which "
                "is no number. Mend it, or leave it empty for a replicate that failed"
            )
    return numbers


def _refuse_doubles(frame: pd.DataFrame, roles: Roles, locate: Locate) -> None:
    if roles.replicate is None or not (again := frame.duplicated(roles.labels).to_numpy()).any():
        return
    second = int(again.argmax())
    groups = frame.groupby(roles.labels, dropna=False, observed=True).ngroup().to_numpy()
    first = int((groups == groups[second]).argmax())
    row = ", ".join(f"{name} {_shown(frame[name].iloc[second])}" for name in roles.labels)
    differing = [
        name
        for name in unused_factors(frame, roles)
        if str(frame[name].iloc[first]) != str(frame[name].iloc[second])
    ]
    mend = (
        f"They differ in {differing[0]!r}: name that with `by` or `method`"
        if differing
        else "Remove the repeats, or name with `by` the column that tells them apart"
    )
    raise TableError(
        f"a replicate is doubled: {locate(first)} and {locate(second)} both have {row} "
        f"({again.sum():,} repeats in all). {mend}"
    )


def _shown(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def lookalikes(frame: pd.DataFrame, roles: Roles) -> Iterator[str]:
    """Levels that may be one, typed in two ways."""
    for name in roles.labels:
        seen: dict[str, str] = {}
        for level in frame[name].unique() if name != roles.replicate else ():
            if isinstance(level, str):
                first = seen.setdefault(level.casefold().strip(" .,;"), level)
                if first != level:
                    yield f"{first!r} and {level!r} in the column {name!r} are taken to differ."


def unused_factors(frame: pd.DataFrame, roles: Roles) -> list[str]:
    """Columns that look like factors of the design, and are given no role."""
    found = []
    for name, column in frame.items():
        if name not in roles.labels and (name not in roles.numbers or name == roles.truth):
            head = column.head(20 * _MOST_LEVELS_OF_A_FACTOR).astype(str)
            if head.nunique() > _MOST_LEVELS_OF_A_FACTOR and column.dtype.kind == "f":
                continue
            counts = column.astype(str).value_counts().to_numpy()
            is_even = counts[-1] >= max(counts[0] / 4, 10) if counts.size else False
            if (
                1 < counts.size <= _MOST_LEVELS_OF_A_FACTOR
                and is_even
                and _splits(frame, roles, column)
            ):
                found.append(str(name))
    return found


def _splits(frame: pd.DataFrame, roles: Roles, column: pd.Series) -> bool:
    """Not if it only restates `by` or the method, as a scenario's number does."""
    keys = [frame[name] for name in roles.labels if name != roles.replicate]
    if (
        roles.replicate is None
        and not frame.assign(own=column).duplicated([*roles.labels, "own"]).any()
    ):
        return False  # it numbers the replicates
    return not keys or bool(
        column.astype(str).groupby(keys, dropna=False, observed=True).nunique().max() > 1
    )
