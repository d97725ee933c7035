"""A whole table in long form, found by the names of some of its columns."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from simstudy.datafile._errors import DataFileError, listed, quoted
from simstudy.datafile._rows import (
    HEAD_ROWS,
    Cell,
    Decimal,
    Grid,
    Kind,
    Numbered,
    Row,
    as_text,
    cell_text,
    filled_width,
    find_decimal,
    is_blank,
    is_comment,
    kind_of,
    open_grid,
    tidy,
    to_float,
)

_INFINITY = re.compile(r"([+-]?)(inf|infinity|∞)", re.I)


@dataclass(frozen=True)
class WholeTable:
    columns: dict[str, NDArray[np.float64] | list[str]]
    """Numbers where a column holds nothing else."""
    lines: list[int]
    passed_over: list[str]
    """Lines among or below the data that are no rows of it."""


def read_table(
    source: str,
    numbers: Collection[str],
    labels: Collection[str],
    *,
    sheet: str | None = None,
    header: int | None = None,
    decimal: Decimal | None = None,
) -> WholeTable:
    """The columns named in `numbers` may hold no text; in `labels`, NA and none are values."""
    grid = open_grid(source, next(iter(numbers)), sheet, header, decimal)
    filled = (each for each in grid.rows() if not is_blank(each[1]))
    names, rows = _find_names(filled, [*numbers, *labels], header)
    lines, body, passed_over = _body(rows, names, [names.index(name) for name in numbers])
    sample = [cell for row in body[:HEAD_ROWS] for cell in row]
    columns: dict[str, NDArray[np.float64] | list[str]] = {}
    for name, cells in zip(names, zip(*body, strict=True), strict=True):
        if not name or name in columns:
            continue
        try:
            values = _numbers(name, cells, lines, grid, decimal, sample)
        except DataFileError:
            if name in numbers:
                raise
            values = None
        if values is None or (name in labels and not _are_plain_numbers(values, cells)):
            texts = {cell: cell_text(cell) for cell in set(cells)}
            columns[name] = [texts[cell] for cell in cells]
        else:
            columns[name] = values
    return WholeTable(columns, lines, passed_over)


def _find_names(
    rows: Iterator[Numbered], wanted: list[str], header: int | None
) -> tuple[list[str], Iterator[Numbered]]:
    """The line that has most of the wanted names, and the rows below it."""
    head = list(islice((each for each in rows if each[0] >= (header or 0)), HEAD_ROWS))
    if not head:
        raise DataFileError("the file is empty." if not header else "check --header.")
    if len(head) == 1:
        raise DataFileError("there are no rows below the columns' names.")
    offers = [_names_in(row, wanted) for _, row in head[: 1 if header else None]]
    at = max(range(len(offers)), key=lambda k: (len({*offers[k]} & {*wanted}), -k))
    names, below = offers[at], head[at + 1 :]
    for name in wanted:
        if name not in names:
            shown = listed([quoted(each) for each in names if each], 30)
            raise DataFileError(f"there is no column {quoted(name)}; the columns are {shown}.")
        if names.count(name) > 1:
            raise DataFileError(f"two columns are called {quoted(name)}. Rename one of them.")
    names = names[: filled_width(names)]
    if 2 * sum(filled_width(row) == len(names) + 1 for _, row in below) > len(below):
        names.insert(0, "")  # R's row names, for which the header has no field
    return names, chain(below, rows)


def _names_in(row: Row, wanted: list[str]) -> list[str]:
    """In the caller's spelling, where only case or spacing differs."""
    names = [cell_text(cell) for cell in row]
    if is_comment(row[0]) and names[0] not in wanted:
        names[0] = names[0].lstrip("#%/! ")
    spellings = {cell_text(name).casefold(): name for name in wanted if name not in names}
    return [name if name in wanted else spellings.get(name.casefold(), name) for name in names]


def _body(
    rows: Iterator[Numbered], names: list[str], numeric: list[int]
) -> tuple[list[int], list[Row], list[str]]:
    body: list[Row] = []
    lines, passed_over, width = [], [], len(names)
    title = [name.casefold() for name in names if name]
    for line, row in rows:
        first = row[numeric[0]] if len(row) > numeric[0] else ""
        if len(row) != width or (isinstance(first, str) and not first[-1:].isdigit()):
            if as_text(row).casefold() == " ".join(title):
                continue  # files were joined, each with its header
            lone_text = filled_width(row) == 1 and kind_of(row[0]) is Kind.TEXT
            units = not body and all(map(_is_unit, row)) and any(map(cell_text, row))
            if is_comment(row[0]) or (lone_text and width > 2) or units:
                passed_over.append(f"line {line:,} ({quoted(as_text(row))})")
                continue
            if filled_width(row) > width or len(row) <= max(numeric):
                raise DataFileError(
                    f"line {line:,} has {len(row)} fields, and the header {width}. Mend that line."
                )
            row = [*row, *[""] * width][:width]
        lines.append(line)
        body.append(row)
    if not body:
        raise DataFileError("there are no rows below the columns' names.")
    return lines, body, passed_over


def _is_unit(cell: Cell) -> bool:
    return re.fullmatch(r"[\[(].*[\])]|\w{1,3}/\w{1,3}|[%-]?", cell_text(cell)) is not None


def _numbers(
    name: str,
    cells: Sequence[Cell],
    lines: list[int],
    grid: Grid,
    decimal: Decimal | None,
    neighbours: list[Cell],
) -> NDArray[np.float64]:
    first_lines = dict(zip(reversed(cells), reversed(lines), strict=True))
    tidied = [tidy(cell) for cell in first_lines]
    if decimal is None:
        places = list(first_lines.values())
        decimal = find_decimal(tidied, places, neighbours, semicolons=grid.delimiter == ";")
    values, texts = {}, []
    for (cell, line), text in zip(first_lines.items(), tidied, strict=True):
        value = to_float(text, decimal)
        if math.isnan(value) and kind_of(text) is not Kind.MISSING:
            if infinite := _INFINITY.fullmatch(str(text)):
                value = float(f"{infinite[1]}inf")
            else:
                texts.append((line, str(text)))
        values[cell] = value
    if texts:
        line, text = min(texts)
        raise DataFileError(
            f"line {line:,} has {quoted(text)} in the column {quoted(name)}, which is no number. "
            "Mend it, or leave it empty for a replicate that failed."
        )
    return np.array([values[cell] for cell in cells], dtype=np.float64)


def _are_plain_numbers(values: NDArray[np.float64], cells: Sequence[Cell]) -> bool:
    """Not if there are codes such as 007, or words for nothing, which may each be a level."""
    return not np.isnan(values).any() and not any(
        re.match(r"0\d", cell_text(cell)) for cell in set(cells)
    )
