"""Classes that are written as ranges: 3-4, [3, 4), <1 or 25+."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise

from simstudy.datafile._columns import Layout
from simstudy.datafile._rows import Cell, Grid, Numbered, Row, cell_text, filled_width
from simstudy.datafile._words import sense_of

FEWEST_CLASSES = 5
MOST_COLUMNS = 5
_ROWS_TO_LOOK_AT = 40
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_BETWEEN = re.compile(
    rf"[\[(]?{_NUMBER} ?(?:[-–—]|to|bis|\.\.|, |;) ?<? ?{_NUMBER}[\])]?(?: ?\D+)?"
)
_BELOW = re.compile(rf"[<≤]=? ?{_NUMBER}(?: ?\D+)?")
_ABOVE = re.compile(rf"[>≥]=? ?{_NUMBER}(?: ?\D+)?|{_NUMBER} ?\+")


class Range(float):
    """To the rest of the reader it is a number: its lower edge."""

    upper: float


def with_ranges(grid: Grid) -> Grid | None:
    """The same rows with a `Range` for each class, if a column is of classes that touch."""
    head = [row for _, row in islice(grid.rows(), _ROWS_TO_LOOK_AT)]
    index = next((i for i in range(MOST_COLUMNS) if _holds_classes(head, i)), None)
    if index is None:
        return None

    def rows() -> Iterator[Numbered]:
        for line, row in grid.rows():
            yield line, [_as_range(cell) if i == index else cell for i, cell in enumerate(row)]

    return replace(grid, rows=rows)


def with_two_ends(ranged: Grid, layout: Layout) -> Grid | None:
    """A life table's ranges as two columns, `lower` and `upper`; None for another table."""
    index = next((i for i, cell in enumerate(layout.body[0]) if isinstance(cell, Range)), None)
    if index is None or all(sense_of(name) is None for name in layout.names):
        return None

    def ends(line: int, cell: Cell) -> Row:
        if isinstance(cell, Range):
            return float(cell), cell.upper
        return ("lower", "upper") if line < layout.first_line else (cell, "")

    def rows() -> Iterator[Numbered]:
        for line, row in ranged.rows():
            if len(row) > index and (line >= layout.first_line or filled_width(row) > 1):
                yield line, [*row[:index], *ends(line, row[index]), *row[index + 1 :]]
            else:
                yield line, row

    return replace(ranged, rows=rows)


def _holds_classes(rows: list[Row], index: int) -> bool:
    cells = (_as_range(row[index]) for row in rows if index < len(row))
    ranges = [cell for cell in cells if isinstance(cell, Range)]
    # Dates such as 2020-01, and classes such as 1-5 and 6-10, do not touch.
    return len(ranges) >= FEWEST_CLASSES and all(a < a.upper == b for a, b in pairwise(ranges))


def _as_range(cell: Cell) -> Cell:
    text = cell_text(cell)
    found = _BETWEEN.fullmatch(text) or _BELOW.fullmatch(text) or _ABOVE.fullmatch(text)
    if found is None:
        return cell
    ends = [float(end.replace(",", ".")) for end in found.groups() if end]
    made = Range(0.0 if found.re is _BELOW else ends[0])
    made.upper = math.inf if found.re is _ABOVE else ends[-1]
    return made
