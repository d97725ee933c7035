"""Walk the rows below the header, and account for every one of them."""

import re
from collections import Counter, deque
from collections.abc import Collection
from dataclasses import dataclass, field

from simstudy.datafile._columns._layout import Layout, count_unlabelled, looks_like_data
from simstudy.datafile._columns._valueless import lacks_only_numbers
from simstudy.datafile._errors import DataFileError, counted, listed, quoted
from simstudy.datafile._records import Finding
from simstudy.datafile._rows import (
    COMMENT_MARKS,
    HEAD_ROWS,
    SPACES,
    Cell,
    Grid,
    Kind,
    Numbered,
    Row,
    as_text,
    filled_width,
    is_blank,
    is_comment,
    is_damaged_number,
    kind_of,
    tidy,
)
from simstudy.datafile._words import stands_for_running

_SUMMARY = re.compile(
    r"(grand |sub-?)?(totals?|sum|summe|gesamt|somme|mean|average|avg|mittelwert|moyenne|median"
    r"|min(imum)?|max(imum)?|count|n|sd|std\.? ?(dev\w*)?|stdev|variance|mt[bt]f)\s*[:=]?",
    re.I,
)
_TOTALS = frozenset({"Total", "TOTAL", "total", "Subtotal", "Sum", "Summe"})
_LONGEST_FOOTER = 30
_LONGEST_SUMMARY = 10


@dataclass
class Body:
    """The cells of one column, with what was passed over on the way."""

    cells: list[Cell] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    beside: dict[int, list[Cell]] = field(default_factory=dict)  # other columns, by index
    tail: deque[Numbered] = field(default_factory=lambda: deque(maxlen=HEAD_ROWS))
    footer: list[Numbered] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    ragged: list[tuple[int, int]] = field(default_factory=list)  # line, number of fields
    findings: list[Finding] = field(default_factory=list)


def read_body(
    grid: Grid,
    layout: Layout,
    index: int,
    beside: Collection[int] = (),
    short: Collection[int] = (),
) -> Body:
    """Read column `index` and those `beside` it. The `short` ones may be absent at a row's end."""
    body = Body(beside={i: [] for i in beside})
    widths, others = _usual_widths(grid, layout, index, short), list(body.beside.items())
    header_rows = {tuple(row) for _, row in layout.above if not looks_like_data(row, layout.kinds)}
    # Only rows that start in one of these ways need a closer look, which keeps long files quick.
    odd_starts = {"", " ", "\x00", "\x1a", "\xa0", *(mark[0] for mark in COMMENT_MARKS)}
    odd_cells = _TOTALS | {row[0] for row in header_rows} | set(layout.names)
    for numbered in grid.rows():
        line, row = numbered
        if line < layout.first_line:
            continue
        first = row[0] if row else ""
        odd = isinstance(first, str) and (first[:1] in odd_starts or first in odd_cells)
        if odd and (reason := _reason_to_skip(row, header_rows)):
            body.left_out[reason] += 1
            continue
        if odd and _is_another_header(row, layout):
            _refuse_other_column(line, row, layout, index)
            body.left_out["repeated header"] += 1
            continue
        if len(row) in widths or _is_padded(row, widths, grid):
            body.cells.append(row[index] if index < len(row) else "")
        else:
            body.cells.append(float("nan"))
            body.ragged.append((line, len(row)))
            row = ()
        for i, cells in others:
            cells.append(row[i] if i < len(row) else "")
        body.lines.append(line)
        body.tail.append(numbered)
    _drop_footer(body, layout, index)
    for _, cells in others:
        del cells[len(body.cells) :]
    _report_ragged(body, len(layout.kinds))
    return body


def _usual_widths(grid: Grid, layout: Layout, index: int, short: Collection[int]) -> range:
    """A row may lack text at its end, but with any other width its values may have shifted."""
    width = len(layout.kinds)
    if grid.delimiter == SPACES:
        return range(width, width + 1)
    numbers = {index, *(i for i, kind in enumerate(layout.kinds) if kind is Kind.NUMBER)}
    return range(max(numbers.difference(short), default=0) + 1, width + 1)


