"""What is doubtful about a column once it has been read."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from simstudy.datafile._columns._body import Body
from simstudy.datafile._columns._layout import Layout
from simstudy.datafile._errors import DataFileError, counted, flag, number, quoted
from simstudy.datafile._records import Finding, Floats
from simstudy.datafile._rows import (
    Cell,
    Kind,
    is_damaged_number,
    kind_of,
    tidy,
    unmarked,
)
from simstudy.datafile._words import stands_for_running

_LONGEST_PREAMBLE = 30


def refuse_late_header(place: int, body: Body, layout: Layout) -> None:
    """Numbers above a line of names were a title or settings, and no part of the sample."""
    if place >= min(_LONGEST_PREAMBLE, len(body.cells) // 2, len(layout.body)):
        return
    line, cell = body.lines[place], str(tidy(body.cells[place]))
    row = layout.body[place]
    all_names = len(row) > 1 and all(kind_of(name) is Kind.TEXT for name in row)
    after_gap = place > 0 and line > body.lines[place - 1] + 1
    if stands_for_running(cell) and not after_gap:
        return
    is_word = cell[:1].isalpha() and not is_damaged_number(cell)
    if all_names or (is_word and (after_gap or (place <= 3 and not layout.above))):
        raise DataFileError(
            f"line {line:,} has {quoted(cell)}, with numbers above and below it. Pass --header "
            f"{line} if the table starts there, or {flag('missing', cell)} to leave it out."
        )


def report_texts(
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
    if running := any(map(stands_for_running, words)):
        message += (
            " If these had not failed, the fit is wrong without them: write the age that each "
            "had reached, as in 1234+."
        )
    remedy = ""
    if len(words) == 1 and (floor := re.fullmatch(r"[<≤]=?\s*(\d*\.?\d+)", words[0])):
        remedy = f"{flag('missing', words[0])} {flag('calm-below', floor[1])}"
        message += f" If that is an instrument's floor, {remedy} fits the mixture above it."
    elif all(unmarked(word)[1] for word in words):
        message += " Such marks often mean censored values."
    elif len(words) <= 3 and not any(re.search(r"\d", word) for word in words):
        remedy = " ".join(flag("missing", word) for word in words)
        message += f" If that means a missing value, pass {remedy}."
    else:
        message += " Mend them in the file, or name each with --missing."
    yield Finding("text among the numbers", message, remedy="" if running else remedy)


def report_first_zero(
    cells: Sequence[Cell], layout: Layout, header: int | None
) -> Iterator[Finding]:
    """It is as often a calm as the name that pandas gives a column that has none."""
    if header is None and not layout.above and len(layout.kinds) == 1 and cells[0] == "0":
        message = "The 0 on the first line was taken for a value. If it is a name, pass --header 1."
        yield Finding("a first value of 0", message, undermines=False)


def report_dates_and_counters(values: Floats, *, steps_are_usual: bool) -> Iterator[Finding]:
    present = values[~np.isnan(values)]
    if present.size < 5:
        return
    steps = np.diff(present)
    month_and_day = r"(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
    if all(re.fullmatch(rf"(19|20)\d\d{month_and_day}(\d\d)*", number(v)) for v in present[:100]):
        what = "dates"
    elif steps_are_usual:
        return
    elif steps[0] != 0 and np.isclose(steps, steps[0], rtol=1e-3, atol=0).mean() > 0.95:
        what = "dates, row numbers or class limits, since they go in equal steps"
    else:
        return
    yield Finding(
        "a column that may hold no measurements",
        f"The values ({number(present[0])}, {number(present[1])}, ...) look like {what}. "
        "Check --column.",
    )
