"""Find where a table's data start, what its columns hold and what they are called."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from simstudy.datafile._columns._header import given_header, likely_headers, refuse_numeric_title
from simstudy.datafile._columns._valueless import count_valueless
from simstudy.datafile._errors import DataFileError, listed, quoted
from simstudy.datafile._records import Finding
from simstudy.datafile._rows import (
    HEAD_ROWS,
    Grid,
    Kind,
    Numbered,
    Row,
    as_text,
    cell_text,
    is_blank,
    is_comment,
    is_damaged_number,
    kind_of,
    kind_of_value,
)

_MAX_COLUMNS = 20_000
_LONGEST_SEARCH = 20_000


@dataclass(frozen=True)
class Layout:
    """The shape of a table."""

    kinds: tuple[Kind, ...]  # what each column mostly holds
    headers: tuple[tuple[str, ...], ...]  # lines that may name the columns, the likeliest first
    first_line: int  # of the data
    above: tuple[Numbered, ...]  # the lines above the data that are not blank
    body: tuple[Row, ...]  # the first rows of data

    @property
    def names(self) -> tuple[str, ...]:
        return self.headers[0] if self.headers else ("",) * len(self.kinds)


def find_layout(grid: Grid, header_line: int | None) -> Layout:
    """`header_line` is the line with the names, 0 if there is none, or None to find out."""
    head = _head(grid, header_line or 0)
    if head and head[0][0] == 0:
        return _layout_of_named_columns(head)

    below = [(n, row) for n, row in head if n > (header_line or 0) and not is_comment(row[0])]
    kinds = _column_kinds([row for _, row in below])
    start = next((i for i, (_, row) in enumerate(below) if _starts_data(row, kinds, grid)), None)
    if start is None:
        raise DataFileError(_no_numbers(head, header_line))
    start -= count_valueless([row for _, row in below], start, kinds)
    if header_line == 0:
        start = 0
    elif Kind.STAMP in kinds[:1] and count_unlabelled([row for _, row in below[start:]]) == 1:
        start += 1  # heights or channel numbers under the names
    first_line = below[start][0]
    above = tuple((n, row) for n, row in head if n < first_line)
    body = tuple(row for _, row in below[start:])
    if header_line is None:
        _refuse_data_above(above)
        refuse_numeric_title(first_line, body, kinds, has_header=bool(above))
        headers = likely_headers(above, body, kinds, grid)
    else:
        headers = given_header(above, header_line, len(kinds), grid)
    width = max([len(kinds), *map(len, headers[:1])])
    kinds += (Kind.MISSING,) * (width - len(kinds))
    headers = [(*names, *[""] * width)[:width] for names in headers]
    return Layout(kinds, tuple(headers), first_line, above, body)


def _head(grid: Grid, header_line: int) -> list[Numbered]:
    """The first rows that are not blank, reaching well past the first one with a number."""
    head: list[Numbered] = []
    end = _LONGEST_SEARCH
    for line, row in grid.rows():
        if len(row) > _MAX_COLUMNS:
            raise DataFileError(
                f"line {line:,} has {len(row):,} fields. Put the values in a column, not a row."
            )
        if is_blank(row):
            continue
        head.append((line, row))
        if end == _LONGEST_SEARCH and line > header_line and Kind.NUMBER in map(kind_of, row):
            end = min(len(head) + HEAD_ROWS, _LONGEST_SEARCH - 1)
        if len(head) >= end:
            break
    return head


def _refuse_data_above(above: Sequence[Numbered]) -> None:
    """Many rows of numbers are no title, even if they differ from the rows below."""
    lines = [line for line, row in above if all(kind_of(cell) is not Kind.TEXT for cell in row)]
    if len(lines) >= 5:
        raise DataFileError(
            f"lines {lines[0]:,} to {lines[-1]:,} hold numbers in another layout than the lines "
            f"below them. Give every row the same fields, or pass --header {above[-1][0]} to "
            "read only the lines below."
        )


def report_skipped_lines(layout: Layout) -> Iterator[Finding]:
    """Show what was taken for titles and units, in case one of them was a row of data."""
    shown = [
        f"line {line:,} ({quoted(as_text(row))})"
        for line, row in layout.above
        if not is_comment(row[0]) and as_text(row) != as_text(layout.names)
    ]
    if shown:
        message = f"Passed over as titles or units: {listed(shown, 3)}."
        yield Finding("lines above the data", message, undermines=False)


def _layout_of_named_columns(head: list[Numbered]) -> Layout:
    body = tuple(row for _, row in head[1:])
    if not (kinds := _column_kinds(body)):
        raise DataFileError("no column holds numbers.")
    return Layout(kinds, (tuple(map(cell_text, head[0][1])),), 1, (), body)


def _no_numbers(head: list[Numbered], header_line: int | None) -> str:
    if not head:
        return "the file is empty."
    if header_line:
        return f"there are no numbers below line {header_line:,}. Check --header."
    if len(head) == 1:
        return f"the file has one line ({quoted(as_text(head[0][1]))}) and no numbers below it."
    line, row = head[1]
    return (
        f"no column holds numbers: line {line:,} reads {quoted(as_text(row))}. Each value must "
        "stand alone in its field, with no unit. If the table starts far down, pass --header LINE."
    )


def _column_kinds(rows: Sequence[Row]) -> tuple[Kind, ...]:
    judged = [[kind_of_value(cell) for cell in row] for row in rows]
    judged = [kinds for kinds in judged if Kind.NUMBER in kinds or Kind.STAMP in kinds]
    if not judged:
        return ()
    # Later rows win a tie, since titles come first.
    width = Counter(map(len, reversed(judged))).most_common(1)[0][0]
    columns = zip(*(kinds for kinds in judged if len(kinds) == width), strict=True)
    return tuple(_usual_kind(column) for column in columns)


def _usual_kind(column: Sequence[Kind]) -> Kind:
    counts = Counter(kind for kind in reversed(column) if kind is not Kind.MISSING)
    return counts.most_common(1)[0][0] if counts else Kind.MISSING


def looks_like_data(row: Row, kinds: Sequence[Kind]) -> bool:
    """True if the row has numbers and dates where the table has them."""
    typed = [
        (Kind.NUMBER if kind is Kind.NUMBER and is_damaged_number(cell) else kind_of(cell), kind)
        for cell, kind in zip(row, kinds, strict=False)
        if kind in (Kind.NUMBER, Kind.STAMP)
    ]
    agreement = [found is kind for found, kind in typed if found is not Kind.MISSING]
    if not agreement:
        return bool(typed) and all(kind_of(cell) is Kind.MISSING for cell in row)
    dates = [found for found, kind in typed if kind is Kind.STAMP]
    if dates and dates[0] is not Kind.MISSING:
        return dates[0] is Kind.STAMP
    balance = 2 * sum(agreement) - len(agreement)
    return balance > 0 or (balance == 0 and agreement[0])


def count_unlabelled(rows: Sequence[Row]) -> int:
    """How many leading rows lack the first field, if every one of the many after them has it."""
    empty = [is_blank(row[:1]) for row in rows]
    count = sum(empty)
    return count if all(empty[:count]) and count <= min(5, len(rows) / 5) else 0


def _starts_data(row: Row, kinds: Sequence[Kind], grid: Grid) -> bool:
    fills_half = 2 * len(row) > len(kinds) or grid.delimiter is None
    return fills_half and looks_like_data(row, kinds)
