"""A table ready to be set in any format, and the wording of the numbers in it."""

import math
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import pandas as pd

Row = dict[Hashable, Any]

MOST_NAMED = 8
NOTHING = "–"
NOT_UNIFORM, WARP_SPEED, CLIPPED = "*", "†", "‡"


@dataclass(frozen=True, slots=True)
class Column:
    heading: str
    # A heading above this column and its neighbours.
    group: str = ""
    numeric: bool = True
    # May be left out where there is no room.
    optional: bool = False


@dataclass(frozen=True, slots=True)
class Section:
    heading: str
    rows: list[list[str]]


@dataclass(frozen=True)
class Table:
    """Plain text for readers, and in `frame` the unrounded numbers for programs."""

    name: str
    title: str
    notes: Sequence[str]
    columns: Sequence[Column]
    sections: Sequence[Section]
    frame: pd.DataFrame

    @property
    def length(self) -> int:
        return sum(len(section.rows) for section in self.sections)

    def head(self, rows: int) -> list[Section]:
        kept = []
        for section in self.sections:
            if rows > 0:
                kept.append(Section(section.heading, section.rows[:rows]))
            rows -= len(section.rows)
        return kept

    def groups(self) -> list[tuple[str, int]]:
        """Each group's heading and its number of columns; empty if no column has a group."""
        spans = [(name, len(list(run))) for name, run in groupby(c.group for c in self.columns)]
        return spans if any(name for name, _ in spans) else []


def records(frame: pd.DataFrame) -> list[Row]:
    names = list(frame.columns)
    columns = [frame[name].tolist() for name in names]
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def in_sections(
    rows: Iterable[Row], heading: Callable[[Row], str], cells: Callable[[Row], list[str]]
) -> list[Section]:
    grouped: dict[str, list[list[str]]] = {}
    for row in rows:
        grouped.setdefault(heading(row), []).append([printable(cell) for cell in cells(row)])
    return [Section(printable(name), rows) for name, rows in grouped.items()]


def split_marks(text: str, column: Column) -> tuple[str, str]:
    """A number, and the footnote marks that hang after it so that digits stay in line."""
    body = text.rstrip(NOT_UNIFORM + WARP_SPEED + CLIPPED) if column.numeric else text
    return body, text[len(body) :]


def printable(text: str) -> str:
    """On one line, and with no character that would steer a terminal or reverse the text."""
    if text.isprintable():
        return text
    return "".join(
        each if each.isprintable() else " " if each.isspace() else code_point(each) for each in text
    )


def code_point(character: str) -> str:
    return f"<U+{ord(character):04X}>"


def composed(text: str) -> str:
    return unicodedata.normalize("NFC", printable(text))


def level_text(level: float) -> str:
    return f"{100 * level:.6g}%"


def size_text(n: int) -> str:
    return f"{n:,}" if n else NOTHING


def at_size(n: int) -> str:
    """Empty for a population that takes no n."""
    return f"n = {n:,}" if n else ""


def joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str]) -> str:
    if len(items) > MOST_NAMED:
        items = [*items[:MOST_NAMED], f"{len(items) - MOST_NAMED:,} more"]
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def percent(value: float, se: float, decimals: int) -> str:
    if math.isnan(value):
        return NOTHING
    return _with_error(f"{100 * value:z.{decimals}f}", f"{100 * se:.{decimals}f}")


def measured(value: float, se: float) -> str:
    """Rounded where the standard error has its second digit."""
    if not (math.isfinite(value) and 0 < se < math.inf):
        return _with_error(plain(value), "0") if se == 0 else plain(value)
    decimals = 1 - math.floor(math.log10(se))
    if not -4 <= decimals <= 6 or abs(value) >= 1e7:
        return _with_error(f"{value:z.3g}", f"{se:.2g}")
    return _with_error(f"{value:z.{max(decimals, 0)}f}", f"{se:.{max(decimals, 0)}f}")


def _with_error(value: str, se: str) -> str:
    return value if se == "nan" else f"{value} ({se})"


def plain(value: float) -> str:
    return NOTHING if math.isnan(value) else f"{value:z.4g}"


def statistic_text(value: float) -> str:
    if math.isnan(value):
        return NOTHING
    return f"{value:.2f}" if value < 100 else f"{value:.0f}"


def pvalue_text(value: float) -> str:
    if math.isnan(value):
        return NOTHING
    return "<0.001" if value < 0.001 else f"{value:.3f}" if value < 0.0995 else f"{value:.2f}"
