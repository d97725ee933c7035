"""Rows of data with no number, which at a table's ends look like titles or footers."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from simstudy.datafile._rows import Cell, Kind, Row, kind_of
from simstudy.datafile._words import stands_for_running


def lacks_only_numbers(row: Row, kinds: Sequence[Kind], labels: Iterable[Cell]) -> bool:
    """True for `,running`, and for `U198,` if `labels` has one such as `U7`."""
    cells = [cell for cell, kind in zip(row, kinds, strict=False) if kind is Kind.NUMBER]
    if not all(kind_of(cell) is Kind.MISSING or stands_for_running(str(cell)) for cell in cells):
        return False
    return bool(_running_in(row)) or _is_labelled(row, kinds, labels)


def count_valueless(rows: Sequence[Row], start: int, kinds: Sequence[Kind]) -> int:
    """How many such rows stand just above `rows[start]`, the first with a number."""
    labels = [row[0] for row in rows[start : start + 3]]
    said = Counter(place for row in rows for place in enumerate(row))
    for count, row in enumerate(reversed(rows[:start])):
        # Said once, `Suspended` may be a column's name.
        sure = _is_labelled(row, kinds, labels) or any(said[p] > 1 for p in _running_in(row))
        if not (sure and lacks_only_numbers(row, kinds, labels)):
            return count
    return start


def _running_in(row: Row) -> list[tuple[int, Cell]]:
    return [(i, cell) for i, cell in enumerate(row) if stands_for_running(str(cell))]


def _is_labelled(row: Row, kinds: Sequence[Kind], labels: Iterable[Cell]) -> bool:
    form = _form_of(row[0])
    return kinds[0] is Kind.TEXT and "0" in form and form in map(_form_of, labels)


def _form_of(label: Cell) -> str:
    return re.sub(r"\d+", "0", str(label))