def _is_padded(row: Row, widths: range, grid: Grid) -> bool:
    return grid.delimiter != SPACES and filled_width(row) < widths.stop <= len(row)


def _reason_to_skip(row: Row, header_rows: set[tuple[Cell, ...]]) -> str | None:
    if is_blank(row):
        return "blank"
    if is_comment(row[0]):
        return "comment"
    if tuple(row) in header_rows:
        return "repeated header"
    return "total" if row[0] in _TOTALS and len(row) > 1 else None


def _is_another_header(row: Row, layout: Layout) -> bool:
    return len(row) > 1 and row[0] in layout.names and all(kind_of(c) is Kind.TEXT for c in row)


def _refuse_other_column(line: int, header: Row, layout: Layout, index: int) -> None:
    if as_text(header[index : index + 1]).casefold() != layout.names[index].casefold():
        raise DataFileError(
            f"line {line:,} ({quoted(as_text(header))}) starts a table with other columns. Keep "
            f"one table in the file, or pass --header {line} to test the second."
        )


def _drop_footer(body: Body, layout: Layout, index: int) -> None:
    labels = {cell for row in layout.body[:-_LONGEST_FOOTER] or layout.body[:3] for cell in row}
    # A total may have no label, and differ from the data only in lacking its date or name.
    labelled = index > 0 and layout.kinds[0] in (Kind.STAMP, Kind.TEXT)
    unlabelled = count_unlabelled([row for _, row in reversed(body.tail)]) if labelled else 0
    certain = max(unlabelled, _count_from_summary(body, labels) if labelled else 0)
    footer = body.footer
    while body.tail and len(footer) < _LONGEST_FOOTER:
        if len(footer) >= certain and not _is_footer(body.tail[-1][1], layout, labels, index):
            break
        footer.insert(0, body.tail.pop())
        body.cells.pop()
        line = body.lines.pop()
        if body.ragged and body.ragged[-1][0] == line:
            body.ragged.pop()
    if footer:
        body.left_out["footer"] = len(footer)
        shown = listed([f"line {line:,} ({quoted(as_text(row))})" for line, row in footer], 3)
        message = f"Left out as a footer: {shown}."
        body.findings.append(Finding("a footer", message, undermines=False))


def _count_from_summary(body: Body, labels: set[Cell]) -> int:
    """Rows below a mean or a maximum are summaries too, whatever they are called."""
    last = [row[0] for _, row in list(body.tail)[-_LONGEST_SUMMARY:]]
    for place, label in enumerate(last):
        word = str(tidy(label))
        named = all(kind_of(later) is Kind.TEXT for later in last[place:])
        if named and len(word) > 2 and label not in labels and _SUMMARY.fullmatch(word):
            return len(last) - place
    return 0


def _is_footer(row: Row, layout: Layout, labels: set[Cell], index: int) -> bool:
    words = [cell for cell in row if kind_of(cell) is Kind.TEXT and cell not in labels]
    if any(_SUMMARY.fullmatch(str(tidy(word))) for word in words):
        return True
    if not words or any(map(is_damaged_number, words)):
        return False
    # Sorted by age, the units that had not failed come last, and may have none.
    if index < len(row) and stands_for_running(str(row[index])):
        return False
    if lacks_only_numbers(row, layout.kinds, labels):
        return False
    return not looks_like_data(row, layout.kinds) or filled_width(row) > len(layout.kinds)


def _report_ragged(body: Body, width: int) -> None:
    if not body.ragged:
        return
    body.left_out["wrong number of fields"] = len(body.ragged)
    shown = ", ".join(f"line {line:,} has {fields}" for line, fields in body.ragged[:3])
    cause = (
        f"The table has {counted(width, 'field')} a row, but not in "
        f"{counted(len(body.ragged), 'row')} ({shown}), where values may have shifted."
    )
    mend = "Give every row the same fields, and quote any value that holds the separator."
    if len(body.ragged) > max(3, 0.1 * len(body.cells)):
        raise DataFileError(f"{cause[0].lower()}{cause[1:]} {mend}")
    body.findings.append(Finding("uneven rows", f"{cause} They are left out. {mend}"))
