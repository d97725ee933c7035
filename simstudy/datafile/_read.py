"""Read one column of numbers from a user's file."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from simstudy.datafile._columns import (
    Body,
    Layout,
    check_companions,
    choose_column,
    find_layout,
    read_body,
    report_skipped_lines,
)
from simstudy.datafile._errors import DataFileError, counted, flag, number, quoted
from simstudy.datafile._records import Column, Finding, Floats
from simstudy.datafile._rows import (
    CENSORED,
    Cell,
    Decimal,
    Kind,
    find_decimal,
    is_damaged_number,
    kind_of,
    open_grid,
    tidy,
    to_float,
)

_LONGEST_PREAMBLE = 30


def read_column(
    source: str,
    *,
    column: str | None = None,
    sheet: str | None = None,
    header: int | None = None,
    decimal: Decimal | None = None,
    missing: Sequence[str] = (),
) -> Column:
    """Read `column` from the file at `source`, or from standard input if that is "-"."""
    grid = open_grid(source, column, sheet, header, decimal)
    layout = find_layout(grid, header)
    index = choose_column(layout, column)
    body = read_body(grid, layout, index)
    cells = [tidy(cell) for cell in body.cells]
    given = decimal is not None
    if decimal is None:
        neighbours = (cell for row in layout.body for cell in row)
        decimal = find_decimal(cells, body.lines, neighbours, semicolons=grid.delimiter == ";")
    values = np.array([to_float(cell, decimal) for cell in cells], dtype=np.float64)

    left_out = Counter({"header": len(layout.above)}) + body.left_out
    texts = _leave_out_non_numbers(values, cells, missing, left_out)
    left_out["missing"] -= len(body.ragged)
    if np.isnan(values).all():
        example = f": line {body.lines[texts[0]]:,} has {quoted(cells[texts[0]])}" if texts else ""
        options = "--column and --decimal" if given else "--column"
        raise DataFileError(f"column {index + 1} holds no numbers{example}. Check {options}.")
    _leave_out_codes(values, missing, left_out)
    if texts and header is None:
        _refuse_late_header(texts[0], body, layout)
    findings = [
        *report_skipped_lines(layout),
        *body.findings,
        *_report_texts(texts, cells, body.lines),
        *_report_dates_and_counters(values),
        *check_companions(layout.names, [*layout.body, *(row for _, row in body.tail)], index),
    ]
    lines = np.array(body.lines, dtype=np.int64)
    return Column(
        layout.names[index], index + 1, grid.sheet, values, lines, dict(+left_out), tuple(findings)
    )


def _leave_out_non_numbers(
    values: Floats, cells: Sequence[Cell], missing: Sequence[str], left_out: Counter[str]
) -> list[int]:
    """Count the cells with no finite number, and return the places of the unexplained ones."""
    codes = {str(tidy(code)).casefold(): code for code in missing}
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


def _refuse_late_header(place: int, body: Body, layout: Layout) -> None:
    """Numbers above a line of names were a title or settings, and no part of the sample."""
    if place >= min(_LONGEST_PREAMBLE, len(body.cells) // 2, len(layout.body)):
        return
    line, cell = body.lines[place], str(tidy(body.cells[place]))
    row = layout.body[place]
    all_names = len(row) > 1 and all(kind_of(name) is Kind.TEXT for name in row)
    after_gap = place > 0 and line > body.lines[place - 1] + 1
    is_word = cell[:1].isalpha() and not is_damaged_number(cell)
    if all_names or (is_word and (after_gap or (place <= 3 and not layout.above))):
        raise DataFileError(
            f"line {line:,} has {quoted(cell)}, with numbers above and below it. Pass --header "
            f"{line} if the table starts there, or {flag('missing', cell)} to leave it out."
        )


def _report_texts(
    places: Sequence[int], cells: Sequence[Cell], lines: Sequence[int]
) -> Iterator[Finding]:
    if not places:
        return
    shown = ", ".join(f"{quoted(cells[i])} on line {lines[i]:,}" for i in places[:5])
    message = (
        f"Left out {counted(len(places), 'row')} with text in place of a number: "
        f"{shown}{', ...' if len(places) > 5 else '.'}"
    )
    words = list(dict.fromkeys(str(cells[i]) for i in places))
    remedy = ""
    if len(words) == 1 and (floor := re.fullmatch(r"[<≤]=?\s*(\d*\.?\d+)", words[0])):
        remedy = f"{flag('missing', words[0])} {flag('calm-below', floor[1])}"
        message += f" Censoring is not modelled, but {remedy} fits the mixture above that limit."
    elif any(CENSORED.fullmatch(word) for word in words):
        message += " Such marks often mean censored values, and censoring is not modelled."
    elif len(words) <= 3 and not any(re.search(r"\d", word) for word in words):
        remedy = " ".join(flag("missing", word) for word in words)
        message += f" If that means a missing value, pass {remedy}."
    else:
        message += " Mend them in the file, or name each with --missing."
    yield Finding("text among the numbers", message, remedy=remedy)


def _report_dates_and_counters(values: Floats) -> Iterator[Finding]:
    present = values[~np.isnan(values)]
    if present.size < 5:
        return
    steps = np.diff(present)
    month_and_day = r"(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
    if all(re.fullmatch(rf"(19|20)\d\d{month_and_day}(\d\d)*", number(v)) for v in present[:100]):
        what = "dates"
    elif steps[0] != 0 and np.isclose(steps, steps[0], rtol=1e-3, atol=0).mean() > 0.95:
        what = "dates, row numbers or class limits, since they go in equal steps"
    else:
        return
    yield Finding(
        "a column that may hold no measurements",
        f"The values ({number(present[0])}, {number(present[1])}, ...) look like {what}. "
        "Check --column.",
    )
