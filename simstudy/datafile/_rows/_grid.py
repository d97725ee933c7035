"""Rows of cells, whichever kind of file they came from."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

from simstudy.datafile._errors import number
from simstudy.datafile._rows._cells import Cell, Kind, Row, kind_of, tidy

Numbered = tuple[int, Row]  # a row with its line number

# Layouts are judged on this many rows from the top.
HEAD_ROWS = 1_000
COMMENT_MARKS = ("#", "%", "//", "!", "```")
SPACES = " "


@dataclass(frozen=True)
class Grid:
    """A table whose header, data and footer have not been told apart yet."""

    rows: Callable[[], Iterator[Numbered]]
    delimiter: str | None = None
    sheet: str | None = None
    other_sheets: Mapping[str, Callable[[], "Grid"]] = field(default_factory=dict)


def is_blank(row: Row) -> bool:
    return all(isinstance(cell, str) and not cell.strip(" \t\xa0\x00\x1a") for cell in row)


def is_comment(first: Cell) -> bool:
    return (
        isinstance(first, str)
        and first.lstrip().startswith(COMMENT_MARKS)
        and kind_of(first) is not Kind.MISSING  # a spreadsheet's #N/A
        and not re.match(r"#\d+([,;|\t]|$)", first)  # an item's number, such as #12
    )


def filled_width(row: Row) -> int:
    """The number of cells up to the last one that is not empty."""
    width = len(row)
    while width and is_blank(row[width - 1 : width]):
        width -= 1
    return width


def as_text(row: Row) -> str:
    return " ".join(filter(None, map(cell_text, row)))


def cell_text(cell: Cell) -> str:
    return number(cell) if isinstance(cell, float) else " ".join(str(tidy(cell)).split())
