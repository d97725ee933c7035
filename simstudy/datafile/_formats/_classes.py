"""A frequency table: classes in one column or two, and beside them counts or shares."""

import math
from collections.abc import Sequence

import numpy as np

from simstudy.datafile import _words as words
from simstudy.datafile._columns import Layout, read_body, report_skipped_lines
from simstudy.datafile._errors import DataFileError, flag, listed, quoted
from simstudy.datafile._formats._ranges import Range
from simstudy.datafile._formats._recognise import class_columns, holds_counts, kind_of_classes
from simstudy.datafile._formats._shares import as_classes
from simstudy.datafile._life import first_cells, rough_numbers
from simstudy.datafile._records import Column, Finding, Floats, Roles
from simstudy.datafile._rows import (
    Cell,
    Decimal,
    Grid,
    cell_text,
    find_decimal,
    tidy,
    to_float,
)

_BLANKS = ("", "-")
_MEANINGS = {
    "middles": "the middles of classes",
    "lower": "the lower edges of classes",
    "upper": "the upper edges of classes",
    "ranges": "classes",
}


def read_classes(
    grid: Grid, layout: Layout, wanted: str | None, decimal: Decimal | None, roles: Roles
) -> Column | None:
    """None unless the user says that it is a frequency table, or it plainly is one."""
    asked = roles.classes is not None or roles.sample_size is not None
    found = class_columns(layout, wanted, roles) if asked or not roles.as_given else None
    kind = found and (roles.classes or kind_of_classes(layout, *found, asked=asked or roles.wind))
    if found is None or not kind:
        if asked:
            raise DataFileError(
                "this is not plainly a frequency table. Name its classes with --column, their "
                "counts or shares with --counts, and say with --classes what the first holds."
            )
        return None
    index, beside, ends = found
    body = read_body(grid, layout, index, [beside] if ends is None else [beside, ends])
    lines = np.array(body.lines, dtype=np.int64)
    weights = _numbers(body.beside[beside], body.lines, decimal, grid, blank=0.0)
    if kind != "ranges":
        lower, upper = _edges(_numbers(body.cells, body.lines, decimal, grid), kind, body.lines)
    elif ends is None:
        lower, upper = np.array([*map(_range_on, body.cells, body.lines)]).T
    else:
        lower = _numbers(body.cells, body.lines, decimal, grid)
        upper = _numbers(body.beside[ends], body.lines, decimal, grid, blank=math.inf)
    if not weights.any():
        raise DataFileError(f"column {beside + 1} holds only zeros. Check --counts.")
    column = Column(
        layout.names[index],
        index + 1,
        grid.sheet,
        lower,
        lines,
        {"header": len(layout.above), **body.left_out} if layout.above else body.left_out,
        (
            *report_skipped_lines(layout),
            *body.findings,
            *_chosen(layout, found, kind, roles),
            *_report_blanks(body.beside[beside], body.lines),
        ),
        wind=roles.wind or words.names_a_wind_speed(layout.names[index]),
    )
    are_counts = holds_counts(layout.names[beside], body.beside[beside], weights)
    return as_classes(column, upper, weights, roles.sample_size, counted=are_counts)


def _range_on(cell: Cell, line: int) -> tuple[float, float]:
    if not isinstance(cell, Range):
        raise DataFileError(
            f"line {line:,} has {quoted(cell_text(cell))} for a class. Write 3-4, <1 or >25."
        )
    return float(cell), cell.upper


def _numbers(
    cells: Sequence[Cell],
    lines: Sequence[int],
    decimal: Decimal | None,
    grid: Grid,
    blank: float = math.nan,
) -> Floats:
    bare = [c.rstrip(" %‰") if isinstance(c, str) else c for c in map(tidy, cells)]
    decimal = decimal or find_decimal(bare, lines, (), semicolons=grid.delimiter == ";")
    numbers = [blank if c in _BLANKS else to_float(c, decimal) for c in bare]
    for number, cell, line in zip(numbers, cells, lines, strict=True):
        if not number >= 0:
            raise DataFileError(
                f"line {line:,} has {quoted(cell_text(cell))}, where a frequency table needs a "
                "number of 0 or more. Mend it."
            )
    return np.array(numbers)


def _report_blanks(cells: Sequence[Cell], lines: Sequence[int]) -> list[Finding]:
    blank = [f"{line:,}" for cell, line in zip(cells, lines, strict=True) if tidy(cell) in _BLANKS]
    message = f"A blank frequency was taken for 0 (line {listed(blank, 5)})."
    return [Finding("blank frequencies", message, undermines=False)] if blank else []


def _edges(values: Floats, kind: str, lines: Sequence[int]) -> tuple[Floats, Floats]:
    steps = np.diff(values)
    if not steps.size or steps.min() <= 0:
        line = lines[int(np.argmax(steps <= 0)) + 1 if steps.size else 0]
        raise DataFileError(f"the classes must rise from line to line; line {line:,} does not.")
    if kind == "lower":
        return values, np.append(values[1:], values[-1] + steps[-1])
    if kind == "upper":
        return np.append(max(values[0] - steps[0], 0.0), values[:-1]), values
    half = steps.min() / 2
    if not np.allclose(steps / (2 * half), np.rint(steps / (2 * half))):
        raise DataFileError("the classes differ in width, so give their edges and not middles.")
    return np.maximum(values - half, 0.0).round(10), (values + half).round(10)


def _chosen(
    layout: Layout, columns: tuple[int, int, int | None], kind: str, roles: Roles
) -> list[Finding]:
    if roles.classes is not None:
        return []
    values, counts, ends = (None if i is None else layout.names[i] or str(i + 1) for i in columns)
    options = {"column": values, "upper": ends, "counts": counts, "classes": kind}
    message = f"Column {quoted(values)} holds {_MEANINGS[kind if ends is None else 'lower']}, "
    message += f"and {quoted(counts)} their frequencies."
    # A first class from 0 to 1 is written 0.5, but might also be written 0 or 1.
    first, second = [*rough_numbers(first_cells(layout, columns[0])), math.nan][:2]
    sure = kind != "middles" or not math.isclose(first % (second - first), 0, abs_tol=1e-9)
    applied = tuple(flag(name, value) for name, value in options.items() if value is not None)
    if sure:
        return [Finding("a frequency table", message, undermines=False, applied=applied)]
    message = (
        f"Column {quoted(values)} was taken to hold the middles of classes, but that is a guess. "
        "If it is right, pass --classes middles; if they are edges, --classes lower or upper."
    )
    return [Finding("the classes' edges", message, remedy="--classes middles", applied=applied)]
