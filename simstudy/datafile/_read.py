"""Read one column of numbers from a user's file, with what its neighbours say of each value."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from simstudy.datafile import _words as words
from simstudy.datafile._columns import (
    Layout,
    find_layout,
    measured_columns,
    read_body,
    refuse_late_header,
    report_dates_and_counters,
    report_first_zero,
    report_skipped_lines,
    report_texts,
)
from simstudy.datafile._errors import DataFileError, number, quoted
from simstudy.datafile._formats import (
    WIND_SPEED,
    as_weather,
    read_classes,
    read_wasp,
    unwrapped,
    with_ranges,
    with_two_ends,
)
from simstudy.datafile._groups import alternating_column, group_rows, grouping_column
from simstudy.datafile._life import (
    MARKED,
    Plan,
    Rows,
    assemble,
    failure_sheets,
    joined,
    judge_neighbours,
    plan_times,
    report_ageless,
    with_blank_ends,
    worth_reading,
)
from simstudy.datafile._records import Column, Finding, Floats, Roles
from simstudy.datafile._rows import (
    Cell,
    Decimal,
    Grid,
    Kind,
    find_decimal,
    kind_of,
    open_grid,
    tidy,
    to_float,
    unmarked,
)

_NO_ROLES = Roles()
_WEATHER = Finding(
    "the choice of column",
    "In an EnergyPlus weather file, field 22 is the wind speed.",
    undermines=False,
    applied=("--column wind_speed",),
)


def read_column(
    source: str,
    *,
    column: str | None = None,
    sheet: str | None = None,
    header: int | None = None,
    decimal: Decimal | None = None,
    missing: Sequence[str] = (),
    roles: Roles = _NO_ROLES,
) -> Column:
    """Read `column` from the file at `source`, or from standard input if that is "-"."""
    narrow = list if roles.as_given else failure_sheets
    grid = open_grid(source, column, sheet, header, decimal, narrow)
    chosen: tuple[Finding, ...] = ()
    if roles.wrapped:
        grid = unwrapped(grid)
    elif header is None and (climate := read_wasp(grid, roles)):
        return climate
    elif header is None and (weather := as_weather(grid)):
        grid = weather
        if column is None and not roles.as_given:
            column, chosen = WIND_SPEED, (_WEATHER,)
    ranged = with_ranges(grid) or grid
    layout = find_layout(ranged, header)
    if table := read_classes(ranged, layout, column, decimal, roles):
        return table
    if ranged is not grid:
        grid = with_two_ends(ranged, layout) or grid
        layout = find_layout(grid, header)
    read = partial(_read_table, header=header, decimal=decimal, missing=missing)
    found, plan = read(grid, layout, column, roles)
    for name in plan.words.get("suspensions", ()):
        other = grid.other_sheets[name]()
        its_layout = find_layout(other, header)
        alike = its_layout.names == layout.names
        bare = Roles(by=roles.by, as_given=roles.as_given)
        own = replace(roles, suspensions=None) if alike else bare
        try:
            found = joined(found, read(other, its_layout, column if alike else None, own)[0])
        except DataFileError as error:
            raise DataFileError(f"in sheet {quoted(name)}, {error}") from None
    return replace(found, findings=(*chosen, *found.findings))


def _read_table(
    grid: Grid,
    layout: Layout,
    column: str | None,
    roles: Roles,
    *,
    header: int | None,
    decimal: Decimal | None,
    missing: Sequence[str],
) -> tuple[Column, Plan]:
    plan = Plan.given(grid, layout, roles)
    groups = [] if (by := grouping_column(layout, roles)) is None else [by]
    if groups and measured_columns(layout) == groups:
        raise DataFileError("the only column of numbers cannot give both values and groups.")
    plan.ignored = plan.ignored.union(groups)
    index = plan_times(plan, grid, column)
    short = [plan.columns[role] for role in ("upper", "suspensions") if role in plan.columns]
    beside = [*worth_reading(plan), *groups]
    body = read_body(grid, layout, index, beside, [*short, index] if short else ())
    cells = with_blank_ends(plan, [tidy(cell) for cell in body.cells], missing)
    bare, marks = _without_marks(cells, missing)
    options = "--column" if decimal is None else "--column and --decimal"
    if decimal is None:
        # Times in a second column are written in the same way.
        times = [*bare, *(tidy(cell) for i in short for cell in body.beside[i])]
        others = (cell for row in layout.body for cell in row)
        lines = body.lines * (1 + len(short))
        decimal = find_decimal(times, lines, others, semicolons=grid.delimiter == ";")
    values = np.array([to_float(cell, decimal) for cell in bare], dtype=np.float64)
    neighbours = judge_neighbours(plan, values, marks, body.beside)
    if marks and not plan.has("status") and MARKED not in plan.words["censored"]:
        values[np.array(marks) != ""], marks = np.nan, []

    left_out = Counter({"header": len(layout.above)}) + body.left_out
    texts = _leave_out_non_numbers(values, cells, missing, left_out)
    left_out["missing"] -= len(body.ragged)
    if np.isnan(values).all() and not short:
        example = f": line {body.lines[texts[0]]:,} has {quoted(cells[texts[0]])}" if texts else ""
        raise DataFileError(f"column {index + 1} holds no numbers{example}. Check {options}.")
    _leave_out_codes(values, missing, left_out)
    if texts and header is None:
        refuse_late_header(texts[0], body, layout)
    findings = (
        *report_skipped_lines(layout),
        *report_first_zero(cells, layout, header),
        *body.findings,
        *report_texts(texts, cells, body.lines),
        *report_dates_and_counters(values, steps_are_usual=plan.is_life),
        *plan.findings,
    )
    places = np.array(body.lines, dtype=np.int64)
    found = Column(
        layout.names[index], index + 1, grid.sheet, values, places, dict(+left_out), findings
    )
    found = replace(
        found,
        wind=roles.wind or words.names_a_wind_speed(found.name),
        grouping=None if by is None else group_rows(layout, by, body.beside[by], roles),
        alternating=alternating_column(layout, plan.free),
    )
    if plan.is_life:
        numbers = partial(_numbers, decimal=decimal, missing=missing)
        found = assemble(plan, Rows(found, cells, marks, body.beside, numbers, missing))
    findings = (*found.findings, *report_ageless(plan, body, found.values, missing))
    neighbours = () if plan.has("suspensions") else neighbours
    return replace(found, findings=findings, neighbours=neighbours), plan


def _without_marks(cells: list[Cell], missing: Sequence[str]) -> tuple[list[Cell], list[str]]:
    """The cells less their marks of censoring, and the marks; no marks at all if there is none."""
    # One search of the whole column keeps long files of plain numbers quick.
    if not re.search(r"[<>≥≤+*SCsc]", "".join([c for c in cells if isinstance(c, str)])):
        return cells, []
    codes = {tidy(code) for code in missing}
    bare, marks = zip(
        *((cell, "") if cell in codes else unmarked(cell) for cell in cells), strict=True
    )
    return list(bare), list(marks) if any(marks) else []


def _numbers(cells: Sequence[Cell], decimal: Decimal, missing: Sequence[str]) -> Floats:
    values = np.array([to_float(tidy(cell), decimal) for cell in cells], dtype=np.float64)
    _leave_out_codes(values, missing, Counter())
    return values


def _leave_out_non_numbers(
    values: Floats, cells: Sequence[Cell], missing: Sequence[str], left_out: Counter[str]
) -> list[int]:
    """Count the cells with no finite number, and return the places of the unexplained ones."""
    codes = {str(tidy(code)).casefold(): code for code in missing if code}
    reasons: dict[str, str] = {}
    texts = []
    for place in np.flatnonzero(~np.isfinite(values)).tolist():
        cell = str(cells[place])
        if cell not in reasons:
            if cell.casefold() in codes:
                reasons[cell] = f"missing code {codes[cell.casefold()]}"
            else:
                reasons[cell] = "missing" if kind_of(cell) is Kind.MISSING else "not a number"
        left_out[reasons[cell]] += 1
        if reasons[cell] == "not a number":
            texts.append(place)
    values[np.isinf(values)] = np.nan
    return texts


def _leave_out_codes(values: Floats, missing: Sequence[str], left_out: Counter[str]) -> None:
    for text in missing:
        code = to_float(tidy(text.replace(",", ".")), "point")
        if not math.isnan(code):
            coded = values == code
            left_out[f"missing code {number(code)}"] += int(coded.sum())
            values[coded] = np.nan
