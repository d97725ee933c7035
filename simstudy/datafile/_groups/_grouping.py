"""From --by or --direction to a group for each row."""

import math
from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from simstudy.datafile._columns import Layout, find_column
from simstudy.datafile._errors import DataFileError, quoted
from simstudy.datafile._groups._dates import MONTHS, SEASONS, month_of, years_and_months
from simstudy.datafile._groups._sectors import degrees_of, sector_name, sectors_of
from simstudy.datafile._records import Grouping, Roles
from simstudy.datafile._rows import Cell, Kind, cell_text, to_float

_USUAL_SECTORS = 12
_MOST_GROUPS = 100
_PERIODS = ("month", "season", "year")
_MONTH_NAMES = ("month", "MM", "mo", "mon", "monat", "mois", "mes")
_YEAR_NAMES = ("year", "YY", "YYYY", "yr", "jahr")
_FEWEST_TURNS = 10


def grouping_column(layout: Layout, roles: Roles) -> int | None:
    """The column that the groups come from, if any were asked for."""
    if roles.direction is not None:
        return find_column(layout, roles.direction, "direction")
    if roles.by is None:
        return None
    period, names = roles.by.casefold(), layout.names
    if period not in _PERIODS or period in map(str.casefold, names):
        return find_column(layout, roles.by, "by")
    for known in _YEAR_NAMES if period == "year" else _MONTH_NAMES:
        if found := [i for i, name in enumerate(names) if known in (name, name.casefold())]:
            return found[0]
    if (dated := next((i for i in range(len(names)) if _holds_dates(layout, i)), None)) is None:
        raise DataFileError(
            f"--by {period} needs a column of that name, or of dates such as 2024-01-31."
        )
    return dated


def _holds_dates(layout: Layout, index: int) -> bool:
    # An order for day and month spares these first rows a refusal that later ones may settle.
    texts = [cell_text(row[index]) for row in layout.body[:20] if index < len(row)]
    return 2 * sum(bool(years_and_months([text], "ddmm")[0][0]) for text in texts) > len(texts)


def group_rows(layout: Layout, index: int, cells: Sequence[Cell], roles: Roles) -> Grouping:
    distinct = list(dict.fromkeys(cells))
    texts, name = [cell_text(cell) for cell in distinct], layout.names[index] or str(index + 1)
    period = (roles.by or "").casefold()
    order: Sequence[str]
    if roles.direction is not None:
        title, count = "sector", roles.sectors or _USUAL_SECTORS
        labels = sectors_of([degrees_of(cell) for cell in distinct], count)
        order = [sector_name(i * 360 / count) for i in range(count)]
    elif _holds_dates(layout, index):
        title = period if period in _PERIODS else "month"
        labels, order = _periods(years_and_months(texts, name), title)
    elif period in ("month", "season") and _holds_months(texts):
        title = period
        labels, order = _periods([("", month_of(text)) for text in texts], title)
    else:
        title, labels = name, ["" if text == "nan" else text for text in texts]
        order = _in_order(set(labels) - {""}, labels)
    if not any(labels):
        what = "directions from 0 to 360" if roles.direction else "groups"
        raise DataFileError(f"column {quoted(name)} holds no {what}. Name another column.")
    if len(order) > _MOST_GROUPS:
        raise DataFileError(
            f"column {quoted(name)} has {len(order):,} different values, and --by takes up to "
            f"{_MOST_GROUPS}. For a wind's direction, pass --direction."
        )
    places = {label: place for place, label in enumerate(order)}
    code_of = {cell: places.get(label, -1) for cell, label in zip(distinct, labels, strict=True)}
    codes = np.array([code_of[cell] for cell in cells], np.int64)
    return Grouping(title, tuple(order), codes, one_record=title in ("sector", *_PERIODS))


def _holds_months(texts: Sequence[str]) -> bool:
    return all(month_of(text) for text in texts if text not in ("", "nan"))


def _periods(dates: Sequence[tuple[str, int]], period: str) -> tuple[list[str], list[str]]:
    if period == "year":
        years = [year for year, _ in dates]
        return years, sorted(set(years) - {""})
    names = MONTHS if period == "month" else [SEASONS[month % 12 // 3] for month in range(1, 13)]
    labels = [names[month - 1] if month else "" for _, month in dates]
    return labels, [name for name in (MONTHS if period == "month" else SEASONS) if name in labels]


def _in_order(levels: Collection[str], as_met: Sequence[str]) -> list[str]:
    """Numbers by their size, and words as the file has them."""
    if any(math.isnan(to_float(level, "point")) for level in levels):
        return [label for label in dict.fromkeys(as_met) if label]
    return sorted(levels, key=lambda level: to_float(level, "point"))


def alternating_column(layout: Layout, among: Collection[int]) -> str | None:
    """One whose few labels take turns from row to row, as sites in one table do."""
    for i in among:
        cells = [row[i] if i < len(row) else "" for row in layout.body]
        turn, name = len(set(cells)), layout.names[i]
        # The hours of the day take turns as well.
        timely = layout.kinds[i] is Kind.STAMP or (layout.kinds[i] is Kind.NUMBER and turn > 5)
        timely |= name.casefold() in ("hour", "hh", "hr", "minute", "min", "mm", "time")
        if not timely and 2 <= turn <= len(cells) / _FEWEST_TURNS:
            repeats = sum(a == b for a, b in zip(cells, cells[turn:], strict=False))
            changes = sum(a != b for a, b in pairwise(cells))
            if min(repeats, changes) > 0.8 * len(cells):
                return name or str(i + 1)
    return None
