"""One sample, typed or printed across several lines."""

import re
from collections.abc import Iterator

from simstudy.datafile._rows import (
    Grid,
    Kind,
    Numbered,
    cell_text,
    is_comment,
    kind_of_value,
)


def unwrapped(grid: Grid) -> Grid:
    """Every value in a row of its own, in the order of reading."""
    # A comma between digits that did not part the fields is within a number.
    separators = re.compile(r"[\s;]+|,(?!\d)")

    def rows() -> Iterator[Numbered]:
        for line, row in grid.rows():
            # R starts each line that it prints with the place of its first value.
            text = re.sub(r"^\[\d+\]", "", " ".join(map(cell_text, row)).strip())
            values = [word for word in separators.split(text) if word]
            numbers = sum(kind_of_value(word) is not Kind.TEXT for word in values)
            if is_comment(text) or 2 * numbers <= len(values):
                yield line, [text]
            else:
                yield from ((line, [value]) for value in values)

    return Grid(rows, sheet=grid.sheet)
