"""Choose the reader for a file."""

from collections.abc import Callable

from simstudy.datafile._errors import DataFileError
from simstudy.datafile._rows._bytes import as_utf8, fetch
from simstudy.datafile._rows._cells import Decimal
from simstudy.datafile._rows._grid import Grid
from simstudy.datafile._rows._text import text_grid
from simstudy.datafile._rows._workbook import WORKBOOK_MARKS, workbook_grid


def open_grid(
    source: str,
    column: str | None,
    sheet: str | None,
    header: int | None,
    decimal: Decimal | None,
    narrow_sheets: Callable[[list[str]], list[str]] = list,
) -> Grid:
    """Go by what the file holds, since extensions mislead and standard input has none.

    `narrow_sheets` may choose among several sheets that hold numbers.
    """
    data = fetch(source)
    if data.startswith(WORKBOOK_MARKS):
        return workbook_grid(data, sheet, narrow_sheets)
    if sheet is not None:
        raise DataFileError("this is not a workbook, so it has no sheets. Leave out --sheet.")
    if data.startswith(b"PAR1") and b"\x00" in data[:4096]:
        from simstudy.datafile._rows._parquet import parquet_grid  # slow to import

        return parquet_grid(data)
    return text_grid(as_utf8(data, expected=column), decimal, header)
