"""A frequency table: classes in one column or two, and beside them counts or shares."""

import math
from collections.abc import Sequence

import numpy as np

from simstudy.datafile import _words as words
from simstudy.datafile._columns import Layout, find_column, read_body, report_skipped_lines
from simstudy.datafile._errors import DataFileError, flag, listed, quoted
from simstudy.datafile._formats._ranges import FEWEST_CLASSES, MOST_COLUMNS, Range
from simstudy.datafile._formats._shares import as_classes
from simstudy.datafile._life import first_cells, rough_numbers
from simstudy.datafile._records import Column, Finding, Floats, Roles
from simstudy.datafile._rows import (
    Cell,
    Decimal,
    Grid,
    Kind,
    cell_text,
    find_decimal,
    tidy,
    to_float,
)

_SHARE_NAME = words.Words(
    r"per ?(cent(age)?|mille)|pct|share|prob(ability)?|fraction|proportion|rel(ative)?",
    r"anteil|prozent",
)
_RECORDS_NAME = words.Words("hours|hrs|stunden|records|occurrences?|observations|samples|n|number")
_COUNTS_NAME = words.Words("counts?|qty|quantity|anzahl")
_CLASS_NAME = words.Words("bins?|class|klasse|classe")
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
    found = _columns(layout, wanted, roles) if asked or not roles.as_given else None
    kind = found and (roles.classes or _kind(layout, *found, asked=asked or roles.wind))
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
    are_counts = _are_counts(layout.names[beside], body.beside[beside], weights)
    return as_classes(column, upper, weights, roles.sample_size, counted=are_counts)


def _columns(
    layout: Layout, wanted: str | None, roles: Roles
) -> tuple[int, int, int | None] | None:
    """The classes, the frequencies, and any column of upper edges."""
    if roles.status or roles.entry or roles.suspensions or roles.by or roles.direction:
        return None
    names, ignored = layout.names, {find_column(layout, name, "ignore") for name in roles.ignore}
    free = [i for i in range(len(names)) if i not in ignored and "cum" not in names[i].lower()]
    ranged = [i for i, cell in enumerate(layout.body[0]) if isinstance(cell, Range)]
    index = next(iter(ranged), None) if wanted is None else find_column(layout, wanted, "column")
    others = [i for i in free if i != index]
    if roles.counts is not None:
        beside = find_column(layout, roles.counts, "counts")
    else:
        tiers = (words.COUNT_NAME.occur_in, _RECORDS_NAME.occur_in, _names_shares)
        named = [i for tier in tiers for i in others if tier(names[i])]
        if len(others) == 1 and index in ranged:
            named = others
        if not named or len(free) > MOST_COLUMNS:
            return None
        beside = named[0]
    if index is None:
        index = next((i for i in others if i != beside and layout.kinds[i] is Kind.NUMBER), beside)
    if roles.upper is not None:
        return index, beside, find_column(layout, roles.upper, "upper")
    ends = (i for i in free if _holds_upper_edges(layout, index, i))
    return None if beside == index else (index, beside, next(ends, None))


def _holds_upper_edges(layout: Layout, lower: int, upper: int) -> bool:
    starts, ends = (np.array(rough_numbers(first_cells(layout, i))) for i in (lower, upper))
    return int(np.count_nonzero(ends[:-1] == starts[1:])) >= max(
        FEWEST_CLASSES - 1, starts.size - 3
    )


def _names_shares(name: str) -> bool:
    return _SHARE_NAME.occur_in(name) or "%" in name or "‰" in name


def _kind(layout: Layout, index: int, beside: int, ends: int | None, *, asked: bool) -> str:
    cells, name = [cell for cell in first_cells(layout, index) if cell != ""], layout.names[index]
    if any(isinstance(cell, Range) for cell in cells):
        return "ranges"
    # Counted times may be ages at failure or at inspection, and are read as life data.
    shares = _names_shares(layout.names[beside])
    if not (asked or words.WIND_NAME.occur_in(name) or _CLASS_NAME.occur_in(name)):
        return "ranges" if shares and ends is not None else ""
    values = np.array([value for value in rough_numbers(cells) if not math.isnan(value)])
    steps = np.diff(values)
    if steps.size < FEWEST_CLASSES or steps.min() <= 0:
        return ""
    if ends is not None:
        return "ranges"
    if words.UPPER_NAME.occur_in(name) or words.END_NAME.occur_in(name):
        return "upper"
    if words.LOWER_NAME.occur_in(name) or words.START_NAME.occur_in(name):
        return "lower"
    # Empty classes may have been left out.
    return "middles" if np.allclose(steps / steps.min(), np.rint(steps / steps.min())) else ""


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


def _are_counts(name: str, cells: Sequence[Cell], weights: Floats) -> bool:
    marked = _names_shares(name) or any(cell_text(cell).endswith(("%", "‰")) for cell in cells)
    # Rounded shares miss their total by a little. Only a name can tell them from counts.
    scaled = any(abs(weights.sum() - whole) <= math.sqrt(weights.size) for whole in (100, 1000))
    either = not (_RECORDS_NAME.occur_in(name) or _COUNTS_NAME.occur_in(name))
    return not marked and bool((weights % 1 == 0).all()) and not (scaled and either)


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
