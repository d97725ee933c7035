"""Rows from a sheet of an xlsx, xls or ods workbook."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from simstudy.datafile._errors import DataFileError, flag, listed, quoted
from simstudy.datafile._rows._bytes import check_bytes
from simstudy.datafile._rows._cells import Cell, Kind, Row, kind_of
from simstudy.datafile._rows._grid import HEAD_ROWS, Grid

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MAX_CELLS = 100_000_000


def workbook_grid(
    data: bytes, wanted: str | None, narrow: Callable[[list[str]], list[str]] = list
) -> Grid:
    """The sheet called `wanted`, or else the only one that holds numbers."""
    try:
        _check_size(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        name = _only_sheet(book, names, narrow) if wanted is None else _named_sheet(names, wanted)
        sheet = book.get_sheet_by_name(name)
    except (CalamineError, zipfile.BadZipFile) as error:
        raise DataFileError(
            f"this is no workbook, or a damaged or encrypted one ({quoted(error)}). "
            "Unpack it if it is a zip archive, or save the data as CSV."
        ) from None
    others = {other: partial(workbook_grid, data, other) for other in names if other != name}
    return Grid(lambda: _rows(sheet), sheet=name, other_sheets=others)


def _check_size(data: bytes) -> None:
    """A sheet is unpacked whole, with room for every cell up to the farthest one in use."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                continue
            with archive.open(name) as sheet:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(4096))
            if corner and _column_number(corner[1]) * int(corner[2]) > _MAX_CELLS:
                raise DataFileError(
                    f"a sheet reaches to cell {(corner[1] + corner[2]).decode()}, past the limit "
                    f"of {_MAX_CELLS:,} cells. Copy the column that you need to a new workbook."
                )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))


def _named_sheet(names: list[str], wanted: str) -> str:
    for name in names:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise DataFileError(
        f"there is no sheet {quoted(wanted)}. The sheets are {listed([*map(quoted, names)], 30)}."
    )


def _only_sheet(
    book: CalamineWorkbook, names: list[str], narrow: Callable[[list[str]], list[str]]
) -> str:
    if len(names) > 1:
        names = narrow([name for name in names if _holds_numbers(book.get_sheet_by_name(name))])
    if not names:
        raise DataFileError("no sheet holds any numbers.")
    if len(names) > 1:
        raise DataFileError(
            f"several sheets hold numbers: {listed([*map(quoted, names)], 30)}. "
            f"Choose one, as in {flag('sheet', names[0])}."
        )
    return names[0]


def _holds_numbers(sheet: CalamineSheet) -> bool:
    head = islice(_rows(sheet), HEAD_ROWS)
    return any(kind_of(cell) is Kind.NUMBER for _, row in head for cell in row)


def _rows(sheet: CalamineSheet) -> Iterator[tuple[int, Row]]:
    if sheet.start is None:
        return
    for line, row in enumerate(sheet.iter_rows(), 1):
        yield line, [_cell(value) for value in row]


def _cell(value: object) -> Cell:
    # Dates and truth values become text, so that they are never taken for measurements.
    return float(value) if type(value) is float or type(value) is int else str(value)
