"""The month and the year of written dates."""

import re
from collections.abc import Sequence

from simstudy.datafile._errors import DataFileError, quoted

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
SEASONS = ("Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov")
_NUMBERS = {name.lower(): number for number, name in enumerate(MONTHS, 1)}
_YEAR_FIRST = re.compile(r"((?:1[89]|2\d)\d\d)(?:[-/.](\d\d?)(?!\d)|(\d\d)\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_NAMED = re.compile(r"(?:\d\d?[-/. ]+)?([a-z]{3})[a-z]*\W+(?:\d\d?,? )?(\d{4}|\d\d)(?![\d:])", re.I)


def month_of(text: str) -> int:
    """From a month's number or English name; 0 for anything else."""
    if text.isdecimal():
        return int(text) if len(text) <= 2 and int(text) <= 12 else 0
    return _NUMBERS.get(text[:3].lower(), 0) if text.isalpha() else 0


def years_and_months(texts: Sequence[str], name: str) -> list[tuple[str, int]]:
    """The month is 0 where there is no date. `name` is the column's."""
    short = [found for text in texts if (found := _YEAR_LAST.match(text))]
    month_place = 3 if short and _day_comes_first(short, name) else 1

    def read(text: str) -> tuple[str, int]:
        if found := _YEAR_LAST.match(text):
            return found[4], month_of(found[month_place])
        if found := _YEAR_FIRST.match(text):
            return found[1], month_of(found[2] or found[3])
        return (found[2], month_of(found[1])) if (found := _NAMED.match(text)) else ("", 0)

    return [read(text) for text in texts]


def _day_comes_first(dates: Sequence[re.Match[str]], name: str) -> bool:
    first, second, third = ({int(date[place]) for date in dates} for place in (1, 3, 4))
    # In 23-01-15 the year may come first; days change more often than years do.
    year_first = len(dates[0][4]) == 2 and len(third) > len(first) + len(second)
    if not year_first and (max(first) > 12) != (max(second) > 12):
        return max(first) > 12
    if not year_first and max(first) <= 12:
        if order := re.search(r"dd\W?mm|mm\W?dd", name.lower()):
            return order[0].startswith("d")
        if dates[0][2] == ".":
            return True
    raise DataFileError(
        f"in a date such as {quoted(dates[0][0])} it is not plain which part is the month. Write "
        "the dates like 2024-01-31, or give the month a column."
    )
