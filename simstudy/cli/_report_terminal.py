"""A report's leading tables and findings on the terminal. No number is ever cut or wrapped."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from simstudy.analysis import Report, Table, split_marks

_MOST_ROWS = 60
_WIDEST_PROSE = 100
_ASCII = str.maketrans({"²": "2", "–": "-", "−": "-", "─": "-", "†": "+", "‡": "#", "•": "-"})


def print_report(report: Report) -> None:
    console = Console(highlight=False)
    width = min(console.width, _WIDEST_PROSE)
    lines = [
        line for table in report.leading_tables for line in _table(table, console.width, width)
    ]
    lines.append(("", ""))
    for finding in report.findings:
        wrapped = textwrap.wrap(finding, width, initial_indent="• ", subsequent_indent="  ")
        lines += [(line, "") for line in wrapped]
    lines += [("", ""), (f"Report: {report.page}", "bold")]
    for line, style in lines:
        console.print(Text(_encodable(line.rstrip(), console.encoding), style), soft_wrap=True)


def _encodable(text: str, encoding: str) -> str:
    if not encoding.startswith("utf"):
        text = text.translate(_ASCII)
    return text.encode(encoding, "replace").decode(encoding)


def _table(table: Table, width: int, prose_width: int) -> Iterator[tuple[str, str]]:
    """Lines, each with its style."""
    layout = _Layout(table)
    yield "", ""
    yield from ((line, "bold") for line in textwrap.wrap(table.title, prose_width))
    for chosen, gap in layout.fit(width):
        yield from layout.lines(chosen, gap)
    notes = list(table.notes)
    if table.length > _MOST_ROWS:
        more = table.length - _MOST_ROWS
        notes.insert(0, f"{more:,} more rows are in report/tables/{table.name}.md.")
    yield from ((line, "dim") for note in notes for line in textwrap.wrap(note, prose_width))


class _Layout:
    """rich's own tables have no heading across columns, and shorten cells to fit."""

    def __init__(self, table: Table) -> None:
        self._columns, self._sections = table.columns, table.head(_MOST_ROWS)
        rows = [row for section in self._sections for row in section.rows]
        self._bodies, self._marks, self._filled = [], [], []
        for index, column in enumerate(self._columns):
            cells = [split_marks(row[index], column) for row in rows]
            self._bodies.append(max(cell_len(column.heading), *(cell_len(a) for a, _ in cells)))
            self._marks.append(max(len(marks) for _, marks in cells))
            self._filled += [index] if any(body for body, _ in cells) else []

    def fit(self, width: int) -> list[tuple[list[int], int]]:
        """Columns and their gap: all, or those that are needed, or those in several parts."""
        needed = [index for index in self._filled if not self._columns[index].optional]
        for chosen in (self._filled, needed):
            for gap in (3, 2, 1):
                if self._width(chosen, gap) <= width:
                    return [(chosen, gap)]
        # Each part repeats the columns that say which row it is.
        keys = 2 if {column.heading for column in self._columns[:2]} == {"n", "Procedure"} else 1
        parts = [needed[: keys + 1]]
        for index in needed[keys + 1 :]:
            if self._width([*parts[-1], index], 2) <= width:
                parts[-1].append(index)
            else:
                parts.append([*needed[:keys], index])
        return [(part, 2) for part in parts]

    def _room(self, index: int, gap: int) -> int:
        """After a column's text: marks hang in the gap, and leave at least one space."""
        return max(gap, self._marks[index] + 1)

    def _width(self, chosen: Sequence[int], gap: int) -> int:
        full = sum(self._bodies[index] + self._room(index, gap) for index in chosen)
        return full - self._room(chosen[-1], gap) + self._marks[chosen[-1]]

    def lines(self, chosen: Sequence[int], gap: int) -> Iterator[tuple[str, str]]:
        rule = "─" * self._width(chosen, gap), "dim"
        yield rule
        if groups := self._groups(chosen, gap).rstrip():
            yield groups, "bold"
        yield self._row([column.heading for column in self._columns], chosen, gap), "bold"
        yield rule
        for section in self._sections:
            yield section.heading, "bold cyan"
            yield from ((self._row(row, chosen, gap), "") for row in section.rows)
        yield rule

    def _groups(self, chosen: Sequence[int], gap: int) -> str:
        line, start = "", 0
        for name, run in groupby(chosen, lambda index: self._columns[index].group):
            members = list(run)
            span = self._width(members, gap)
            if name:
                heading = f" {name} ".center(span, "─") if span >= len(name) + 4 else name
                line = f"{line} ".ljust(start) + heading.center(span)
            start += sum(self._bodies[index] + self._room(index, gap) for index in members)
        return line

    def _row(self, cells: Sequence[str], chosen: Sequence[int], gap: int) -> str:
        line = ""
        for index in chosen:
            body, marks = split_marks(cells[index], self._columns[index])
            fill = " " * (self._bodies[index] - cell_len(body))
            line += fill + body if self._columns[index].numeric else body + fill
            line += marks.ljust(self._room(index, gap))
        return line
