"""Split text into rows, after finding what separates its fields."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise

from simstudy.datafile._errors import DataFileError, quoted
from simstudy.datafile._rows._bytes import check_rows
from simstudy.datafile._rows._cells import Decimal, Kind, Row, is_number, kind_of, kind_of_value
from simstudy.datafile._rows._grid import HEAD_ROWS, SPACES, Grid, is_comment

_FEWEST_IN_A_LIST = 6
_LONGEST_LINE = 20_000_000


def text_grid(data: bytes, decimal: Decimal | None, header_line: int | None) -> Grid:
    """The rows of UTF-8 text."""
    breaks = max(data.count(b"\n"), data.count(b"\r"))
    check_rows(breaks)
    if len(data) > _LONGEST_LINE * (breaks + 1):
        raise DataFileError("the lines are too long for a table. Put one value on each line.")
    if re.match(rb'\s*(\{\s*"|\[\s*[\[{\d\-]+\s*["\d.,]|<\?xml|<!doctype|<html)', data[:200], re.I):
        raise DataFileError("this is JSON, XML or HTML, not a table. Save the data as CSV.")

    skipped = min(max((header_line or 0) - 1, 0), breaks + 1)
    head = [line.rstrip("\n") for line in islice(_lines(data), skipped, skipped + HEAD_ROWS)]
    content = [line for line in head if line.strip() and not is_comment(line)]
    one_line = len(content) == 1 or (len(content) == 2 and content[0].strip().isidentifier())
    if one_line and breaks < HEAD_ROWS and (values := _as_list(content[-1])):
        *name, line = (skipped + head.index(text) + 1 for text in content)
        rows = [*((n, [content[0]]) for n in name), *((line, [value]) for value in values)]
        return Grid(lambda: iter(rows))
    delimiter = _find_delimiter(content, decimal)
    return Grid(lambda: _split(_lines(data), delimiter), delimiter)


def _lines(data: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(data), encoding="utf-8")


def _as_list(line: str) -> list[str]:
    """The values of a sample that was typed on one line."""
    values = re.split(r"[,;]?\s+|;" if re.search(r"[\s;]", line.strip()) else ",", line.strip())
    values = [value for value in values if value]
    numeric = all(kind_of_value(value) in (Kind.NUMBER, Kind.MISSING) for value in values)
    return values if numeric and len(values) >= _FEWEST_IN_A_LIST else []


def _split(lines: Iterable[str], delimiter: str | None) -> Iterator[tuple[int, Row]]:
    if delimiter is None:
        for number, line in enumerate(lines, 1):
            text = line.strip()
            yield number, [text[1:-1] if text[:1] == '"' == text[-1:] else text]
        return
    if delimiter == SPACES:
        lines = (line.replace("\t", " ").strip(" \n") for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            end = reader.line_num
            if end > start and _swallows_rows(row, delimiter):
                raise csv.Error
            yield start, row
            start = end + 1
    except csv.Error:
        raise DataFileError(
            f"a quotation mark on line {start:,} is not closed, or a field there is far too long. "
            "Mend that line."
        ) from None


def _swallows_rows(row: list[str], delimiter: str) -> bool:
    """Tell a stray quotation mark from a note with a line break in it."""
    if delimiter == SPACES:
        return True
    inner = [line.split(delimiter) for cell in row for line in cell.split("\n")[1:]]
    return any(len(fields) > 1 and _has_data(fields) for fields in inner)


def _has_data(row: Row) -> bool:
    return any(kind_of_value(cell) in (Kind.NUMBER, Kind.STAMP) for cell in row)


def _fields(line: str, delimiter: str) -> Row:
    try:
        return next(_split([line], delimiter))[1]
    except DataFileError:
        return [line]


def _find_delimiter(content: list[str], decimal: Decimal | None) -> str | None:
    if content and (declared := re.fullmatch(r'"?sep=([,;|\t])"?[,;\s]*', content[0], re.I)):
        return declared[1]
    # The later lines are the likeliest to be data.
    body = [line for line in content if any(map(str.isdigit, line))][-200:]
    for delimiter in ("\t", ";", "|", ",", SPACES):
        rows = [_fields(line, delimiter) for line in body]
        split = [row for row in rows if len(row) > 1 and _has_data(row)]
        if 2 * len(split) <= len(rows) and not _has_sparse_columns(content, split, delimiter):
            continue
        if delimiter == "," and _commas_are_in_numbers(content, body, decimal):
            continue
        if delimiter == SPACES and _spaces_group_thousands(body):
            continue
        return delimiter
    return None


def _has_sparse_columns(content: list[str], split: list[Row], delimiter: str) -> bool:
    """True if the header names further columns, which only some rows fill."""
    return (
        delimiter != SPACES
        and any(
            kind_of(row[0]) is Kind.NUMBER
            and kind_of(delimiter.join(map(str, row))) is not Kind.NUMBER
            for row in split
        )
        and delimiter in content[0]
    )


def _spaces_group_thousands(body: list[str]) -> bool:
    """True for a lone column of 12 345 and 678; rows of one width are taken for columns."""
    numbers = [line.strip() for line in body if kind_of_value(line) is Kind.NUMBER]
    return len(numbers) > 0.9 * len(body) and len({text.count(" ") for text in numbers}) > 1


def _commas_are_in_numbers(content: list[str], body: list[str], decimal: Decimal | None) -> bool:
    """Decide whether 5,25 is one number or two fields."""
    numeric = [line for line in body if "," in line and _commas_fit_numbers(line)]
    if len(numeric) * 2 <= len(body):
        return False
    commas = Counter(line.count(",") for line in body if _has_data(line.split()))
    usual = commas.most_common(1)[0][0]
    above = content[: next(i for i, line in enumerate(content) if _commas_fit_numbers(line))]
    names = [line for line in above if line.count(",") >= usual]
    # "Speed, m/s" may be one name, but "hours,status" is two.
    if names and ", " not in names[-1] and not (decimal == "comma" and " " in names[-1].strip()):
        return False
    if decimal == "comma":
        return True
    if decimal == "point":
        words = [word for line in numeric for word in line.split() if "," in word]
        return not names and all(is_number(word, "point") for word in words)
    uneven = commas[usual] < 0.98 * commas.total()
    if not names and (uneven or (above and not _look_like_two_columns(numeric))):
        return True
    raise DataFileError(
        f"a line such as {quoted(numeric[0])} can be read in two ways. Pass --decimal comma if "
        "its comma is a decimal mark, or --decimal point if it separates columns or thousands."
    )


def _look_like_two_columns(lines: list[str]) -> bool:
    """Row numbers before the comma, or a status after it: the line above is then a title."""
    before, _, after = zip(*(line.strip().partition(",") for line in lines), strict=True)
    counting = all(map(str.isdecimal, before)) and all(
        int(second) == int(first) + 1 for first, second in pairwise(before)
    )
    return len(lines) > 3 and (counting or set(after) <= {"0", "1", "2"})


def _commas_fit_numbers(line: str) -> bool:
    words = line.split()
    with_comma = [word for word in words if "," in word]
    return _has_data(words) and all(
        word[0] != "," != word[-1] and kind_of_value(word) is Kind.NUMBER for word in with_comma
    )
