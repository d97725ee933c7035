"""Tell which of the lines above the data name the columns."""

import re
from collections.abc import Sequence
from itertools import islice

from simstudy.datafile._errors import DataFileError, quoted
from simstudy.datafile._rows import (
    SPACES,
    Cell,
    Grid,
    Kind,
    Numbered,
    Row,
    as_text,
    cell_text,
    filled_width,
    is_blank,
    is_comment,
    kind_of,
    to_float,
)

_UNIT = re.compile(
    r"[\[(].*[\])]|\w{1,2}/\w{1,3}|°.?|%|deg\w?|kts?|kn|mph|hpa|utc|ts|rn|avg|smp|h|s|m", re.I
)


def refuse_numeric_title(
    line: int, body: Sequence[Row], kinds: Sequence[Kind], *, has_header: bool
) -> None:
    """A year, a height or a count above the data must not pass for the first row."""
    if has_header or len(body) < 10:
        return
    first = body[0]
    if len(kinds) == 1 and as_text(first) == "0":
        return  # a calm, or a name that does no more harm than one
    columns = [i for i, kind in enumerate(kinds[: len(first)]) if kind is Kind.NUMBER]
    odd = [_is_odd_one_out(first[i], [row[i] for row in body[1:] if len(row) > i]) for i in columns]
    lone_cell = len(kinds) > 2 and sum(not is_blank([cell]) for cell in first) == 1
    if 2 * sum(odd) >= len(odd) > 0 or (lone_cell and filled_width(body[1]) > 2):
        raise DataFileError(
            f"line {line:,} ({quoted(as_text(first))}) is unlike the numbers below it. Pass "
            f"--header {line} if it is a title or names the columns, or --header 0 if it is data."
        )


def _is_odd_one_out(first: Cell, rest: Sequence[Cell]) -> bool:
    if not re.fullmatch(r"\d+", cell_text(first)):
        return False
    texts = [cell_text(cell).replace(",", ".") for cell in rest]
    values = [value for text in texts if (value := to_float(text, "point")) == value]
    if not values:
        return False
    title, largest = float(cell_text(first)), max(values)
    fixed_decimals = all("." in text for text in texts) and (
        len({len(text.partition(".")[2]) for text in texts}) == 1
    )
    all_fractional = not any(value.is_integer() for value in values)
    return (
        fixed_decimals
        or title > 3 * largest
        or (title == len(rest) and (title > largest or all_fractional))
        or (title == 0 and all_fractional)
    )


def _names_in(row: Row, width: int, grid: Grid) -> tuple[str, ...]:
    names = [cell_text(cell) for cell in row]
    if is_comment(row[0]):
        names[0] = names[0].lstrip("#%/! ")
        if grid.delimiter == SPACES and not names[0]:
            del names[0]
    if grid.delimiter == SPACES and len(names) > width:
        # Units in brackets belong to the name before them: Speed (m/s).
        names = re.sub(r"\n(?=[(\[])", " ", "\n".join(names)).split("\n")
    return tuple(names)


def given_header(
    above: Sequence[Numbered], header_line: int, width: int, grid: Grid
) -> list[tuple[str, ...]]:
    headers = [_names_in(row, width, grid) for line, row in above if line == header_line]
    if header_line and not headers:
        raise DataFileError(f"line {header_line:,} is blank, so it names nothing. Check --header.")
    return [names for names in headers if grid.delimiter != SPACES or len(names) == width]


def likely_headers(
    above: Sequence[Numbered], body: Sequence[Row], kinds: Sequence[Kind], grid: Grid
) -> list[tuple[str, ...]]:
    """The lines above the data that have a field for each column, the likeliest first."""
    needed = max(i for i, kind in enumerate(kinds) if kind is not Kind.MISSING) + 1
    ranked = []
    for line, row in above:
        names = _names_in(row, len(kinds), grid)
        if len(names) == len(kinds) - 1 > 0 and grid.delimiter and _has_row_names(body):
            names = ("", *names)
        if (
            grid.delimiter == SPACES
            and len(names) == len(kinds) - 1
            and kinds[1] is kinds[0] is Kind.STAMP
        ):
            names = (names[0], "", *names[1:])  # one name for the date and the time
        if len(names) < needed or (grid.delimiter == SPACES and len(names) != len(kinds)):
            continue
        words = {name for name in names[: len(kinds)] if name and not _UNIT.fullmatch(name)}
        # A row whose value is missing has only text, but names nothing.
        words = {word for word in words if kind_of(word) is not Kind.MISSING}
        fits = len(names) == len(kinds)
        ranked.append(((len(words), fits, not is_comment(row[0]), line), names))
    return [names for _, names in sorted(ranked, reverse=True)]


def _has_row_names(body: Sequence[Row]) -> bool:
    """R numbers its rows in a first column for which the header has no field."""
    return [cell_text(row[0]) for row in islice(body, 3)] == ["1", "2", "3"]
